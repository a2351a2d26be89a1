"""Time and memory of one fit as n grows, at g = 24 and p = 2.

python -m benchmarks.solver_scaling
"""

import resource
import tracemalloc
from functools import partial

import numpy as np

import fusedapp
from benchmarks.timing import median_seconds
from fusedapp.data.sources.simulation import Scenario, draw


def main() -> None:
    print("| n | loss | time | peak allocated | whole process |")
    for n in (3_570, 35_700, 100_000):
        scenario = Scenario(n=n, g=24, p=2, segments=4, correlation=0.9)
        X, y, _ = draw(scenario, np.random.default_rng(0))
        for loss in ("squared", "quantile"):
            fit = partial(fusedapp.fit, X, y, loss, solver="native")
            (seconds,) = median_seconds(fit, repeats=5)
            tracemalloc.start()
            assert fit().certified
            allocated = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            process = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3  # kB on Linux
            print(
                f"| {n} | {loss} | {seconds * 1e3:.0f} ms | {allocated:.0f} MB | {process:.0f} MB |"
            )


if __name__ == "__main__":
    main()

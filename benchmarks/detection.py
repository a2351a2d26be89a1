"""How often `detect` finds exactly the true changes, beside the adaptive quantile fit.

python -m benchmarks.detection [--runs 500]

The seeds start at a million; the method was developed on seeds below a thousand.
"""

import argparse
import math
from functools import partial

import numpy as np

import fusedapp
from benchmarks.timing import median_seconds
from fusedapp.analysis.accuracy import accuracy
from fusedapp.analysis.study.workers import available_cores, local_workers
from fusedapp.data.simulation import Scenario, draw

FIRST_SEED = 1_000_000


def one_run(scenario: Scenario, seed: int) -> list[float]:
    X, y, truth = draw(scenario, np.random.default_rng(seed))
    paper = fusedapp.fit(X, y, "quantile", adaptive=True, intercept=False)
    found = accuracy(fusedapp.detect(X, y, intercept=False), X, y, truth)
    return [accuracy(paper, X, y, truth).exact, found.exact, len(found.missed), len(found.false)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    runs = parser.parse_args().runs
    print("| p | correlation | segments | errors | paper's λ | detect | missed | false |")
    with local_workers(available_cores()) as (pool, _):
        for p, correlation in ((1, 0.0), (3, 0.0), (1, 0.9), (3, 0.9)):
            for segments, errors in ((5, "normal"), (5, "cauchy"), (1, "normal"), (1, "cauchy")):
                scenario = Scenario(
                    n=100 * p, g=100, p=p, segments=segments, errors=errors, correlation=correlation
                )
                seeds = range(FIRST_SEED, FIRST_SEED + runs)
                results = list(pool.map(partial(one_run, scenario), seeds, chunksize=10))
                paper, exact, missed, false = np.mean(results, axis=0)
                error = math.sqrt(exact * (1 - exact) / runs)
                print(
                    f"| {p} | {correlation:g} | {segments} | {errors} | {paper:.2f} "
                    f"| {exact:.3f} ± {error:.3f} | {missed:.2f} | {false:.2f} |",
                    flush=True,
                )
    air = fusedapp.air_quality()
    (seconds,) = median_seconds(partial(fusedapp.detect, air.X, air.y), repeats=5)
    print(f"On the air data it takes {seconds * 1e3:.0f} ms.")


if __name__ == "__main__":
    main()

"""The plain and the adaptive fit of counts, and of a yes or no, against plain cvxpy: CPU time.

python -m benchmarks.likelihood_speed AirQualityUCI.csv chicago_nmmaps.csv

Each side solves two problems, at the same λ. The plain fit is the adaptive one's pilot.
"""

import statistics
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import cvxpy as cp
import numpy as np

import fusedapp
from benchmarks.plain_cvxpy import plain_likelihood
from fusedapp.solvers.native import compiled


def cpu_seconds(work: Callable[[], object]) -> float:
    """The median of as many calls as fill a third of a second."""
    times: list[float] = []
    while sum(times) < 0.3:
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def compare(title: str, data: fusedapp.Dataset, y: np.ndarray, loss: str, turns: int) -> None:
    ours = partial(fusedapp.fit, data.X, y, loss, adaptive=True, covariates=data.covariates)
    fit = ours()
    assert fit.certified and fit.pilot and not fit.fell_back
    extra = np.column_stack(
        [np.ones(data.n), *([] if data.covariates is None else [data.covariates])]
    )
    endings = set()

    def theirs() -> None:
        for each in (fit.pilot, fit):
            assert each
            model = plain_likelihood(data.X, y, data.n * each.lam * each.weights, loss, extra)[0]
            try:
                model.solve(solver=cp.CLARABEL)
                endings.add(model.status)
            except cp.SolverError:
                endings.add("failed")

    times = [(cpu_seconds(ours), cpu_seconds(theirs)) for _ in range(turns)]
    native, plain = np.median(times, axis=0)
    cells = f"{native * 1e3:.3g} ms | {plain * 1e3:.0f} ms | {plain / native:.1f}×"
    print(f"| {title}, {loss} | {cells} | {', '.join(sorted(endings))} |", flush=True)


def main() -> None:
    warnings.simplefilter("ignore")
    compiled()
    air_file, chicago_file = sys.argv[1:]
    chicago = partial(fusedapp.read, chicago_file, "temp", "death", lags=(0, 21))
    print("| data | fusedapp | plain cvxpy | ratio | cvxpy's status |")
    for title, data, turns in (
        ("air", fusedapp.read(air_file), 5),
        ("Chicago", chicago(), 2),
        ("Chicago with trend and weekday", chicago(covariates=["trend", "weekday"]), 1),
    ):
        compare(title, data, np.round(data.y), "poisson", turns)
        compare(title, data, 1.0 * (data.y > np.quantile(data.y, 0.75)), "logistic", turns)


if __name__ == "__main__":
    main()

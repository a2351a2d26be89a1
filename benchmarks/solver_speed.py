"""The whole `fusedapp.fit` call against plain cvxpy with Clarabel, and against R's quantreg.

python -m benchmarks.solver_speed

Set FUSEDAPP_AIR_QUALITY to the UCI file. The R row needs Rscript with the quantreg package.
"""

import math
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import cvxpy as cp
import numpy as np

import fusedapp
from benchmarks.plain_cvxpy import plain_problem
from benchmarks.timing import median_seconds
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.data.sources.air_source import load_air_quality
from fusedapp.data.sources.simulation import Scenario, draw
from fusedapp.model.estimator import paper_lam
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

_R_SCRIPT = """
suppressMessages(library(quantreg))
d <- as.matrix(read.table(commandArgs(TRUE)[1])); y <- d[, 1]; x <- d[, -1]
run <- function() rq.fit.fnb(x, y, tau = 0.5)
times <- replicate(200, { t <- Sys.time(); run(); as.numeric(Sys.time() - t, units = "secs") })
cat(median(times), format(sum(abs(run()$residuals)) / 2, digits = 12))
"""

Solver = Callable[[float | None, np.ndarray], np.ndarray]


def native_four(X: np.ndarray, y: np.ndarray, q: float) -> None:
    """Four separate calls, so each adaptive fit solves its own pilot again: six solves."""
    for loss in ("squared", "quantile"):
        for adaptive in (False, True):
            fusedapp.fit(X, y, loss, adaptive=adaptive, q=q, solver="native")


def native_four_sharing(X: np.ndarray, y: np.ndarray, q: float) -> None:
    """Four solves, as in the app: the plain fits serve as the pilots."""
    four_fits(Sample(X, y), Settings(q=q))


def cvxpy_four(solve: Solver, n: int, g: int, sharing: bool) -> None:
    plain_costs = np.full(g - 1, n * paper_lam(n, False))
    for tau in (None, 0.5):
        plain = solve(tau, plain_costs)
        pilot = plain if sharing else solve(tau, plain_costs)
        weights = 1 / np.maximum(n**-0.5, np.abs(np.diff(pilot, axis=0)).sum(axis=1))
        solve(tau, n * paper_lam(n, True) * weights)


def plain_solver(X: np.ndarray, y: np.ndarray, q: float) -> Solver:
    def solve(tau: float | None, costs: np.ndarray) -> np.ndarray:
        problem, beta, _ = plain_problem(X, y, costs, tau, q, np.ones((len(y), 1)))
        problem.solve(solver=cp.CLARABEL)
        return np.asarray(beta.value)

    return solve


def parametrised_solver(X: np.ndarray, y: np.ndarray, q: float) -> Solver:
    parameter = cp.Parameter(X.shape[1] - 1, nonneg=True)
    ones = np.ones((len(y), 1))
    models = {tau: plain_problem(X, y, parameter, tau, q, ones) for tau in (None, 0.5)}

    def solve(tau: float | None, costs: np.ndarray) -> np.ndarray:
        parameter.value = costs
        problem, beta, _ = models[tau]
        problem.solve(solver=cp.CLARABEL)
        return np.asarray(beta.value)

    return solve


def report(work: str, native: float, *others: float) -> None:
    cells = [f"{other * 1e3:.4g} ms ({other / native:.1f}×)" for other in others]
    print(f"| {work} | {native * 1e3:.3g} ms | {' | '.join(cells)} |", flush=True)


def against_quantreg(X: np.ndarray, y: np.ndarray) -> None:
    """At q = 1 and τ = ½ the penalty is more rows of a median regression."""
    n, g, p = X.shape
    jumps = 2 * n * paper_lam(n, False) * np.kron(np.diff(np.eye(g), axis=0), np.eye(p))
    rows = np.block(
        [[y[:, None], np.ones((n, 1)), X.reshape(n, -1)], [np.zeros((len(jumps), 2)), jumps]]
    )
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "rows"), rows)
        Path(folder, "time.R").write_text(_R_SCRIPT)
        output = subprocess.check_output(["Rscript", "time.R", "rows"], cwd=folder)
    seconds, objective = map(float, output.split())
    ours = partial(fusedapp.fit, X, y, "quantile", q=1, solver="native")
    assert math.isclose(ours().objective, objective, rel_tol=1e-6)
    report("quantile, q = 1, against rq.fit.fnb", *median_seconds(ours, repeats=5), seconds)


def main() -> None:
    warnings.filterwarnings("ignore", module="cvxpy")
    air = load_air_quality().dataset()
    X, y = air.X, air.y
    print(f"{air.source}\n\n| work | native | plain cvxpy | parametrised cvxpy |")
    for work, native, sharing in (
        ("four fit calls", native_four, False),
        ("four estimators sharing pilots", native_four_sharing, True),
    ):
        for q in (1, 2, math.inf, 1.5, 3):
            times = median_seconds(
                partial(native, X, y, q),
                partial(cvxpy_four, plain_solver(X, y, q), air.n, air.g, sharing),
                partial(cvxpy_four, parametrised_solver(X, y, q), air.n, air.g, sharing),
                repeats=11,
            )
            report(f"{work}, q = {q}", *times)

    big_X, big_y, _ = draw(Scenario(n=600, g=200, p=3, segments=5), np.random.default_rng(0))
    costs = np.full(199, 600 * paper_lam(600, False))
    times = median_seconds(
        partial(fusedapp.fit, big_X, big_y, "quantile", solver="native"),
        partial(plain_solver(big_X, big_y, 2), 0.5, costs),
        partial(parametrised_solver(big_X, big_y, 2), 0.5, costs),
        repeats=3,
    )
    report("quantile, n = 600, g = 200, p = 3", *times)
    if shutil.which("Rscript"):
        against_quantreg(X, y)
    else:
        print("Rscript is not installed, so quantreg was not timed.")


if __name__ == "__main__":
    main()

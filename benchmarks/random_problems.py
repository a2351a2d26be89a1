"""Seeded awkward problems, on which the native solver is checked against plain cvxpy.

python -m benchmarks.random_problems [--count 2000] [--wide 200] [--first 0]
"""

import argparse
import contextlib
import math
import warnings
from dataclasses import dataclass

import cvxpy as cp
import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks.plain_cvxpy import objective_at, plain_problem
from fusedapp.losses import Quantile, Squared
from fusedapp.solvers.design import Design
from fusedapp.solvers.lambda_max import fusing_multiple
from fusedapp.solvers.native import compiled
from fusedapp.solvers.problem import CERTIFIED_GAP, Problem
from fusedapp.solvers.solve import solve


@dataclass(frozen=True)
class Outcome:
    fell_back: bool
    certified: bool
    excess: float | None  # over cvxpy's objective, relative; None where cvxpy failed


def awkward_design(rng: np.random.Generator, wide: bool) -> tuple[np.ndarray, np.ndarray, str]:
    """(X, a β with steps, the kind of X)"""
    g, p = int(rng.choice([1, 2, 3, 5, 8, 15, 30])), int(rng.integers(1, 5))
    n = max(3, int(g * p * rng.choice([0.3, 0.7, 1, 2, 8])) + int(rng.integers(0, 10)))
    if wide:
        g, n = int(rng.choice([200, 400, 800])) // p, int(rng.choice([20, 50, 90]))
    X = rng.normal(size=(n, g, p))
    if wide and rng.random() < 0.6:
        X = gaussian_filter1d(X, g / 50, axis=1) * math.sqrt(g / 15) + 0.01 * X
    kind = rng.choice(["plain", "smooth", "integer", "binary", "duplicate", "constant", "offset"])
    if kind == "smooth":
        X = 0.1 * X + rng.normal(size=(n, 1, p))
    elif kind == "integer":
        X = np.round(2 * X)
    elif kind == "binary":
        X = (X > 0.5).astype(float)
    elif kind == "duplicate":
        X[:, rng.integers(g)] = X[:, rng.integers(g)]
        X[:, :, -1] = X[:, :, 0]
    elif kind == "constant":
        X[:, rng.integers(g)] = rng.choice([0.0, 1.0])
    elif kind == "offset":
        X += 100
    beta = (rng.normal(size=(g, p)) * (rng.random((g, 1)) < (5 / g if wide else 0.3))).cumsum(
        axis=0
    )
    return X, beta, kind


def random_problem(seed: int, wide: bool = False) -> Problem:
    rng = np.random.default_rng(seed)
    X, beta, kind = awkward_design(rng, wide)
    n, g, p = X.shape
    noise = rng.standard_cauchy(n) if rng.random() < 0.4 else rng.normal(size=n)
    y = np.einsum("ngp,gp->n", X, beta) + noise
    if kind in ("integer", "binary") or rng.random() < 0.15:
        y = np.round(y)
    if rng.random() < 0.5:
        X = X * 10 ** rng.uniform(-6, 6) * 10 ** rng.uniform(-1, 1, size=p)
        y = y * 10 ** rng.uniform(-6, 6)
    extra = np.column_stack([np.ones(n), rng.normal(size=n)])[:, : rng.choice([0, 1, 1, 2])]
    tau = float(rng.choice([0.01, 0.5, 0.99, rng.uniform(0.01, 0.99)]))
    q = float(rng.choice([1, 1.01, 1.5, 2, 2, 3, 20, math.inf, rng.uniform(1, 5)]))
    weights = 10 ** rng.uniform(-2, 2, size=g - 1) if rng.random() < 0.5 else np.ones(g - 1)
    loss = Quantile(tau) if rng.random() < 0.6 else Squared()
    problem = Problem(Design(X, extra), y, loss, weights, q)
    share = rng.choice([0, 1, 3, 10 ** rng.uniform(-6, 0)], p=[0.06, 0.04, 0.05, 0.85])
    fusion = weights * share * fusing_multiple(problem)
    sparsity = 0.0
    if rng.random() < 0.2:
        pull = 2 * y if problem.is_quadratic else np.sign(y) / 2
        sparsity = float(np.abs(pull @ problem.design.X).max() * 10 ** rng.uniform(-4, 0.3))
    return Problem(problem.design, y, loss, fusion, q, sparsity)


def compare(seed: int, wide: bool = False) -> Outcome:
    problem = random_problem(seed, wide)
    design, y, tau = problem.design, problem.y, problem.loss.parameters.get("tau")
    X = design.X.reshape(design.n, design.g, design.p)

    def objective(beta: np.ndarray, extra_coef: np.ndarray) -> float:
        rest = y - design.extra @ extra_coef
        return objective_at(X, rest, beta, problem.fusion, tau, problem.q, problem.sparsity)

    ours = solve(problem)
    # cvxpy gets the problem in unit scale, where it does best.
    x_unit, y_unit = np.abs(X).mean() or 1.0, np.abs(y).mean() or 1.0
    cost_unit = x_unit * (y_unit if tau is None else 1.0)
    model, beta, free = plain_problem(
        X / x_unit,
        y / y_unit,
        problem.fusion / cost_unit,
        tau,
        problem.q,
        design.extra,
        problem.sparsity / cost_unit,
    )
    with contextlib.suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
        model.solve(solver=cp.CLARABEL)
    excess = None
    if beta.value is not None:
        extra_coef = np.empty(0) if free is None else np.asarray(free.value)
        theirs = objective(beta.value * y_unit / x_unit, extra_coef * y_unit)
        # Where the fit is perfect, both objectives are rounding error.
        floor = 1e-12 * (y @ y) if tau is None else 1e-6 * np.abs(y).sum()
        floor = float(floor)
        excess = (objective(ours.coef, ours.extra_coef) - theirs) / (max(theirs, floor) or 1.0)
    certified = ours.gap <= CERTIFIED_GAP
    return Outcome(ours.solver != "native" or not certified, certified, excess)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--wide", type=int, default=200)
    parser.add_argument("--first", type=int, default=0)
    args = parser.parse_args()
    compiled()
    for wide, count in ((False, args.count), (True, args.wide)):
        if count:
            report({seed: compare(seed, wide) for seed in range(args.first, args.first + count)})


def report(outcomes: dict[int, Outcome]) -> None:
    excesses = [outcome.excess for outcome in outcomes.values() if outcome.excess is not None]
    print(f"problems: {len(outcomes)}, of which cvxpy solved {len(excesses)}")
    print("fell back:", [seed for seed, outcome in outcomes.items() if outcome.fell_back])
    print("uncertified:", [seed for seed, outcome in outcomes.items() if not outcome.certified])
    print(f"worse than cvxpy by 1e-6: {sum(excess > 1e-6 for excess in excesses)}")
    print(f"largest relative excess: {max(excesses):.1e}")


if __name__ == "__main__":
    main()

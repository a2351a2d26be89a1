"""Seeded awkward problems, on which the native solver is checked against plain cvxpy.

python -m benchmarks.random_problems [--count 2000] [--wide 200] [--first 0] [--record]
"""

import argparse
import contextlib
import json
import math
import warnings
from dataclasses import dataclass
from pathlib import Path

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

RECORDED = Path(__file__).parents[1] / "tests" / "solvers" / "plain_cvxpy_objectives.json"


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


def _objective(problem: Problem, beta: np.ndarray, extra_coef: np.ndarray) -> float:
    design, tau = problem.design, problem.loss.parameters.get("tau")
    X, rest = design.X.reshape(design.n, design.g, design.p), problem.y - design.extra @ extra_coef
    return objective_at(X, rest, beta, problem.fusion, tau, q=problem.q, sparsity=problem.sparsity)


def plain_objective(problem: Problem) -> float | None:
    """What plain cvxpy reaches, unless it fails."""
    design, y, tau = problem.design, problem.y, problem.loss.parameters.get("tau")
    X = design.X.reshape(design.n, design.g, design.p)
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
    if beta.value is None:
        return None
    extra_coef = np.empty(0) if free is None else np.asarray(free.value)
    return _objective(problem, beta.value * y_unit / x_unit, extra_coef * y_unit)


def compare(problem: Problem, theirs: float | None) -> Outcome:
    ours, y, excess = solve(problem), problem.y, None
    if theirs is not None:
        # Where the fit is perfect, both objectives are rounding error.
        floor = float(1e-12 * (y @ y) if problem.is_quadratic else 1e-6 * np.abs(y).sum())
        above = _objective(problem, ours.coef, ours.extra_coef) - theirs
        excess = above / (max(theirs, floor) or 1.0)
    certified = ours.gap <= CERTIFIED_GAP
    return Outcome(ours.solver != "native" or not certified, certified, excess)


def record() -> None:
    """For the tests, since cvxpy takes fifty times as long as what they test."""
    objectives = {
        name: [plain_objective(random_problem(seed, wide)) for seed in range(count)]
        for name, wide, count in (("small", False, 120), ("wide", True, 4))
    }
    RECORDED.write_text(json.dumps(objectives, indent=0) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--wide", type=int, default=200)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--record", action="store_true", help="renew the tests' objectives")
    args = parser.parse_args()
    if args.record:
        record()
        return
    compiled()
    for wide, count in ((False, args.count), (True, args.wide)):
        outcomes = {}
        for seed in range(args.first, args.first + count):
            problem = random_problem(seed, wide)
            outcomes[seed] = compare(problem, plain_objective(problem))
        if outcomes:
            report(outcomes)


def report(outcomes: dict[int, Outcome]) -> None:
    excesses = [outcome.excess for outcome in outcomes.values() if outcome.excess is not None]
    print(f"problems: {len(outcomes)}, of which cvxpy solved {len(excesses)}")
    print("fell back:", [seed for seed, outcome in outcomes.items() if outcome.fell_back])
    print("uncertified:", [seed for seed, outcome in outcomes.items() if not outcome.certified])
    print(f"worse than cvxpy by 1e-6: {sum(excess > 1e-6 for excess in excesses)}")
    print(f"largest relative excess: {max(excesses):.1e}")


if __name__ == "__main__":
    main()

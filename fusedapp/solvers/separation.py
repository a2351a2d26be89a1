"""Whether a likelihood has no optimum, because unpenalised columns predict some rows perfectly."""

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.solvers.design import Basis, row_norms
from fusedapp.solvers.problem import CERTIFIED_GAP, LikelihoodProblem, Solution


def is_suspect(problem: LikelihoodProblem, solution: Solution) -> bool:
    """Rounds that chase an optimum at infinity leave some row with next to no loss."""
    eta = problem.eta(solution.coef, solution.extra_coef)
    losses = (problem.weights * problem.loss.value(problem.y, eta))[open_sides(problem) != 0]
    is_tiny = losses < 1e-8 * max(solution.objective, 1.0)
    return bool(is_tiny.any()) or solution.gap > CERTIFIED_GAP


def open_sides(problem: LikelihoodProblem) -> Floats:
    """(n,) −1 or 1 where a row's loss falls for ever as η moves that way, and else 0."""
    low, high = problem.loss.limits
    return (problem.y == high).astype(float) - (problem.y == low)


def separates(columns: Floats, sides: Floats) -> bool:
    """Some mix of the columns (n, k) moves rows to their open sides, and none any other way."""
    from scipy import optimize  # slow to import

    basis = Basis.spanning(columns.T, row_norms(columns.T)).rows.T
    if not basis.size or not sides.any():
        return False
    if (sides == 0).any():
        fixed = basis[sides == 0]
        _, sizes, right = np.linalg.svd(fixed, full_matrices=len(fixed) < basis.shape[1])
        basis = basis @ right[np.count_nonzero(sizes > 1e-10) :].T
        if not basis.size:
            return False
    moves = (basis * sides[:, None])[sides != 0]
    # The best total is 0 without such a mix, and at least 1 with one.
    result = optimize.milp(
        -moves.sum(axis=0),
        constraints=optimize.LinearConstraint(moves, 0, 1),
        bounds=optimize.Bounds(-np.inf, np.inf),
    )
    return bool(result.success and result.fun < -0.5)

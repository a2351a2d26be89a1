"""Say what leaves a likelihood with no optimum, and how to cure it."""

from collections.abc import Hashable, Sequence

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.names import quote
from fusedapp.solvers.problem import LikelihoodProblem
from fusedapp.solvers.separation import open_sides, separates

_CAUSE = "perfectly, so some effect would be infinite (separation)."


def separation(problem: LikelihoodProblem, covariates: Floats, names: Sequence[Hashable]) -> str:
    """Empty if there is none."""
    design, sides = problem.design, open_sides(problem)
    X = design.X.reshape(design.n, design.g, design.p)

    def with_free_jumps(at: Sequence[int]) -> bool:
        jumps = [] if problem.sparsity else [X[:, j:].sum(axis=1) for j in at]
        return separates(np.column_stack([design.extra, *jumps]), sides)

    if not with_free_jumps([0, *(np.flatnonzero(problem.fusion == 0) + 1)]):
        return ""
    if with_free_jumps([]):
        return _by_covariates(covariates, names, sides, design.extra.shape[1] > covariates.shape[1])
    if with_free_jumps([0]):
        return (
            f"The predictors' sums over the groups predict some outcomes {_CAUSE} No λ cures that, "
            "since fusion leaves the common level free. Set the second penalty (sparse_lam) above "
            "0, or use more observations or fewer variables."
        )
    return (
        f"With changes that cost nothing, the predictors predict some outcomes {_CAUSE} Use a λ, "
        "and weights, above 0."
    )


def _by_covariates(
    covariates: Floats, names: Sequence[Hashable], sides: Floats, intercept: bool
) -> str:
    for k, column in enumerate(covariates.T):
        name = f"the covariate {quote(names[k])}" if names else f"covariate {k}"
        inside = sides[column != 0]
        if np.isin(column, (0, 1)).all() and len(inside) and abs(inside.sum()) == len(inside):
            return (
                f"There are {'no' if inside[0] < 0 else 'only'} events in the {len(inside):,} "
                f"observation(s) marked by {name}, so its effect would be infinite (separation). "
                "Merge that level with another, leave those observations out, or drop the "
                "covariate."
            )
        if separates(np.column_stack([np.ones((len(sides), int(intercept))), column]), sides):
            return (
                f"By itself, {name} predicts some outcomes {_CAUSE} Drop it, or use more "
                "observations."
            )
    return (
        f"Together, the covariates predict some outcomes {_CAUSE} That happens when the first "
        "level of a category, or a stretch of the trend, has no events. Merge rare levels, leave "
        "those observations out, or use fewer covariates."
    )

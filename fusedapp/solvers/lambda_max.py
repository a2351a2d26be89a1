"""The smallest penalty that fuses everything, from the optimality conditions."""

from dataclasses import replace

import numpy as np

from fusedapp.losses import Quantile
from fusedapp.solvers.design import ROUNDING, suffix_sums
from fusedapp.solvers.problem import AnyProblem, Solution, dual_exponent, q_norms
from fusedapp.solvers.solve import solve

# At the threshold itself a quantile fit with a change ties with the fused one.
_MARGIN = 1 + 1e-6


def fully_fused(problem: AnyProblem, solver: str = "auto") -> Solution:
    """The best single segment, which depends on neither the weights nor q."""
    return solve(replace(problem, fusion=np.full(len(problem.fusion), np.inf)), solver)


def fusing_multiple(
    problem: AnyProblem, solver: str = "auto", fused: Solution | None = None
) -> float:
    """The least c at which costs c × `problem.fusion` leave no change that has a cost.

    The fused fit is optimal while its multipliers u satisfy ‖Σ_{k≥j} X_kᵀu‖_r ≤ c × fusion_j
    at every j. With a second penalty this holds for the fit's own share of it.
    """
    design, costly = problem.design, problem.fusion > 0
    if not costly.any():
        return 0.0
    if fused is None or not costly.all():
        fused = solve(replace(problem, fusion=np.where(costly, np.inf, 0.0)), solver)
    correlations = (fused.dual @ design.X).reshape(design.g, design.p)
    if fused.group_dual is not None:
        correlations = correlations - fused.group_dual
    pulls = suffix_sums(correlations)[1:]
    pulls[np.abs(pulls) <= ROUNDING * np.linalg.norm(fused.dual) * design.jump_sizes[1:]] = 0.0
    upper = float(np.max(q_norms(pulls, dual_exponent(problem.q))[costly] / problem.fusion[costly]))
    if upper > 0 and not _has_unique_multipliers(problem, fused):
        upper = _tighten(problem, solver, fused, upper)
    return upper * _MARGIN


def _has_unique_multipliers(problem: AnyProblem, fused: Solution) -> bool:
    if problem.sparsity and not fused.coef.any(axis=1).all():
        return False
    if not isinstance(problem.loss, Quantile):  # only a corner leaves them a choice
        return True
    on_the_fit = np.abs(fused.dual - (problem.loss.tau - 0.5)) < 0.5 - 1e-7
    return int(on_the_fit.sum()) <= len(problem.design.jumps_after_first.free.rows)


def _tighten(problem: AnyProblem, solver: str, fused: Solution, upper: float) -> float:
    """With ties other multipliers may give less. Find the least by Dinkelbach's iteration.

    A fit with changes ties with the fused one at c = its saving ÷ its jumps' cost, so the
    answer is at least that, and the fit at that c gives the next, greater bound.
    """
    jumps_only = replace(problem, sparsity=0.0)
    trial, lower = upper / 2, 0.0
    for _ in range(40):
        fit = solve(replace(problem, fusion=trial * problem.fusion), solver)
        cost = jumps_only.penalty(fit.coef)
        saving = fused.objective - fit.objective
        if cost > 0 and saving > 1e-9 * fused.objective:
            lower = trial + saving / cost
            trial = lower * _MARGIN
        elif lower:
            return min(upper, trial if cost else lower)
        else:
            upper, trial = trial * _MARGIN, trial / 8
            if trial * problem.fusion.max() < ROUNDING * problem.design.jump_sizes.max():
                return 0.0
    return upper

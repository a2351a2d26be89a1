"""Newton's method for a likelihood: each round is a weighted least squares fit with the penalty.

The answer is always one round's own fit, so its segments are exact. That round's multipliers
meet the linear constraints of the true dual, so they certify it on the true loss.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.errors import SolverError
from fusedapp.losses import Squared
from fusedapp.solvers.certificate import lower_bound, relative_gap
from fusedapp.solvers.design import Reweighted
from fusedapp.solvers.problem import CERTIFIED_GAP, LikelihoodProblem, Problem, Solution
from fusedapp.stopping import give_way

_MOST_ROUNDS = 80
# The share of the objective that the expansion may still be wrong by. It is far below the
# certificate's, so that a change is born at the same λ wherever the rounds began.
_SETTLED = 1e-12
# A row that is badly missed has next to no curvature. Its working residual would drown the rest.
_LARGEST_RESIDUAL = 1e3


class _Point(NamedTuple):
    coef: Floats
    extra_coef: Floats
    eta: Floats
    objective: float


def reweighted(
    problem: LikelihoodProblem,
    solve_weighted: Callable[[Problem, Solution | None], Solution],
    near: Solution | None,
) -> Solution:
    design, weights = problem.design, problem.weights
    here = _at(problem, np.zeros((design.g, design.p)), np.zeros(design.extra.shape[1]))
    eta = problem.loss.first_guess(problem.y, here.eta) if problem.guess is None else problem.guess
    is_guess = True
    if near is not None:
        warm = _at(problem, near.coef, near.extra_coef)
        if weights @ problem.loss.value(problem.y, warm.eta) < here.objective:
            here, eta = min(here, warm, key=lambda point: point.objective), warm.eta
    score, curvature = _expansion(problem, eta)
    best: Solution | None = None
    bound, missed_before, floor = 0.0, math.inf, problem.negligible
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        give_way()
        factors = np.sqrt(weights * curvature / 2)
        working = factors * (eta - problem.offset + score / curvature)
        weighted = Problem(
            design=Reweighted(design, factors),
            y=working,
            loss=Squared(),
            fusion=problem.fusion,
            q=problem.q,
            sparsity=problem.sparsity,
        )
        hint = None if near is None else replace(near, dual=near.dual / factors)
        step = solve_weighted(weighted, hint)
        near = replace(step, dual=step.dual * factors)
        there = _at(problem, step.coef, step.extra_coef)
        score, curvature = _expansion(problem, there.eta)
        missed = float(weights @ ((near.dual / weights - score) ** 2 / curvature)) / 2
        missed = min(missed, there.objective) / max(there.objective, floor)
        # Close to the optimum, rounding decides which objective is lower.
        is_close = missed <= 1e-9
        onward = there if is_close else _descent(problem, here, there)
        is_stuck = (onward is here and not is_guess) or not rounds_left
        is_settled = missed <= _SETTLED or (is_close and missed > 0.7 * missed_before)
        if is_settled or is_stuck:
            u = problem.rightly_signed(near.dual)
            bound = max(bound, lower_bound(problem, u, step.group_dual))
            if best is None or there.objective < best.objective:
                best = replace(near, objective=there.objective, dual=u)
            best = replace(best, gap=relative_gap(problem, best.objective, bound))
            if best.gap <= CERTIFIED_GAP or is_stuck or missed_before <= _SETTLED:
                break
        here, eta, is_guess, missed_before = onward, onward.eta, False, missed
        if onward is not there:
            score, curvature = _expansion(problem, eta)
    if best is None or not math.isfinite(best.objective):
        raise SolverError("Reweighting could not fit these data. Try standardising them.")
    return best


def _at(problem: LikelihoodProblem, coef: Floats, extra_coef: Floats) -> _Point:
    eta = problem.eta(coef, extra_coef)
    deviance = problem.loss.deviance(problem.y, eta, problem.weights)
    return _Point(coef, extra_coef, eta, deviance + problem.penalty(coef))


def _expansion(problem: LikelihoodProblem, eta: Floats) -> tuple[Floats, Floats]:
    score, curvature = problem.loss.score(problem.y, eta), problem.loss.curvature(problem.y, eta)
    return score, np.maximum(curvature, np.abs(score) / _LARGEST_RESIDUAL + 1e-30)


def _descent(problem: LikelihoodProblem, here: _Point, there: _Point) -> _Point:
    """`there`, or the first point that is lower on halving the way to it; `here` if none is."""
    for _ in range(40):
        if there.objective < here.objective:
            return there
        there = _at(problem, (here.coef + there.coef) / 2, (here.extra_coef + there.extra_coef) / 2)
    return here

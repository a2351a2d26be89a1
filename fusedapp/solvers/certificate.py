"""Proof of optimality: a lower bound from a feasible dual point, on the data as given.

The dual problem is to maximise −conjugate(u) over u (n,), v and ω (g, p), such that

    extraᵀu = 0,   X_jᵀu = v_j − v_{j+1} + ω_j,   v_0 = v_g = 0,
    ‖v_j‖_r ≤ fusion_j (1/q + 1/r = 1),   ‖ω_j‖₂ ≤ sparsity.

Constraints are held to the rounding error of evaluating them, and no further.
"""

import math

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.solvers.design import ROUNDING, suffix_sums
from fusedapp.solvers.problem import AnyProblem, dual_exponent, q_norms


def lower_bound(problem: AnyProblem, u: Floats, omega: Floats | None) -> float:
    """The dual objective at the best feasible multiple of (u, ω). 0 is always a bound."""
    design = problem.design
    rounding = ROUNDING * math.sqrt(u @ u)
    if not (np.abs(u @ design.extra) <= rounding * design.extra_norms).all():
        return 0.0
    correlations = (u @ design.X).reshape(design.g, design.p)
    radii = np.concatenate([[0.0], problem.fusion])
    r = dual_exponent(problem.q)
    if omega is None:
        v = _beyond(suffix_sums(correlations), rounding * design.jump_sizes)
        multiple = _shrinkage(q_norms(v, r), radii).min()
    else:
        # Either pull v into its balls and let ω take up the difference, or shrink all to fit.
        # The first magnifies an excess by fusion ÷ sparsity, and the second fails at a zero radius.
        rest = correlations - omega
        pulled, whole = suffix_sums(rest), suffix_sums(rest - rest.mean(axis=0))
        pulled *= _shrinkage(q_norms(pulled, r), radii)[:, None]
        whole[0] = 0.0

        def room_in_omega(v: Floats) -> float:
            needed = correlations + np.diff(v, axis=0, append=0.0)
            norms = q_norms(_beyond(needed, rounding * design.jump_sizes), 2.0)
            return _shrinkage(norms, np.full(design.g, problem.sparsity)).min()

        room_in_v = _shrinkage(q_norms(whole, r), radii).min()
        multiple = max(room_in_omega(pulled), min(room_in_omega(whole), room_in_v))
    return max(0.0, problem.dual_objective(u, multiple))


def relative_gap(problem: AnyProblem, objective: float, bound: float) -> float:
    """(objective − bound) ÷ objective. A perfect fit is judged against the size of y instead."""
    floor = problem.negligible
    if not math.isfinite(objective):
        return math.inf
    return float((objective - bound) / max(objective, floor)) if objective > bound else 0.0


def _beyond(values: Floats, allowance: Floats) -> Floats:
    return np.copysign(np.maximum(np.abs(values) - allowance, 0.0), values)


def _shrinkage(norms: Floats, radii: Floats) -> Floats:
    """The factor, at most 1, that brings each norm within its radius."""
    return np.divide(radii, norms, out=np.ones(len(norms)), where=norms > radii)

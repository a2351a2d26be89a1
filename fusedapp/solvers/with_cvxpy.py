"""The general-purpose solver: cvxpy with Clarabel."""

import math
import threading
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

from fusedapp.errors import SolverError
from fusedapp.solvers.problem import dual_exponent
from fusedapp.solvers.standard_form import SQUARED, RawSolution, StandardForm

# cvxpy numbers its expressions, and Python filters warnings, in state that threads share.
_lock = threading.Lock()


def solve(form: StandardForm) -> RawSolution:
    with _lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # accuracy is for the certificate to judge
        # Clarabel may give up short of a tight tolerance and still reach a looser one.
        for tolerance, step in ((1e-13, 0.99), (1e-11, 0.8), (1e-8, 0.8)):
            try:
                return _solve(form, tolerance, step)
            except cp.SolverError:
                continue
    raise SolverError("cvxpy could not fit these data. Try standardising them.")


def _solve(form: StandardForm, tolerance: float, step: float) -> RawSolution:
    theta, residuals = cp.Variable(len(form.columns)), cp.Variable(len(form.y))
    if form.tau == SQUARED:
        objective = cp.sum_squares(residuals)
    else:
        objective = cp.sum(cp.maximum(form.tau * residuals, (form.tau - 1) * residuals))
    links = [form.y - form.columns.T @ theta == residuals]
    sizes = np.diff(form.starts)
    if len(sizes):
        # Costs go inside the norms, so that the multipliers come back on the unit ball.
        to_xi = np.concatenate([np.eye(form.direct, theta.size), form.mixed])
        xi = cp.Variable(len(to_xi))
        links.append((form.costs.repeat(sizes)[:, None] * to_xi) @ theta == xi)
        for start, stop, power in zip(form.starts, form.starts[1:], form.powers, strict=False):
            objective += _norm(xi[start:stop], 1.0 if math.isinf(power) else dual_exponent(power))
    cp.Problem(cp.Minimize(objective), links).solve(
        solver=cp.CLARABEL,
        tol_gap_abs=tolerance,
        tol_gap_rel=tolerance,
        tol_feas=tolerance,
        max_step_fraction=step,
    )
    if theta.value is None:
        raise cp.SolverError
    v = links[1].dual_value if len(sizes) else np.empty(0)
    return RawSolution(theta.value, np.atleast_1d(links[0].dual_value), np.atleast_1d(v))


def _norm(block: cp.Expression, q: Any) -> cp.Expression:
    if q in (1, 2, math.inf):
        return cp.norm(block, q)
    return cp.pnorm(block, q, approx=False)

"""The general-purpose solver: cvxpy with Clarabel."""

import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import cvxpy as cp
import numpy as np

from fusedapp.errors import SolverError
from fusedapp.solvers.problem import dual_exponent
from fusedapp.solvers.standard_form import SQUARED, RawSolution, StandardForm
from fusedapp.stopping import give_way

# cvxpy numbers its expressions, and Python filters warnings, in state that threads share.
_lock = threading.Lock()


def solve(form: StandardForm) -> RawSolution:
    # Clarabel may give up short of a tight tolerance and still reach a looser one.
    for tolerance, step in ((1e-13, 0.99), (1e-11, 0.8), (1e-8, 0.8)):
        give_way()
        options = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), tolerance)
        with suppress(cp.SolverError):
            return _solve(form, options | {"max_step_fraction": step})
    raise SolverError("cvxpy could not fit these data. Try standardising them.")


@contextmanager
def _modelling() -> Iterator[None]:
    with _lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # accuracy is for the certificate to judge
        yield


def _solve(form: StandardForm, options: dict[str, float]) -> RawSolution:
    with _modelling():
        problem, theta = _problem(form)
        data, chain, inverse = problem.get_problem_data(cp.CLARABEL, solver_opts=options)
    # Without the lock: this cannot be stopped, and may run on long after it was abandoned.
    solution = chain.solve_via_data(problem, data, solver_opts=options)
    with _modelling():
        problem.unpack_results(solution, chain, inverse)
    if theta.value is None:
        raise cp.SolverError
    u, *of_xi = (np.atleast_1d(link.dual_value) for link in problem.constraints)
    return RawSolution(theta.value, u, of_xi[0] if of_xi else np.empty(0))


def _problem(form: StandardForm) -> tuple[cp.Problem, cp.Variable]:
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
    return cp.Problem(cp.Minimize(objective), links), theta


def _norm(block: cp.Expression, q: Any) -> cp.Expression:
    if q in (1, 2, math.inf):
        return cp.norm(block, q)
    return cp.pnorm(block, q, approx=False)

"""The estimators written the plain way in cvxpy, sharing no code with fusedapp."""

import math
from typing import Any

import cvxpy as cp
import numpy as np


def plain_problem(
    X: np.ndarray,
    y: np.ndarray,
    costs: Any,
    tau: float | None = None,
    q: Any = 2.0,
    extra: np.ndarray | None = None,
    sparsity: float = 0.0,
) -> tuple[cp.Problem, cp.Variable, cp.Variable | None]:
    """(problem, β, the extra columns' coefficients). costs_j is n·λ·w_j; tau=None means r²."""
    n, g, p = X.shape
    beta = cp.Variable((g, p))
    residuals = y - X.reshape(n, -1) @ cp.vec(beta, order="C")
    free = None
    if extra is not None and extra.shape[1]:
        free = cp.Variable(extra.shape[1])
        residuals = residuals - extra @ free
    if tau is None:
        objective = cp.sum_squares(residuals)
    else:
        objective = cp.sum(cp.maximum(tau * residuals, (tau - 1) * residuals))
    return _penalised(objective, beta, costs, q, sparsity), beta, free


def plain_likelihood(
    X: np.ndarray,
    y: np.ndarray,
    costs: Any,
    loss: str,
    extra: np.ndarray,
    q: Any = 2.0,
    sparsity: float = 0.0,
    weights: Any = 1.0,
    offset: Any = 0.0,
) -> tuple[cp.Problem, cp.Variable, cp.Variable | None]:
    """The same for "poisson" or "logistic", less the deviance's constant."""
    n, g, p = X.shape
    beta, free = cp.Variable((g, p)), cp.Variable(extra.shape[1]) if extra.shape[1] else None
    eta = X.reshape(n, -1) @ cp.vec(beta, order="C") + offset
    if free is not None:
        eta = eta + extra @ free
    cumulant = cp.exp(eta) if loss == "poisson" else cp.logistic(eta)
    objective = 2 * cp.sum(cp.multiply(weights, cumulant - cp.multiply(y, eta)))
    return _penalised(objective, beta, costs, q, sparsity), beta, free


def _penalised(
    objective: Any, beta: cp.Variable, costs: Any, q: Any, sparsity: float
) -> cp.Problem:
    if (g := beta.shape[0]) > 1:
        jumps = beta[1:] - beta[:-1]
        if q in (1, 2, math.inf):
            objective += costs @ cp.norm(jumps, q, axis=1)
        else:  # cvxpy has no row-wise form of the other norms
            objective += costs @ cp.hstack([cp.pnorm(jumps[j], q) for j in range(g - 1)])
    if sparsity:
        objective += sparsity * cp.sum(cp.norm(beta, 2, axis=1))
    return cp.Problem(cp.Minimize(objective))


def objective_at(
    X: np.ndarray,
    y: np.ndarray,
    beta: np.ndarray,
    costs: np.ndarray,
    tau: float | None = None,
    q: float = 2.0,
    sparsity: float = 0.0,
) -> float:
    """The objective, where y is already less the unpenalised columns' part."""
    residuals = y - np.einsum("ngp,gp->n", X, beta)
    loss = residuals**2 if tau is None else residuals * (tau - (residuals < 0))
    return float(loss.sum()) + penalty_at(beta, costs, q, sparsity)


def deviance_at(y: np.ndarray, eta: np.ndarray, loss: str) -> np.ndarray:
    """Each row's, in extended precision, since the terms cancel."""
    y, eta = y.astype(np.longdouble), eta.astype(np.longdouble)
    if loss == "poisson":
        return 2 * (y * (np.log(np.maximum(y, 1)) - eta) - y + np.exp(eta))
    return 2 * (np.logaddexp(0, eta) - y * eta)


def penalty_at(beta: np.ndarray, costs: np.ndarray, q: float, sparsity: float) -> float:
    jumps = np.diff(beta, axis=0)
    largest = np.maximum(np.abs(jumps).max(axis=1), 1e-300)
    norms = largest * np.linalg.norm(jumps / largest[:, None], ord=q, axis=1)
    return float(costs @ norms + sparsity * np.linalg.norm(beta, axis=1).sum())

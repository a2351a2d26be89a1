"""Fit one set of changes under a law of the errors, and give its posterior cost."""

from typing import NamedTuple

import numpy as np

from fusedapp.analysis.changes.calibration import Calibration, mean_curvature
from fusedapp.analysis.changes.prior import Prior
from fusedapp.analysis.changes.regression import Changes, JumpRegression
from fusedapp.arrays import Floats
from fusedapp.losses.laws import Law

# Reweighted least squares falls short of the minimum, so longer steps are tried too.
_STEPS = np.array([1.0, 1.7, 3.0, 5.0, 9.0])[:, None]
_CLOSE_ENOUGH = 0.02


class Candidate(NamedTuple):
    cost: float  # −ln of the posterior, up to a constant
    changes: Changes
    jumps: Floats
    residuals: Floats
    law: Law


def fit_columns(
    columns: Floats, y: Floats, law: Law, residuals: Floats
) -> tuple[Floats, Floats, Law]:
    """(coefficients, residuals, law) of least cost, starting from another fit's residuals."""
    ridge = 1 + 1e-11 * np.eye(len(columns))  # collinear columns must not break a solve

    def direction(residuals: Floats, target: Floats) -> Floats:
        gram = (columns * law.weights(residuals)) @ columns.T
        gram.flat[:: len(gram) + 1] += 1e-14 * gram.max(initial=1e-100)
        return np.asarray(np.linalg.solve(gram * ridge, columns @ target), dtype=float)

    weights = law.weights(residuals)
    coef = direction(residuals, law.score(residuals) + weights * (y - residuals))
    residuals = y - coef @ columns
    for done in range(40):
        law = law.reshaped(residuals) if done == 1 else law.rescaled(residuals)
        scores = law.score(residuals)
        step = direction(residuals, scores)
        moved = step @ columns
        length = _STEPS[law.cost(residuals - _STEPS * moved).argmin(), 0]
        coef, residuals = coef + length * step, residuals - length * moved
        if not done:
            continue
        # The fall in cost, on the scale of a calibrated likelihood.
        fall = length * (scores @ moved) * mean_curvature(law, residuals) * len(y)
        if fall <= _CLOSE_ENOUGH * (scores @ scores):
            break
    return coef, residuals, law.reshaped(residuals) if done > 2 else law.rescaled(residuals)


def judge(
    regression: JumpRegression,
    calibration: Calibration,
    prior: Prior,
    changes: Changes,
    near: Candidate,
) -> Candidate:
    """By Laplace's approximation. The fit starts from the law and the residuals of `near`."""
    columns, free = regression.columns(changes), len(regression.free)
    coef, residuals, law = fit_columns(columns, regression.y, near.law, near.residuals)
    jumps = columns[free:]
    information = calibration.power * mean_curvature(law, residuals)
    sharpness, axes = np.linalg.eigh(information * jumps @ jumps.T)
    sharpness = np.maximum(sharpness, 0.0)
    cost = (
        calibration.power * float(law.cost(residuals))
        + prior.jump_cost(sharpness, sharpness * (coef[free:] @ axes) ** 2)
        - prior.log_chances[len(changes)]
    )
    return Candidate(cost, changes, coef[free:], residuals, law)

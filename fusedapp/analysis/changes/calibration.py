"""Choose the law of the errors, and how far to believe it.

A working likelihood L is seldom the true one. L^power, with the power that makes its curvature
equal the variance of its score, is as sure of a jump as the data allow.
"""

import math
from dataclasses import dataclass

import numpy as np

from fusedapp.analysis.changes.dependence import serial_factors, unlike_factors
from fusedapp.analysis.changes.regression import Changes, JumpRegression
from fusedapp.arrays import Floats
from fusedapp.losses import Loss
from fusedapp.losses.laws import NORMAL, Law, RoundedQuantile, Student, rounded_quantile

_COLUMNS_JUDGED = 48
_SKEWED_FROM = 2.5  # standard errors between the median and the centre of the t


@dataclass(frozen=True)
class Calibration:
    law: Law
    power: float
    information: float  # the curvature of one observation's cost, before the power
    noise: float  # the variance of normal errors that would say as much, if independent


def first_law(regression: JumpRegression, loss: Loss) -> Law:
    return loss.smooth_law(regression.sample.y, regression.rough_residuals, regression.least_scale)


def calibrate(
    regression: JumpRegression, changes: Changes, residuals: Floats, law: Law, final: bool = True
) -> Calibration:
    """From the residuals of a fit with these changes.

    Before the changes are found, the residuals hold their signal, which would pass for skew and
    for dependence. So those are heeded only when `final`.
    """
    fitted = np.linalg.qr(regression.columns(changes).T)[0].T
    law, errors = law_of_errors(regression, fitted, residuals, law, final)
    scores, information = law.score(errors), mean_curvature(law, errors)
    variance = float(np.mean(scores**2))
    if law.scale <= regression.least_scale or not variance:  # a perfect fit
        return Calibration(law, 1.0, information, 1 / information)
    inflation, judged = 1.0, regression.jumps[:: 1 + len(regression.jumps) // _COLUMNS_JUDGED]
    if final and judged.any():
        judging = judged[judged.any(axis=1)], scores, fitted, regression.sample.order
        inflation = max(1.0, float(np.mean(unlike_factors(*judging) * serial_factors(*judging))))
    # A t that has found its own tails needs no correction, and an estimated one only adds noise.
    power = (1.0 if isinstance(law, Student) else information / variance) / inflation
    # Rounded, so that other units give the very same draws.
    power = float(f"{max(power, (len(regression.free) + 1) / regression.n / 2):.4g}")
    noise = variance / information**2
    return Calibration(law, power, information, noise)


def law_of_errors(
    regression: JumpRegression, fitted: Floats, residuals: Floats, law: Law, final: bool
) -> tuple[Law, Floats]:
    """The law that suits a fit's errors, and those errors. `fitted` (m, n) is the fit's basis."""
    # The fit has drawn each residual in. Half way to leaving it out gives it an error's size.
    leverage = np.minimum(np.einsum("mn,mn->n", fitted, fitted), 0.9)
    pulled = law.score(residuals) / mean_curvature(law, residuals)
    errors = residuals + pulled * ((1 - leverage) ** -0.5 - 1)
    if isinstance(law, RoundedQuantile):
        return rounded_quantile(law.tau, errors, regression.least_scale), errors
    law = law.reshaped(errors)
    if final and isinstance(law, Student) and law.freedoms != NORMAL and _skewed(law, errors):
        law = rounded_quantile(0.5, errors, regression.least_scale)
    return law, errors


def mean_curvature(law: Law, residuals: Floats) -> float:
    # A t's curvature is negative in its tails, and a few points could take the mean below zero.
    n = len(residuals)  # a sum over n is a mean at a third of the cost, which shows in a search
    return max(float(law.curvature(residuals).sum()) / n, 0.05 * (law.weights(residuals).sum() / n))


def _skewed(law: Student, errors: Floats) -> bool:
    scores = law.score(errors)
    if law.scale <= law.least_scale or not scores.any():  # a perfect fit
        return False
    signs = np.sign(errors)
    signs -= scores * (signs @ scores / (scores @ scores))
    return bool(abs(signs.sum()) > _SKEWED_FROM * math.sqrt(signs @ signs))

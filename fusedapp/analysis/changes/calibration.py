"""Choose the law of the errors, and how far to believe it.

A working likelihood L is seldom the true one. L^power, with the power that makes its curvature
equal the variance of its score, is as sure of a jump as the data allow.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from fusedapp.analysis.changes.dependence import inflation
from fusedapp.analysis.changes.laws import ANY_TAILS, NORMAL, Law, RoundedQuantile, Student
from fusedapp.analysis.changes.regression import Changes, JumpRegression
from fusedapp.arrays import Floats

_COLUMNS_JUDGED = 48
_SKEWED_FROM = 2.5  # standard errors between the median and the centre of the t
_TIED_FROM = 0.2
_FEWEST_BEYOND = 3
# At n = 100. Wider is more precise, but blurs τ toward ½, which matters least in the centre.
_WIDTH, _CENTRAL_WIDTH = 0.45, 0.35


@dataclass(frozen=True)
class Calibration:
    law: Law
    power: float
    inflation: float  # the factor on a jump's variance for dependent or unlike errors
    information: float  # the curvature of one observation's cost, before the power
    noise: float  # the variance of normal errors that would say as much, if independent
    level_inflation: Floats  # (p,) the further factor on the variance of each variable's level


def first_law(regression: JumpRegression, tau: float | None) -> Law:
    """The t has the median's centre if errors are symmetric, and makes more of them."""
    residuals = regression.rough_residuals
    ties = np.unique(regression.sample.y, return_counts=True)[1].max()
    if tau == 0.5 and ties <= max(1, _TIED_FROM * regression.n):
        return Student(ANY_TAILS, regression.least_scale).reshaped(residuals)
    return convex_law(tau, residuals, regression.least_scale)


def convex_law(tau: float | None, errors: Floats, least_scale: float) -> Law:
    """For the mean or a quantile, whatever the errors' shape, and with only one best fit."""
    if tau is None:
        return Student(NORMAL, least_scale).reshaped(errors)
    return _rounded(tau, errors, least_scale)


def calibrate(
    regression: JumpRegression, changes: Changes, residuals: Floats, law: Law, final: bool = True
) -> Calibration:
    """From the residuals of a fit with these changes.

    Before the changes are found, the residuals hold their signal, which would pass for skew and
    for dependence. So those are heeded only when `final`.
    """
    fitted = np.linalg.qr(regression.columns(changes).T)[0].T
    # The fit has drawn each residual in. Half way to leaving it out gives it an error's size.
    leverage = np.minimum(np.einsum("mn,mn->n", fitted, fitted), 0.9)
    pulled = law.score(residuals) / mean_curvature(law, residuals)
    errors = residuals + pulled * ((1 - leverage) ** -0.5 - 1)
    if isinstance(law, RoundedQuantile):
        law = _rounded(law.tau, errors, regression.least_scale)
    else:
        law = law.reshaped(errors)
        if final and isinstance(law, Student) and law.freedoms != NORMAL and _skewed(law, errors):
            law = _rounded(0.5, errors, regression.least_scale)

    scores, information = law.score(errors), mean_curvature(law, errors)
    variance = float(np.mean(scores**2))
    if law.scale <= regression.least_scale or not variance:  # a perfect fit
        return Calibration(law, 1.0, 1.0, information, 1 / information, np.ones(regression.p))
    of_jumps, of_level = 1.0, np.ones(regression.p)
    if final:
        judged = regression.jumps[:: 1 + len(regression.jumps) // _COLUMNS_JUDGED]
        columns = np.concatenate([regression.level_influence, judged[judged.any(axis=1)]])
        factors = inflation(columns, scores, fitted, regression.sample.order)
        of_level = np.maximum(factors[: regression.p], 1.0)
        if len(factors) > regression.p:
            of_jumps = max(1.0, float(factors[regression.p :].mean()))
    # A t that has found its own tails needs no correction, and an estimated one only adds noise.
    power = (1.0 if isinstance(law, Student) else information / variance) / of_jumps
    # Rounded, so that other units give the very same draws.
    power = float(f"{max(power, (len(regression.free) + 1) / regression.n / 2):.4g}")
    noise = variance / information**2
    return Calibration(law, power, of_jumps, information, noise, of_level / of_jumps)


def mean_curvature(law: Law, residuals: Floats) -> float:
    # A t's curvature is negative in its tails, and a few points could take the mean below zero.
    return max(float(law.curvature(residuals).mean()), 0.05 * float(law.weights(residuals).mean()))


def _skewed(law: Student, errors: Floats) -> bool:
    scores = law.score(errors)
    if law.scale <= law.least_scale or not scores.any():  # a perfect fit
        return False
    signs = np.sign(errors)
    signs -= scores * (signs @ scores / (scores @ scores))
    return bool(abs(signs.sum()) > _SKEWED_FROM * math.sqrt(signs @ signs))


def _rounded(tau: float, errors: Floats, least_scale: float) -> RoundedQuantile:
    """Rounded over a share of the errors' spread near the quantile, which shrinks with n."""
    from scipy import optimize  # slow to import

    # With fewer errors beyond it than this, a fit is their envelope, and wildly overconfident.
    outermost = min(_FEWEST_BEYOND / len(errors), 0.5)
    tau = min(max(tau, outermost), 1 - outermost)
    z = special.ndtri(tau)
    reach, spread = 0.7, 0.0
    while spread <= least_scale and reach < 20:  # past any ties
        low, high = np.quantile(errors, special.ndtr([z - reach, z + reach]))
        spread, reach = (high - low) / (2 * reach), 1.5 * reach
    width = max(
        (_WIDTH + 4 * tau * (1 - tau) * _CENTRAL_WIDTH) * spread * (100 / len(errors)) ** 0.2,
        least_scale,
    )
    law = RoundedQuantile(tau, width, 0.0, least_scale)
    centred = errors - np.quantile(errors, tau)
    far = np.abs(centred).max() + width / math.sqrt(tau * (1 - tau))
    offset = optimize.brentq(
        lambda shift: law.score(centred - shift).sum(), -far, far, xtol=1e-9 * width, maxiter=400
    )
    return replace(law, offset=offset).rescaled(centred)

"""Smooth laws of the errors, which stand in for a loss where changes are weighed.

A law's cost is −ln L, its score is the cost's derivative, and its curvature is the score's.
"""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import gammaln, ndtr, ndtri

from fusedapp.arrays import Floats

ANY_TAILS = (1.0, 1.5, 2.5, 4.0, 8.0, 30.0)  # from Cauchy to all but normal
NORMAL = (1e9,)
_FEWEST_BEYOND = 3
# At n = 100. Wider is more precise, but blurs τ toward ½, which matters least in the centre.
_WIDTH, _CENTRAL_WIDTH = 0.45, 0.35


class Law(Protocol):
    @property
    def scale(self) -> float: ...

    def cost(self, residuals: Floats) -> Floats:
        """Summed over the last axis."""

    def weights(self, residuals: Floats) -> Floats:
        """The curvature of a parabola that touches the cost here, and lies above it."""

    def score(self, residuals: Floats) -> Floats: ...

    def curvature(self, residuals: Floats) -> Floats: ...

    def rescaled(self, residuals: Floats) -> "Law":
        """With its scale a step nearer the best for these residuals."""

    def reshaped(self, residuals: Floats) -> "Law":
        """With the best scale and tails for these residuals."""


@dataclass(frozen=True)
class Student:
    """Student's t, with the best of some degrees of freedom."""

    freedoms: tuple[float, ...]
    least_scale: float
    freedom: float = 4.0
    scale: float = 1.0

    def cost(self, residuals: Floats) -> Floats:
        return _student_cost(residuals**2, self.freedom, self.scale**2)

    def weights(self, residuals: Floats) -> Floats:
        return (self.freedom + 1) / (self.freedom * self.scale**2 + residuals**2)

    def score(self, residuals: Floats) -> Floats:
        return self.weights(residuals) * residuals

    def curvature(self, residuals: Floats) -> Floats:
        weights = self.weights(residuals)
        return weights * (1 - 2 * weights * residuals**2 / (self.freedom + 1))

    def rescaled(self, residuals: Floats) -> "Student":
        weights = self.weights(residuals)
        # Dividing by the weights' sum and not by n converges faster, to the same point.
        scale = max(math.sqrt(weights @ residuals**2 / weights.sum()), self.least_scale)
        return Student(self.freedoms, self.least_scale, self.freedom, scale)

    def reshaped(self, residuals: Floats) -> "Student":
        squares, freedom = residuals**2, np.array(self.freedoms)
        least = self.least_scale**2
        variance = np.full(len(freedom), max(np.sort(squares)[len(squares) // 2], least))
        for _ in range(7):
            weights = 1 / ((freedom * variance)[:, None] + squares)
            variance = np.maximum(weights @ squares / weights.sum(axis=1), least)
        best = _student_cost(squares, freedom, variance).argmin()
        return Student(
            self.freedoms, self.least_scale, self.freedoms[best], math.sqrt(variance[best])
        )


def _student_cost(squares: Floats, freedom: Floats | float, variance: Floats | float) -> Floats:
    width = np.asarray(freedom * variance)
    constant = gammaln(freedom / 2) - gammaln((freedom + 1) / 2) + np.log(np.pi * width) / 2
    tails = np.log1p(squares / width[..., None]).sum(axis=-1)
    return (freedom + 1) / 2 * tails + squares.shape[-1] * constant


@dataclass(frozen=True)
class RoundedQuantile:
    """The quantile loss over a scale, with its corner rounded: |r| becomes √(r² + width²).

    Rounding lets the observations near the quantile all have a say. It also moves the minimum,
    and `offset` moves it back.
    """

    tau: float
    width: float
    offset: float
    least_scale: float
    scale: float = 1.0

    def loss(self, residuals: Floats) -> Floats:
        floor = self.width * math.sqrt(self.tau * (1 - self.tau))
        return (self.tau - 0.5) * (residuals - self.offset) + self._size(residuals) / 2 - floor

    def _size(self, residuals: Floats) -> Floats:
        return np.sqrt((residuals - self.offset) ** 2 + self.width**2)

    def cost(self, residuals: Floats) -> Floats:
        n = residuals.shape[-1]
        return self.loss(residuals).sum(axis=-1) / self.scale + n * math.log(self.scale)

    def weights(self, residuals: Floats) -> Floats:
        return 0.5 / self.scale / self._size(residuals)

    def score(self, residuals: Floats) -> Floats:
        return self.weights(residuals) * (residuals - self.offset) + (self.tau - 0.5) / self.scale

    def curvature(self, residuals: Floats) -> Floats:
        return self.width**2 / 2 / self.scale / self._size(residuals) ** 3

    def rescaled(self, residuals: Floats) -> "RoundedQuantile":
        scale = max(float(self.loss(residuals).sum()) / len(residuals), self.least_scale)
        return RoundedQuantile(self.tau, self.width, self.offset, self.least_scale, scale)

    reshaped = rescaled


def rounded_quantile(tau: float, errors: Floats, least_scale: float) -> RoundedQuantile:
    """Rounded over a share of the errors' spread near the quantile, which shrinks with n."""
    from scipy import optimize  # slow to import

    # With fewer errors beyond it than this, a fit is their envelope, and wildly overconfident.
    outermost = min(_FEWEST_BEYOND / len(errors), 0.5)
    tau = min(max(tau, outermost), 1 - outermost)
    z = ndtri(tau)
    reach, spread = 0.7, 0.0
    while spread <= least_scale and reach < 20:  # past any ties
        low, high = np.quantile(errors, ndtr([z - reach, z + reach]))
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

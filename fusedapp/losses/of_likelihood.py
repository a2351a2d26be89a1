"""What the deviances of an exponential family, with its canonical link, have in common."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.losses.interface import Loss
from fusedapp.losses.laws import Law
from fusedapp.losses.overdispersion import Overdispersion
from fusedapp.losses.squared import Squared

_FEW_EVENTS = 10


class LikelihoodLoss(Loss):
    """The solvers meet one as a run of weighted least squares problems."""

    limits: ClassVar[tuple[float, float]]  # of the mean, which no finite η reaches
    scarce: ClassVar[str]  # what `events` counts
    cure_for_few: ClassVar[str]

    @abstractmethod
    def link(self, mean: Floats | float) -> Floats:
        """The inverse of `mean`."""

    @abstractmethod
    def variance(self, eta: Floats | float) -> Floats:
        """Of y, under the law itself."""

    @abstractmethod
    def first_guess(self, y: Floats, eta: Floats) -> Floats:
        """An η to expand about, given that of a model with no predictors."""

    @abstractmethod
    def events(self, y: Floats, weights: Floats) -> float:
        """How many observations carry the information."""

    @abstractmethod
    def conjugates(self, y: Floats, u: Floats) -> Floats:
        """(n,) the terms of `conjugate`, for u within `multiplier_limits`."""

    def overdispersion(self, y: Floats, variance: Floats, leverage: Floats) -> Overdispersion:
        """About a fit with this `variance` under the law. A yes or no can have none."""
        return Overdispersion()

    def prediction_interval(self, ends: Floats, level: float, excess: Overdispersion) -> Floats:
        """(2, m) on the scale of y, from the interval of η."""
        return self.mean(ends)

    def scarcity(self, y: Floats, weights: Floats | None = None) -> list[str]:
        events = self.events(y, np.ones(len(y)) if weights is None else weights)
        words = (
            f"There are too few events to find or to place a change reliably: the number of "
            f"{self.scarce} is {events:.3g}, and it takes {_FEW_EVENTS} at the least. "
            f"{self.cure_for_few}"
        )
        return [words] if events < _FEW_EVENTS else []

    def level(self, y: Floats, exposure: Floats | None, weights: Floats | None) -> float:
        """The η of the best constant. It is finite even for a fold that has no events."""
        mean = np.average(y, weights=weights)
        if mean in self.limits:
            mean = abs(mean - 0.5 / len(y))
        return float(
            self.link(mean / (1 if exposure is None else np.average(exposure, 0, weights)))
        )

    def noise(self, y: Floats, weights: Floats | None = None) -> float:
        return 1 / math.sqrt(self.variance(self.level(y, None, weights)))

    def deviance(self, y: Floats, eta: Floats, weights: Floats | None = None) -> float:
        values = self.value(y, eta)
        return float(values.sum() if weights is None else weights @ values)

    def curvature(self, y: Floats, eta: Floats | float) -> Floats:
        """(n,) −∂score/∂η."""
        return 2 * np.broadcast_to(self.variance(eta), y.shape)

    def smooth_law(self, y: Floats, residuals: Floats, least_scale: float) -> Law:
        """Of the residuals of the weighted least squares problem that stands in for this loss."""
        return Squared().smooth_law(y, residuals, least_scale)

    def centre(self, residuals: Floats) -> float:
        return Squared().centre(residuals)

    def multiplier_limits(self, y: Floats) -> tuple[Floats, Floats]:
        """A multiplier is 2·(y − μ), for some μ that the law allows."""
        return 2 * (y - self.limits[1]), 2 * (y - self.limits[0])

    def conjugate(self, y: Floats, u: Floats, multiple: float = 1.0) -> float:
        return float(self.conjugates(y, multiple * u).sum())

    def feasible_multiple(self, y: Floats, u: Floats) -> float:
        allowed = np.clip(u, *self.multiplier_limits(y))
        return float(np.divide(allowed, u, out=np.ones(len(u)), where=allowed != u).min())

    def negligible(self, y: Floats) -> float:
        return 1e-6 * len(y) + 1e-12 * float(y.sum())

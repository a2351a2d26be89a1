"""What the losses of y − η alone have in common."""

import math
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.losses.interface import Loss


class ResidualLoss(Loss):
    """loss(c·r) = c^degree · loss(r) for c > 0, so the solvers may shift and scale y."""

    degree: ClassVar[int]

    def check(self, y: Floats) -> None:
        """Any number will do."""

    def mean(self, eta: Floats) -> Floats:
        return eta

    @abstractmethod
    def total(self, residuals: Floats) -> float:
        """The sum of the values, in one pass."""

    def row_factors(self, weights: Floats) -> Floats:
        """Scaling each row by these weighs its loss by `weights`."""
        return weights ** (1 / self.degree)

    def deviance(self, y: Floats, eta: Floats, weights: Floats | None = None) -> float:
        size = len(y) if weights is None else float(weights.sum())
        # Below what a solver resolves, two perfect fits must tie.
        floor = np.average(self.value(1e-7 * (y - np.median(y)), 0.0), weights=weights)
        scale = max(np.average(self.value(y, eta), weights=weights), floor, np.finfo(float).tiny)
        return 2 / self.degree * size * math.log(scale)

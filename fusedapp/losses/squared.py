"""Least squares, which follows the mean of y. Its law is the normal."""

from dataclasses import dataclass

from fusedapp.arrays import Floats
from fusedapp.losses.laws import NORMAL, Law, Student
from fusedapp.losses.of_residuals import ResidualLoss


@dataclass(frozen=True)
class Squared(ResidualLoss):
    """r², with no ½."""

    name = "squared"
    suffix = "ls"
    title = "least squares"
    degree = 2

    def value(self, y: Floats, eta: Floats | float) -> Floats:
        return (y - eta) ** 2

    def total(self, residuals: Floats) -> float:
        return float(residuals @ residuals)

    def score(self, y: Floats, eta: Floats | float) -> Floats:
        return 2 * (y - eta)

    def smooth_law(self, y: Floats, residuals: Floats, least_scale: float) -> Law:
        return Student(NORMAL, least_scale).reshaped(residuals)

    def centre(self, residuals: Floats) -> float:
        return float(residuals.mean())

    def conjugate(self, y: Floats, u: Floats, multiple: float = 1.0) -> float:
        return float(multiple**2 * (u @ u) / 4 - multiple * (y @ u))

    def feasible_multiple(self, y: Floats, u: Floats) -> float:
        return 1.0

    def negligible(self, y: Floats) -> float:
        return 1e-12 * float(y @ y)

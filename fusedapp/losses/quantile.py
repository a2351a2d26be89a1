"""The quantile loss, which follows the τ-quantile of y. Its law is the asymmetric Laplace."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fusedapp.arrays import Floats
from fusedapp.losses.laws import ANY_TAILS, Law, Student, rounded_quantile
from fusedapp.losses.of_residuals import ResidualLoss

_TIED_FROM, _NEAR_TIES = 0.2, 0.1
_FEW_IN_TAIL = 10


@dataclass(frozen=True)
class Quantile(ResidualLoss):
    """r·(τ − [r < 0])"""

    name = suffix = title = "quantile"
    degree = 1

    tau: float = 0.5

    @property
    def qualifier(self) -> str:
        return f" at τ = {self.tau:g}"

    @property
    def judged_at(self) -> float:
        return self.tau

    @property
    def tempering(self) -> float:
        """The Laplace likelihood overstates what a tail says: by this much, for normal errors."""
        return math.exp(-(special.ndtri(self.tau) ** 2)) / (4 * self.tau * (1 - self.tau))

    def cautions(self, y: Floats) -> list[str]:
        return [words for words in (_ties(y, self.tau), _thin_tail(len(y), self.tau)) if words]

    def value(self, y: Floats, eta: Floats | float) -> Floats:
        return (y - eta) * self.score(y, eta)

    def total(self, residuals: Floats) -> float:
        return float(residuals @ (self.tau - (residuals < 0)))

    def score(self, y: Floats, eta: Floats | float) -> Floats:
        return np.where(y < eta, self.tau - 1, self.tau)

    def smooth_law(self, y: Floats, residuals: Floats, least_scale: float) -> Law:
        """The t has the median's centre if errors are symmetric, and makes more of them."""
        ties = np.unique(y, return_counts=True)[1].max()
        if self.tau == 0.5 and ties <= max(1, _TIED_FROM * len(y)):
            return Student(ANY_TAILS, least_scale).reshaped(residuals)
        return rounded_quantile(self.tau, residuals, least_scale)

    def centre(self, residuals: Floats) -> float:
        tau = self.tau
        reach = (tau * (1 - tau) / len(residuals)) ** 0.5  # a standard error, to smooth over
        reach = min(reach, tau / 2, (1 - tau) / 2)
        return float(np.quantile(residuals, np.linspace(tau - reach, tau + reach, 9)).mean())

    def conjugate(self, y: Floats, u: Floats, multiple: float = 1.0) -> float:
        return -float(multiple * (y @ u))

    def feasible_multiple(self, y: Floats, u: Floats) -> float:
        """It brings u into the box τ − 1 ≤ u ≤ τ."""
        return 1 / max(1.0, u.max() / self.tau, u.min() / (self.tau - 1))

    def negligible(self, y: Floats) -> float:
        return 1e-6 * float(np.abs(y).sum())


def _ties(y: Floats, tau: float) -> str:
    values, counts = np.unique(y, return_counts=True)
    ends, shares = counts.cumsum() / len(y), counts / len(y)
    is_near = (ends - shares - _NEAR_TIES < tau) & (tau < ends + _NEAR_TIES)
    tied = np.flatnonzero(is_near & (shares >= _TIED_FROM) & (counts > 2))
    if not len(tied) or len(values) == 1:
        return ""
    most = tied[counts[tied].argmax()]
    return (
        f"{shares[most]:.0%} of the responses are exactly {values[most]:g}, so the quantile at "
        f"τ = {tau:g} hardly moves, and a real change can go unseen. Use least squares, or a τ "
        f"well outside {ends[most] - shares[most]:z.2f} to {ends[most]:.2f}."
    )


def _thin_tail(n: int, tau: float) -> str:
    beyond = math.floor(n * min(tau, 1 - tau) + 1e-9)
    if beyond >= _FEW_IN_TAIL:
        return ""
    cure = "more observations" if n < 2 * _FEW_IN_TAIL else "a τ nearer 0.5, or more observations"
    return (
        f"At τ = {tau:g} only about {beyond} of the {n:,} observations will lie "
        f"{'below' if tau < 0.5 else 'above'} the fit. That is too few to find or to place a "
        f"change reliably. Use {cure}."
    )

"""The Poisson deviance, for counts. η is the log of the mean."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fusedapp.arrays import Floats
from fusedapp.errors import InputError
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.losses.overdispersion import Overdispersion, count_quantiles, of_counts


@dataclass(frozen=True)
class Poisson(LikelihoodLoss):
    """2·(y·ln(y/μ) − y + μ), with μ = e^η. An exposure's log is part of η."""

    name = suffix = "poisson"
    title = "Poisson"
    response_kind = "count"
    ratio = "relative risk"
    takes_exposure = True
    limits = (0.0, math.inf)
    scarce = "counts above 0"
    cure_for_few = "Use more observations, or count a commoner event."

    def check(self, y: Floats) -> None:
        if (negative := y < 0).any():
            raise InputError(
                f"A count cannot be negative, but the response is below 0 in {negative.sum():,} of "
                f"{len(y):,} observations, as with {y[negative][0]:g}. If that marks a missing "
                "value, leave those out. If not, fit the response as a number."
            )
        if (fractional := np.abs(y - np.round(y)) > 1e-9 * np.maximum(y, 1)).any():
            raise InputError(
                f"A count is a whole number, but the response is not in {fractional.sum():,} of "
                f"{len(y):,} observations, as with {y[fractional][0]:.10g}. For a rate, give the "
                "count itself, with its population or time as the exposure. Add counts up rather "
                "than averaging them, or else fit the response as a number."
            )
        if not y.any():
            raise InputError(
                f"Every count is 0, so there are no events to fit. {self.cure_for_few}"
            )

    def events(self, y: Floats, weights: Floats) -> float:
        return float(weights @ (y > 0))

    def mean(self, eta: Floats) -> Floats:
        return self.variance(eta)

    def link(self, mean: Floats | float) -> Floats:
        return np.log(mean)

    def variance(self, eta: Floats | float) -> Floats:
        return np.exp(np.minimum(eta, 300.0))  # so that even its square is finite

    def first_guess(self, y: Floats, eta: Floats) -> Floats:
        # A large count speaks for itself, and a small one hardly does.
        return np.log((y + 2) / (1 + 2 / self.variance(eta)))

    def value(self, y: Floats, eta: Floats | float) -> Floats:
        # By the log of μ/y, since the terms of the formula cancel at large counts.
        excess = np.minimum(eta - np.log(np.where(y > 0, y, 1.0)), 300.0)
        return 2 * np.where(y > 0, y * (np.expm1(excess) - excess), np.exp(excess))

    def score(self, y: Floats, eta: Floats | float) -> Floats:
        return 2 * (y - self.variance(eta))

    def dispersion(
        self, y: Floats, eta: Floats, weights: Floats | None = None, fitted: int = 0
    ) -> float:
        """Pearson's, but weighted by μ as the score is, so that no tiny mean can rule it."""
        weights = np.ones(len(y)) if weights is None else weights
        mean, size = self.mean(eta), weights.sum()
        ratio = (weights @ (y - mean) ** 2) / (weights @ mean)
        return max(1.0, float(ratio * size / max(size - fitted, 1)))

    def overdispersion(self, y: Floats, variance: Floats, leverage: Floats) -> Overdispersion:
        return of_counts(y, variance, leverage)

    def prediction_interval(self, ends: Floats, level: float, excess: Overdispersion) -> Floats:
        """Of a new count, whose variance has the doubt about its mean added."""
        shares = np.array([1 - level, 1 + level]) / 2
        # Past these bounds the interval says "anything" already, and its arithmetic would fail.
        doubt = np.minimum((ends[1] - ends[0]) / (2 * special.ndtri(shares[1])), 1.5) ** 2
        mean = np.exp(np.clip(ends.mean(axis=0) + doubt / 2, -30.0, 30.0))
        return count_quantiles(shares, mean, excess.at(mean) + mean * np.expm1(doubt))

    def conjugates(self, y: Floats, u: Floats) -> Floats:
        eta = np.log(np.maximum(y - u / 2, 1e-300))
        return -u * eta - self.value(y, eta)

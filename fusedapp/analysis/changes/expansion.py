"""The weighted least squares problem that stands in for a likelihood near a fit."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.losses.overdispersion import Overdispersion
from fusedapp.model.profile import Profile
from fusedapp.model.sample import Sample

_NODES, _SHARES = np.polynomial.hermite_e.hermegauss(9)
_SHARES /= _SHARES.sum()
# A rare event makes one observation's noise huge, but no effect the larger for that. So effects
# are judged against no more than this, a ratio of e.
_MOST_NOISE = 1.0
# Events, spread as if there were no effect. Under separation no Cauchy prior keeps effects finite.
_IMAGINED = 0.5
# From so much overdispersion, it may be a strong effect that no step from here would find.
_SUSPECT = 3.0
_LEAST_VARIANCE = 1e-3  # of the mean one, or of 1; so that a sure outcome has no vast residual


@dataclass(frozen=True)
class Expansion:
    """About η ± doubt, each (n,), where η has the log of any exposure.

    The mean and the curvature are averaged over that doubt. At η alone they would take a fit that
    nearly separates the outcomes at its word.
    """

    sample: Sample
    loss: LikelihoodLoss
    y: Floats  # with the imagined events
    eta: Floats
    doubt: Floats
    leverage: Floats  # (n,) how far η has followed each response

    @classmethod
    def first(cls, sample: Sample, loss: LikelihoodLoss) -> "Expansion":
        """About the fit of the covariates alone, or else about the responses themselves."""
        eta, nothing = sample.eta(sample.without_effect(loss.name)), np.zeros(sample.n)
        share = _IMAGINED / (_IMAGINED + loss.variance(eta).sum())
        y = sample.y + share * (loss.mean(eta) - sample.y)
        found = cls(sample, loss, y, eta, doubt=nothing, leverage=nothing)
        if found.overdispersion.excess < _SUSPECT:
            return found
        return replace(found, eta=loss.first_guess(sample.y, eta))

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        etas = self.eta + _NODES[:, None] * self.doubt
        variance = _SHARES @ self.loss.variance(etas)
        least = _LEAST_VARIANCE * min(variance.mean(), 1.0)
        return _SHARES @ self.loss.mean(etas), np.maximum(variance, least)

    @cached_property
    def overdispersion(self) -> Overdispersion:
        return self.loss.overdispersion(self.sample.y, self._moments[1], self.leverage)

    @cached_property
    def weights(self) -> Floats:
        """(n,) the precision of each working response."""
        mean, variance = self._moments
        return variance / self.overdispersion.at(mean)

    @property
    def noise(self) -> float:
        """One observation's, on the scale of η."""
        return 1 / math.sqrt(self.weights.mean())

    @property
    def yardstick(self) -> float:
        """What an effect on η is large or small against."""
        return min(self.noise, _MOST_NOISE)

    def levelled(self, profile: Profile) -> Profile:
        """With the intercept at which its predictions add up to the responses, as a fit's do."""
        if not self.sample.intercept:
            return profile
        eta, shift = self.sample.eta(profile), 0.0
        for _ in range(5):
            short = np.sum(self.y - self.loss.mean(eta + shift))
            shift += float(np.clip(short / self.loss.variance(eta + shift).sum(), -1, 1))
        return replace(profile, intercept=profile.intercept + shift)

    @cached_property
    def _centred(self) -> tuple[Floats, Floats]:
        """The predictors and then the covariates, less their centres; and those."""
        sample = self.sample
        columns = np.hstack([sample.X.reshape(sample.n, -1), sample.covariates])
        if not sample.intercept:
            return columns, np.zeros(columns.shape[1])
        moved = columns - columns[0]  # so that what never varies is exactly 0
        centres = self.weights @ moved / self.weights.sum()
        return moved - centres, columns[0] + centres

    @property
    def centres(self) -> Floats:
        return self._centred[1]

    @cached_property
    def stand_in(self) -> Sample:
        """Its errors have variance 1. Any intercept is its first covariate."""
        sample, (mean, variance), roots = self.sample, self._moments, np.sqrt(self.weights)
        response = self.eta + (self.y - mean) / variance
        if sample.exposure is not None:
            response -= np.log(sample.exposure)
        X, covariates = np.hsplit(self._centred[0] * roots[:, None], [sample.g * sample.p])
        stand_in = Sample(
            X.reshape(sample.X.shape),
            response * roots,
            np.column_stack([roots, covariates]) if sample.intercept else covariates,
            intercept=False,
            time_ordered=sample.order.time_ordered,
            clusters=sample.order.clusters,
        )
        stand_in.distinct_rows = sample.distinct_rows  # weights make no new witnesses
        return stand_in

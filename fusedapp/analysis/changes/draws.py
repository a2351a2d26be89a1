"""Draws from the posterior, as the sampler makes them and in the user's units."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes.search import Search
from fusedapp.arrays import Floats
from fusedapp.model.profile import Profile

_GROUPS_AT_ONCE = 256


class Draws(NamedTuple):
    """In the terms of a JumpRegression."""

    changes: sparse.csr_array  # (draws, g) 1 at each change
    jumps: sparse.csr_array  # (draws, (g − 1)·p)
    on_free: Floats  # (draws, f)


@dataclass(frozen=True)
class ProfileDraws:
    """Profiles in the units of the data, kept as jumps because most of those are zero."""

    levels: Floats  # (draws, p) β_0
    jumps: sparse.csr_array  # (draws, (g − 1)·p)
    mean: Profile

    @classmethod
    def of(cls, search: Search, draws: Draws) -> "ProfileDraws":
        regression, sample = search.regression, search.regression.sample
        p, units = regression.p, regression.y_unit / regression.x_units
        free = regression.unprojected(draws.on_free, draws.jumps)
        # The power suits the jumps. The level can be more exposed to dependent errors, or less.
        astray = regression.unprojected(draws.on_free - draws.on_free.mean(axis=0), 0 * draws.jumps)
        widening = np.sqrt(search.calibration.level_inflation) - 1
        levels = (free[:, :p] + astray[:, :p] * widening) * units
        jumps = draws.jumps @ sparse.diags_array(np.tile(units, regression.g - 1))
        coef = np.concatenate([levels.mean(axis=0), jumps.mean(axis=0)]).reshape(-1, p).cumsum(0)
        covariate_coef = free[:, p + sample.intercept :].mean(axis=0) * regression.y_unit
        left = sample.y - np.tensordot(sample.X, coef, 2) - sample.covariates @ covariate_coef
        intercept = _centre(left, search.tau) if sample.intercept else 0.0
        mean = Profile(
            coef=coef, intercept=intercept, covariate_coef=covariate_coef, _columns=sample.columns
        )
        return cls(levels, jumps, mean)

    def sums(self, variable: int, start: int, stop: int) -> Floats:
        """(draws,) of one variable's coefficients over groups start … stop − 1."""
        g, p = self.mean.coef.shape
        reach = np.zeros((g - 1, p))  # how many of those groups each jump reaches
        reach[:, variable] = np.clip(stop - np.arange(1, g), 0, stop - start)
        return (stop - start) * self.levels[:, variable] + self.jumps @ reach.ravel()

    def bands(self, level: float) -> Floats:
        """(2, g, p), a few groups at a time, since all the draws of a long profile are large."""
        draws, p = self.levels.shape
        latest = self.levels[:, None]
        parts, jumps = [interval(latest, level)], self.jumps.tocsc()
        for start in range(0, jumps.shape[1], _GROUPS_AT_ONCE * p):
            steps = jumps[:, start : start + _GROUPS_AT_ONCE * p].toarray().reshape(draws, -1, p)
            latest = latest[:, -1:] + steps.cumsum(axis=1)
            parts.append(interval(latest, level))
        return np.concatenate(parts, axis=1)


def _centre(residuals: Floats, tau: float | None) -> float:
    """From the residuals themselves, since a working law's centre need not be the quantile."""
    if tau is None:
        return float(residuals.mean())
    reach = (tau * (1 - tau) / len(residuals)) ** 0.5  # a standard error, to smooth over
    reach = min(reach, tau / 2, (1 - tau) / 2)
    return float(np.quantile(residuals, np.linspace(tau - reach, tau + reach, 9)).mean())


def interval(draws: Floats, level: float) -> Floats:
    return np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)


def holds_a_change(changes: sparse.csr_array, first: int, last: int) -> Floats:
    """(draws,) 1 where the draw has a change at first … last."""
    inside = np.zeros(changes.shape[1])
    inside[first : last + 1] = 1.0
    return np.minimum(changes @ inside, 1.0)

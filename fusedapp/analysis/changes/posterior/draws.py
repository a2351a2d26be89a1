"""Draws from the posterior in the user's units, and the intervals that they give."""

from dataclasses import dataclass

import numpy as np

from fusedapp.analysis.changes.posterior.chains import Draws
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.arrays import Floats, Mask
from fusedapp.losses import Loss
from fusedapp.model.profile import Profile

# A result is kept and sent between processes, so a long profile keeps fewer of its draws.
_MOST_VALUES, _LEAST_PAIRS = 1_000_000, 300
_ROWS_AT_ONCE = 1000


@dataclass(frozen=True)
class ProfileDraws:
    mean: Profile
    coef: Floats  # (draws, g, p)
    cores: Mask  # (draws, g, p) where more than the tail of a bump gives an effect
    extra: Floats  # (draws, 1 + k) how far the intercept and covariate_coef are from their means
    errors: Floats  # (draws,) of new observations

    @classmethod
    def of(
        cls, working: Working, draws: Draws, loss: Loss, rng: np.random.Generator
    ) -> "ProfileDraws":
        directions = working.directions
        regression, sample = directions.regression, directions.regression.sample
        units, to_columns = regression.y_unit / regression.x_units, directions.extra.to_columns
        centre = draws.profiles.mean(axis=(0, 1))
        extra = to_columns @ (working.on_extra - centre.ravel() @ directions.loadings)
        coef, covariate_coef = centre * units, extra[int(sample.intercept) :] * regression.y_unit
        left = sample.y - np.tensordot(sample.X, coef, 2) - sample.covariates @ covariate_coef
        # From the residuals themselves, since a smooth law's centre need not be the loss's.
        intercept = loss.centre(left) if sample.intercept else 0.0
        mean = Profile(
            coef=coef, intercept=intercept, covariate_coef=covariate_coef, _columns=sample.columns
        )

        pairs = min(len(draws.noise), max(_MOST_VALUES // (2 * coef.size), _LEAST_PAIRS))
        kept = np.sort(rng.permutation(len(draws.noise))[:pairs])
        profiles = draws.profiles[kept].reshape(-1, *coef.shape)
        astray = rng.standard_normal((2 * pairs, len(working.on_extra)))
        astray *= draws.noise[kept].repeat(2)[:, None]
        astray -= (profiles - centre).reshape(2 * pairs, -1) @ directions.loadings
        astray = astray @ to_columns.T * regression.y_unit
        if sample.intercept:  # the regression's is at the centre of the data
            astray[:, 0] -= astray[:, 1:] @ regression.covariate_centre
            astray[:, 0] -= np.tensordot((profiles - centre) * units, regression.x_centre, 2)
        else:
            astray = np.column_stack([np.zeros(2 * pairs), astray])
        errors = left - intercept + (working.errors - working.residuals) * regression.y_unit
        shares = (rng.permutation(2 * pairs) + 0.5) / (2 * pairs)
        return cls(
            mean,
            profiles * units,
            draws.cores[kept].repeat(2, axis=0),
            astray,
            np.quantile(errors, shares, method="weibull"),
        )

    def around(self, eta: Floats, X: Floats, covariates: Floats, level: float) -> Floats:
        """(2, m) the interval of new responses, whose linear predictor is `eta`."""
        return eta + self.surprises(X, covariates, level)

    def spread(self, of_response: float, of_effects: float) -> float:
        """What an effect is large or small against, given these two standard deviations."""
        return of_response

    def surprises(self, X: Floats, covariates: Floats, level: float) -> Floats:
        """(2, m) the interval of y − ŷ for new observations."""
        moves = np.hstack([(self.coef - self.mean.coef).reshape(len(self.coef), -1), self.extra])
        rows = np.column_stack([X.reshape(len(X), -1), np.ones(len(X)), covariates])
        blocks = np.array_split(rows, 1 + len(rows) // _ROWS_AT_ONCE)
        return np.hstack([interval(moves @ b.T + self.errors[:, None], level) for b in blocks])


def interval(draws: Floats, level: float) -> Floats:
    return np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0)

"""The normal likelihood that stands in for the errors' law near a fit.

Its response is fitted + score ÷ information, whose variance is that of an efficient step. It is
made afresh as the fit improves.
"""

import numpy as np

from fusedapp.analysis.changes.calibration import first_law, law_of_errors, mean_curvature
from fusedapp.analysis.changes.candidates import fit_columns
from fusedapp.analysis.changes.dependence import serial_factors, unlike_factors
from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.factor import Likelihood
from fusedapp.arrays import Floats
from fusedapp.losses import Loss
from fusedapp.losses.laws import RoundedQuantile

# The mean curvature is too little for some rows, so a full step can overshoot.
_STEPS = np.array([1.0, 0.5, 0.25])[:, None]
# With fewer observations past the quantile, a sum of scores is far from normal. Its variance is
# raised by this power of the shortfall.
_BEYOND_TO_TRUST, _DOUBT = 20, 0.4
POOLED = 12  # directions
UNITS_TO_TRUST = 100  # from so many, a direction's own variance counts as much as the pool's


class Working:
    likelihood: Likelihood
    on_extra: Floats  # the response along the basis of the intercept and the covariates
    errors: Floats  # (n,) residuals, at the size that they would have had if not fitted
    noise: float  # the variance of the working response's errors

    def __init__(self, directions: Directions, loss: Loss) -> None:
        self.directions, self._regression = directions, directions.regression
        regression = directions.regression
        _, self.residuals, self._law = fit_columns(
            regression.free, regression.y, first_law(regression, loss), regression.rough_residuals
        )
        self._inflation = np.ones(len(directions.basis))
        self._linearise(np.zeros((1, len(directions.basis))), 0 * self._inflation, final=False)

    def refit(self, fits: Floats, noise: float, final: bool) -> None:
        """Move toward the mean of some draws' `fits` (draws, r), which had this noise's variance.

        Until the fit is good, its residuals hold signal, which would pass for skew and for
        dependence. So those are heeded only when `final`.
        """
        directions = self.directions
        fitted = fits.mean(axis=0) @ directions.basis + self.on_extra @ directions.extra.rows
        tried = self.residuals + _STEPS * (self._regression.y - fitted - self.residuals)
        self.residuals = tried[self._law.cost(tried).argmin()]
        freedoms = np.minimum(fits.var(axis=0) / self._inflation / noise, 1.0)
        self._linearise(fits, freedoms, final)

    def _linearise(self, fits: Floats, freedoms: Floats, final: bool) -> None:
        """`freedoms` (r,) are how far the fit follows the response in each direction."""
        directions, regression, residuals = self.directions, self._regression, self.residuals
        fitted = np.vstack([directions.extra.rows, np.sqrt(freedoms)[:, None] * directions.basis])
        self._law, self.errors = law_of_errors(regression, fitted, residuals, self._law, final)
        law = self._law
        scores, information = law.score(self.errors), mean_curvature(law, self.errors)
        self.noise = float(np.mean(scores**2)) / information**2
        response = regression.y - residuals + law.score(residuals) / information
        if final and law.scale > regression.least_scale and scores.any() and len(freedoms):
            self._inflation = self._dependence(scores, fitted)

        self.on_extra, target = directions.extra.rows @ response, directions.basis @ response
        outside = response - self.on_extra @ directions.extra.rows - target @ directions.basis
        freedom = max(regression.n - len(self.on_extra), 1)
        rest = float(outside @ outside) + freedom * regression.least_scale**2
        # Down-weighted directions count for fewer observations, so that the noise stays as it is.
        misses, weights = np.mean((target - fits) ** 2, axis=0), 1 / self._inflation
        weight = float(weights.mean()) if len(weights) else 1.0
        freedom *= (weights @ misses + weight * rest) / (misses.sum() + rest)
        self.likelihood = Likelihood(
            steps=directions.steps,
            ramps=directions.ramps,
            target=target,
            inflation=self._inflation,
            curve=directions.lengths**2,
            rest=weight * rest,
            freedom=float(f"{freedom:.4g}"),  # so that other units give the very same draws
        )

    def _dependence(self, scores: Floats, fitted: Floats) -> Floats:
        """Each direction's variance ÷ that for independent, alike errors."""
        rows, basis = self._regression.sample.order, self.directions.basis
        own = unlike_factors(basis, scores, fitted, rows)
        pooled, trust = own[:POOLED].mean(), rows.units / (rows.units + UNITS_TO_TRUST)
        unlike = pooled + trust * (own - pooled)
        factors = np.maximum(unlike * serial_factors(basis, scores, fitted, rows), 1.0)
        if isinstance(self._law, RoundedQuantile):
            beyond = rows.n * min(self._law.tau, 1 - self._law.tau)
            factors *= max(1.0, _BEYOND_TO_TRUST / beyond) ** _DOUBT
        return factors

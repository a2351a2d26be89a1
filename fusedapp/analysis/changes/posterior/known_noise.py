"""The normal likelihood of a stand-in, whose noise the law and its overdispersion have fixed."""

import numpy as np

from fusedapp.analysis.changes.dependence import serial_factors, unlike_factors
from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.factor import Likelihood
from fusedapp.analysis.changes.posterior.working import POOLED, UNITS_TO_TRUST, Working
from fusedapp.arrays import Floats

_FREEDOM = 1e8  # so many that no fit can move the noise


class KnownNoise(Working):
    """The residuals of a yes or no vanish as its fit sharpens, so they cannot tell the noise."""

    def __init__(self, directions: Directions) -> None:
        self.directions, self._regression = directions, directions.regression
        y = self._regression.y
        self.noise, self.on_extra = self._regression.y_unit**-2, directions.extra.rows @ y
        self.residuals = self.errors = y - self.on_extra @ directions.extra.rows
        self.leverage = np.zeros(len(y))
        self.extra_inflation = 1.0  # of the intercept and the covariates
        self.likelihood = Likelihood(
            steps=directions.steps,
            ramps=directions.ramps,
            target=directions.basis @ y,
            inflation=np.ones(len(directions.basis)),
            curve=directions.lengths**2,
            rest=_FREEDOM * self.noise,
            freedom=_FREEDOM,
        )

    def refit(self, fits: Floats, noise: float, final: bool) -> None:
        if not final:
            return
        basis, extra = self.directions.basis, self.directions.extra.rows
        self.residuals = self._regression.y - fits.mean(axis=0) @ basis - self.on_extra @ extra
        freedoms = np.minimum(fits.var(axis=0) / self.likelihood.inflation / noise, 1.0)
        fitted = np.vstack([extra, np.sqrt(freedoms)[:, None] * basis])
        self.leverage = np.minimum(np.einsum("mn,mn->n", fitted, fitted), 0.9)
        self.errors = self.residuals / np.sqrt(1 - self.leverage)
        if not (len(basis) and self.errors.any()):
            return
        rows, columns = self._regression.sample.order, np.vstack([basis, extra[:POOLED]])
        own = unlike_factors(columns, self.errors, fitted, rows)
        own *= np.mean(self.errors**2) / self.noise
        pooled = own[: min(POOLED, len(basis))].mean()
        unlike = pooled + rows.units / (rows.units + UNITS_TO_TRUST) * (own - pooled)
        inflation = np.maximum(unlike, 1.0) * serial_factors(columns, self.errors, fitted, rows)
        self.likelihood = self.likelihood._replace(inflation=inflation[: len(basis)])
        self.extra_inflation = float(inflation[len(basis) :].mean()) if len(extra) else 1.0

"""Coefficients along the groups, and what they predict."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.errors import InputError
from fusedapp.model import checks


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """In the units of the data as given."""

    coef: Floats = field(repr=False)  # (g, p)
    intercept: float
    covariate_coef: Floats = field(repr=False)  # (k,)

    def predict(self, X: Any, covariates: Any = None) -> Floats:
        """ŷ (n,) for X (n, g, p), with covariates (n, k) if the fit had them."""
        X = checks.predictors(X)
        extra = checks.covariates(covariates, len(X))
        if X.shape[1:] != self.coef.shape:
            g, p = self.coef.shape
            raise InputError(f"X must have shape (n, {g}, {p}), but its shape is {X.shape}.")
        if extra.shape[1] != len(self.covariate_coef):
            raise InputError(
                f"The fit has {len(self.covariate_coef)} covariate(s), but {extra.shape[1]} "
                "were given. Pass the same columns as covariates."
            )
        return self.intercept + np.tensordot(X, self.coef, 2) + extra @ self.covariate_coef

    def _shift(self, variable: int, start: int, stop: int, amount: float) -> float:
        g, p = self.coef.shape
        if not (0 <= start < stop <= g and 0 <= variable < p):
            raise InputError(
                f"A shift needs 0 ≤ start < stop ≤ {g} and a variable from 0 to {p - 1}, but got "
                f"start {start}, stop {stop} and variable {variable}."
            )
        return float(amount * self.coef[start:stop, variable].sum())

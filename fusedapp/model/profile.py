"""Coefficients along the groups, and what they predict."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.losses import Loss, loss_named
from fusedapp.model import checks
from fusedapp.model.labels import Columns, by_name, warn_if_misaligned

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """In the units of the data as given."""

    coef: Floats = field(repr=False)  # (g, p)
    intercept: float
    covariate_coef: Floats = field(repr=False)  # (k,)
    _columns: Columns = field(default=Columns(), repr=False)

    def predict(self, X: Any, covariates: Any = None, exposure: Any = None) -> Floats:
        """Predict on the scale of y: for a yes or no, the event's probability.

        Parameters
        ----------
        X : Dataset or array of shape (n, g, p)
            A Dataset brings its covariates and exposure. DataFrames are matched to those that were
            fitted by their column names.
        covariates : array of shape (n, k), optional
            Needed if the fit had them.
        exposure : float or array of shape (n,), optional
            Without it, a count's prediction is the mean for an exposure of 1.

        Returns
        -------
        array of shape (n,)
        """
        if isinstance(X, Dataset):
            if covariates is None and len(self.covariate_coef):
                covariates = X.covariates
            if exposure is None and self._takes_exposure:
                exposure = X.exposure
            X = X.X
        return self._mean(self._exposed_eta(X, covariates, exposure))

    def _exposed_eta(self, X: Any, covariates: Any, exposure: Any) -> Floats:
        eta = self._eta(X, covariates)
        if exposure is not None:
            if not self._takes_exposure:
                raise InputError("Only a fit of counts takes an exposure. Drop it.")
            warn_if_misaligned(X=X, exposure=exposure)
            eta = eta + np.log(checks.exposure(exposure, len(eta)))
        return eta

    @property
    def _takes_exposure(self) -> bool:
        return False

    def _mean(self, eta: Floats) -> Floats:
        return eta

    def _eta(self, X: Any, covariates: Any) -> Floats:
        X, extra = self._matched(X, covariates)
        return self.intercept + np.tensordot(X, self.coef, 2) + extra @ self.covariate_coef

    def _matched(self, X: Any, covariates: Any) -> tuple[Floats, Floats]:
        warn_if_misaligned(X=X, covariates=covariates)
        X = checks.predictors(by_name("X", X, self._columns.X))
        covariates = by_name("covariates", covariates, self._columns.covariates)
        extra = checks.covariates(covariates, len(X))
        if X.shape[1:] != self.coef.shape:
            g, p = self.coef.shape
            raise InputError(f"X must have shape (n, {g}, {p}), but its shape is {X.shape}.")
        if extra.shape[1] != len(self.covariate_coef):
            raise InputError(
                f"The fit has {len(self.covariate_coef)} covariate(s), but {extra.shape[1]} "
                "were given. Pass the same columns as covariates."
            )
        return X, extra

    def _shift(self, variable: int, start: int, stop: int, amount: float) -> float:
        g, p = self.coef.shape
        if not (0 <= start < stop <= g and 0 <= variable < p):
            raise InputError(
                f"A shift needs 0 ≤ start < stop ≤ {g} and a variable from 0 to {p - 1}, but got "
                f"start {start}, stop {stop} and variable {variable}."
            )
        return float(amount * self.coef[start:stop, variable].sum())

    def _labels(self, data: Dataset | None) -> Dataset:
        """`data` if it fits these coefficients. Without it, an empty one with plain labels."""
        g, p = self.coef.shape
        if data is not None:
            if not isinstance(data, Dataset) or (data.g, data.p) != (g, p):
                raise InputError(
                    f"data must be the Dataset that was fitted, with g = {g} and p = {p}, or None."
                )
            return data
        groups = tuple(map(str, self._columns.X or range(g)))
        return Dataset(
            X=np.empty((0, g, p)),
            y=np.empty(0),
            groups=groups,
            ticks=groups,
            variables=("x",) if p == 1 else tuple(f"x{k}" for k in range(p)),
            response="y",
            group_axis="Group",
            observation="row",
            index=(),
            source="",
        )

    def _table(self, data: Dataset | None, starts: Sequence[int], coef: Floats) -> "pd.DataFrame":
        """`coef` is (segments, p)."""
        import pandas as pd  # slow to import

        data, spans = self._labels(data), list(pairwise([*starts, len(self.coef)]))
        columns = {
            "Segment": [data.span(*span) for span in spans],
            "start": starts,
            "stop": [stop for _, stop in spans],
            "Length": [stop - start for start, stop in spans],
        }
        return pd.DataFrame(columns | {f"β {v}": coef[:, k] for k, v in enumerate(data.variables)})


@dataclass(frozen=True, eq=False, kw_only=True)
class LossProfile(Profile):
    """Its coefficients are on the scale of its loss's η, and its predictions on that of y."""

    loss: str
    tau: float | None  # None but for quantile loss
    event: Any = None  # of a yes or no: the label of y whose probability is predicted

    @property
    def _loss(self) -> Loss:
        return loss_named(self.loss, self.tau)

    def _mean(self, eta: Floats) -> Floats:
        return self._loss.mean(eta)

    @property
    def _takes_exposure(self) -> bool:
        return self._loss.takes_exposure

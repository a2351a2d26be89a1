"""The scikit-learn face of `fit`."""

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data

from fusedapp.api.fitting import fit
from fusedapp.api.options import known_options
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.losses import LOSSES, loss_named
from fusedapp.model import checks
from fusedapp.model.labels import Columns, by_name, warn_if_misaligned

_AS_GIVEN: dict[str, Any] = {"ensure_all_finite": False, "dtype": float}


class FusedGroupRegressor(RegressorMixin, BaseEstimator):
    """`fusedapp.fit` as a scikit-learn estimator, for pipelines and grid searches.

    X is (n, g, p), or flat, (n, g·p), as most transformers need it. It takes no covariates. With
    loss="poisson", `fit` and `predict` take an `exposure`. With loss="logistic", y is any two
    labels, and `predict` gives the probability of `fit_.event`.

    Parameters
    ----------
    loss, lam, adaptive, pilot_lam, gamma, tau, q, intercept, solver, standardize, sparse_lam
        As for `fusedapp.fit`. Prefer `standardize` to a StandardScaler, which scales each column
        alone.
    p : int, default 1
        How many variables a flat X has.
    order : {"group", "variable"}, default "group"
        How its columns run: T_0, RH_0, T_1, RH_1…, as ``X.reshape(n, -1)`` gives, or T_0, T_1, …,
        RH_0, RH_1…

    Attributes
    ----------
    coef_ : array of shape (g·p,)
        In the order of the flat columns.
    intercept_ : float
        The constant.
    change_points_ : list of int
        The first group of each new segment.
    fit_ : Fit
        The whole result.

    Examples
    --------
    >>> import fusedapp
    >>> from sklearn.model_selection import GridSearchCV
    >>> data = fusedapp.simulate(n=200, g=12, p=2, errors="normal")
    >>> search = GridSearchCV(fusedapp.FusedGroupRegressor(p=2), {"lam": [0.1, 100]}, cv=3)
    >>> search.fit(data.X.reshape(data.n, -1), data.y).best_params_
    {'lam': 0.1}
    """

    @known_options()
    def __init__(
        self,
        loss: str = "squared",
        *,
        lam: float | str | None = None,
        adaptive: bool = False,
        pilot_lam: float | str | None = None,
        gamma: float = 1.0,
        tau: float = 0.5,
        q: float = 2.0,
        intercept: bool = True,
        solver: str = "auto",
        standardize: bool = False,
        sparse_lam: float = 0.0,
        p: int = 1,
        order: str = "group",
    ) -> None:
        self.loss = loss
        self.lam = lam
        self.adaptive = adaptive
        self.pilot_lam = pilot_lam
        self.gamma = gamma
        self.tau = tau
        self.q = q
        self.intercept = intercept
        self.solver = solver
        self.standardize = standardize
        self.sparse_lam = sparse_lam
        self.p = p
        self.order = order

    def fit(
        self, X: Any, y: Any = None, sample_weight: Any = None, exposure: Any = None
    ) -> "FusedGroupRegressor":
        if isinstance(X, Dataset):
            raise InputError("scikit-learn takes arrays. Pass a Dataset to fusedapp.fit instead.")
        checks.choice("order", self.order, ("group", "variable"))
        warn_if_misaligned(X=X, y=y, sample_weight=sample_weight, exposure=exposure)
        reader = loss_named(checks.choice("loss", self.loss, tuple(LOSSES)))
        y, event = (y, None) if y is None else reader.coded(y)
        columns, X, y = Columns.of(X, None), _marked("X", X), _marked("y", y)
        p = X.shape[2] if getattr(X, "ndim", 2) == 3 else checks.count("p", self.p, 1)
        # scikit-learn sees only to its own conventions. The values are for `fit` to judge.
        each = _AS_GIVEN | {"ensure_min_samples": 2}, _AS_GIVEN | {"ensure_2d": False}
        X, y = validate_data(self, self._flat(X), y, validate_separately=each)
        if X.shape[1] % p:
            raise InputError(f"X has {X.shape[1]} columns, which is no multiple of p = {p}.")
        options = {k: v for k, v in self.get_params().items() if k not in ("p", "order")}
        y = column_or_1d(y, warn=True)
        options |= {"sample_weight": sample_weight, "exposure": exposure, "covariates": None}
        self.fit_ = replace(fit(self._grouped(X, p), y, **options), event=event)
        self._names = columns.X
        self.coef_ = self._flat(self.fit_.coef[None])[0]
        self.intercept_ = self.fit_.intercept
        self.change_points_ = self.fit_.change_points
        return self

    def predict(self, X: Any, exposure: Any = None) -> Floats:
        check_is_fitted(self)
        X, p = _marked("X", X), self.fit_.coef.shape[1]
        if p > 1 and getattr(X, "ndim", 2) == 3:
            return self.fit_.predict(X, exposure=exposure)
        fitted = getattr(self, "_names", None)  # one that an earlier release pickled has none
        if fitted and set(fitted) <= set(getattr(X, "columns", ())):  # or scikit-learn says which
            X = by_name("X", X, fitted)
        X = validate_data(self, self._flat(X), reset=False, **_AS_GIVEN)
        return self.fit_.predict(self._grouped(X, p), exposure=exposure)

    def score(self, X: Any, y: Any, sample_weight: Any = None, exposure: Any = None) -> float:
        """R² of `predict`. Two labels count as 1 for the event, and 0."""
        predicted = self.predict(X, exposure)
        y = y if self.fit_.event is None else np.asarray(y, dtype=object) == self.fit_.event
        return float(r2_score(y, predicted, sample_weight=sample_weight))

    def _grouped(self, X: Floats, p: int) -> Floats:
        return np.reshape(X, (len(X), -1, p), order="C" if self.order == "group" else "F")

    def _flat(self, X: Any) -> Any:
        if getattr(X, "ndim", 2) != 3:
            return X
        return np.reshape(X, (len(X), -1), order="C" if self.order == "group" else "F")


def _marked(name: str, values: Any) -> Any:
    """With no missing value that scikit-learn's conversion would hide, or stumble on."""
    checks.unmasked(name, values)
    if hasattr(values, "iloc"):
        return values.infer_objects().fillna(np.nan) if values.isna().any(axis=None) else values
    return checks.with_nan(values) if isinstance(values, list | tuple | np.ndarray) else values

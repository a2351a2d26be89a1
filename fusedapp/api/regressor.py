"""The scikit-learn face of `fit`."""

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from fusedapp.api.fitting import fit
from fusedapp.arrays import Floats
from fusedapp.errors import InputError
from fusedapp.model import checks


class FusedGroupRegressor(RegressorMixin, BaseEstimator):
    """`fusedapp.fit` as a scikit-learn estimator, with the same parameters and two more.

    X is (n, g, p), or flat, (n, g·p), as most transformers need it. A flat X has `p` variables,
    and its columns run by `order`: "group" for T_0, RH_0, T_1, RH_1…, as `X.reshape(n, -1)`
    gives, or "variable" for T_0, T_1, …, RH_0, RH_1…

    After fitting: `coef_` (g·p,) in the order of the flat columns, `intercept_`,
    `change_points_`, and `fit_`, the whole Fit.
    """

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

    def fit(self, X: Any, y: Any) -> "FusedGroupRegressor":
        checks.choice("order", self.order, ("group", "variable"))
        p = X.shape[2] if getattr(X, "ndim", 2) == 3 else checks.count("p", self.p, 1)
        X, y = validate_data(self, self._flat(X), y, y_numeric=True, ensure_min_samples=2)
        if X.shape[1] % p:
            raise InputError(f"X has {X.shape[1]} columns, which is no multiple of p = {p}.")
        by_group = self.order == "group"
        X = X.reshape(len(X), -1, p) if by_group else X.reshape(len(X), p, -1).swapaxes(1, 2)
        options = {k: v for k, v in self.get_params().items() if k not in ("p", "order")}
        self.fit_ = fit(X, y, **options)
        self.coef_ = self._flat(self.fit_.coef[None])[0]
        self.intercept_ = self.fit_.intercept
        self.change_points_ = self.fit_.change_points
        return self

    def predict(self, X: Any) -> Floats:
        check_is_fitted(self)
        return validate_data(self, self._flat(X), reset=False) @ self.coef_ + self.intercept_

    def _flat(self, X: Any) -> Any:
        if getattr(X, "ndim", 2) != 3:
            return X
        return np.reshape(X, (len(X), -1), order="C" if self.order == "group" else "F")

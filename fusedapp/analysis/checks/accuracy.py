"""How a fit compares with known true coefficients."""

import math
from dataclasses import dataclass

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.model.fit import Fit, change_points


@dataclass(frozen=True)
class Accuracy:
    """The paper's measures. The two ratios are NaN where there is no true change."""

    med: float  # median of y − ŷ
    mad: float  # mean of |β̂ − β|
    recovery: float  # true changes found ÷ true changes
    overestimation: float  # changes found ÷ true changes
    found: list[int]
    missed: list[int]
    false: list[int]

    @property
    def exact(self) -> bool:
        return not self.missed and not self.false


def accuracy(
    fit: Fit, X: Floats, y: Floats, truth: Floats, covariates: Floats | None = None
) -> Accuracy:
    true, estimated = set(change_points(truth)), set(fit.change_points)
    return Accuracy(
        med=float(np.median(y - fit.predict(X, covariates))),
        mad=float(np.abs(fit.coef - truth).mean()),
        recovery=len(true & estimated) / len(true) if true else math.nan,
        overestimation=len(estimated) / len(true) if true else math.nan,
        found=sorted(true & estimated),
        missed=sorted(true - estimated),
        false=sorted(estimated - true),
    )

"""One estimator along a grid of λ."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, silent


def lam_grid(lam_max: float, count: int, depth: float = 1e-4) -> Floats:
    """`count` values falling logarithmically from λ_max to `depth` × λ_max."""
    return lam_max * np.geomspace(1, depth, count) if lam_max > 0 else np.zeros(1)


class Path:
    """Exact fits at each λ of `lams`. An adaptive path keeps one pilot throughout.

    Attributes: `lam_max`, the smallest λ that fuses everything; `lams` (L,), falling; `fits`.
    """

    def __init__(
        self,
        sample: Sample,
        estimator: Estimator,
        lams: Iterable[float],
        progress: Progress = silent,
    ) -> None:
        self._sample, self._estimator = sample, estimator
        self.lam_max = sample.lam_max(estimator)
        self.lams = np.array(sorted(lams, reverse=True), dtype=float)
        self.fits = list(sample.sweep(estimator, self.lams.tolist(), progress))

    @property
    def coef(self) -> Floats:
        """(L, g, p)"""
        return np.stack([fit.coef for fit in self.fits])

    @property
    def change_points(self) -> list[list[int]]:
        return [fit.change_points for fit in self.fits]

    def predict(self, X: Any, covariates: Any = None) -> Floats:
        """(L, n)"""
        return np.stack([fit.predict(X, covariates) for fit in self.fits])

    def at(self, lam: float) -> Fit:
        """The exact fit at any λ, on the grid or off it."""
        return self._sample.fit(replace(self._estimator, lam=lam))

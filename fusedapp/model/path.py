"""One estimator along a grid of λ."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, silent

if TYPE_CHECKING:
    import pandas as pd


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

    def __repr__(self) -> str:
        first, last = self.fits[0], self.fits[-1]
        return (
            f"<Path: {first._summary}; {len(self.fits)} fits from lam={first.lam:.4g} to "
            f"{last.lam:.4g}, with {len(first.segments)} to {len(last.segments)} segments>"
        )

    @property
    def coef(self) -> Floats:
        """(L, g, p)"""
        return np.stack([fit.coef for fit in self.fits])

    @property
    def change_points(self) -> list[list[int]]:
        return [fit.change_points for fit in self.fits]

    def predict(self, X: Any, covariates: Any = None, exposure: Any = None) -> Floats:
        """(L, n)"""
        return np.stack([fit.predict(X, covariates, exposure) for fit in self.fits])

    def segment_table(self, data: Dataset | None = None) -> "pd.DataFrame":
        """A row for each segment at each `lam`."""
        import pandas as pd  # slow to import

        tables = [fit.segment_table(data) for fit in self.fits]
        table = pd.concat(tables, keys=self.lams, names=["lam"])
        return table.reset_index(level=0).reset_index(drop=True)

    def at(self, lam: float) -> Fit:
        """The exact fit at any λ, on the grid or off it."""
        return self._sample.fit(replace(self._estimator, lam=lam))

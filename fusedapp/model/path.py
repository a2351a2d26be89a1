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
    """Exact fits along a grid of λ, as `path` returns them. An adaptive path keeps one pilot.

    Attributes
    ----------
    lam_max : float
        The smallest λ that fuses everything.
    lams : array of shape (L,)
        Falling.
    fits : list of Fit
        One for each λ.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> path = fusedapp.path(data, lams=5)
    >>> path.coef.shape
    (5, 12, 1)
    >>> path.at(0.9 * path.lam_max).change_points
    [9]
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
        """β at each λ, (L, g, p)."""
        return np.stack([fit.coef for fit in self.fits])

    @property
    def change_points(self) -> list[list[int]]:
        """Those of the fit at each λ."""
        return [fit.change_points for fit in self.fits]

    def predict(self, X: Any, covariates: Any = None, exposure: Any = None) -> Floats:
        """ŷ at each λ, (L, n). The arguments are those of `Fit.predict`."""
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

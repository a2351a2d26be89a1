"""A Sample as a regression on jumps, with its units and offsets taken out."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.model.sample import Sample
from fusedapp.solvers.design import LAST_DIGITS, ROUNDING, Design

Changes = tuple[int, ...]


class JumpRegression:
    """y = freeᵀa + Σ_j jumps_jᵀδ_j + ε, where δ_j = β_j − β_{j−1}.

    `free` (f, n) is an orthonormal basis of the level β_0, the intercept and the covariates.
    `jumps` ((g − 1)·p, n) is orthogonal to it. What one segment leaves of y has size about 1.
    """

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.n, self.g, self.p = sample.X.shape
        self.x_centre, self.covariate_centre, self.y_centre = (
            np.median(values, axis=0) * sample.intercept
            for values in (sample.X, sample.covariates, sample.y)
        )
        X, y = sample.X - self.x_centre, sample.y - self.y_centre
        spread = X.std(axis=0) if sample.intercept else np.sqrt(np.mean(X**2, axis=0))
        spread = np.sqrt(np.mean(spread**2, axis=0))
        self.varies = spread > LAST_DIGITS * np.abs(sample.X).max(axis=(0, 1))
        self.x_units = np.where(self.varies, spread, np.inf)
        covariates = sample.covariates - self.covariate_centre
        extra = np.column_stack([np.ones((self.n, int(sample.intercept))), covariates])
        self.design = Design(X / self.x_units, extra)
        self._projected = self.design.jumps_after_first
        self.free, self.jumps = self._projected.free.rows, self._projected.columns

        # Least squares takes the level out of y, but spreads a wild value over every residual.
        rough = min(self.without_free(y), y, key=lambda values: np.median(np.abs(values)))
        rounding = LAST_DIGITS * np.median(np.abs(sample.y)) + ROUNDING * np.median(np.abs(y))
        self.is_flat = bool(np.abs(self.without_free(y)).max() <= rounding + ROUNDING * np.ptp(y))
        sizes = (np.median(np.abs(rough)), np.abs(rough).max())
        self.y_unit = next((float(size) for size in sizes if size > rounding), 1.0)
        self.y, self.rough_residuals = y / self.y_unit, rough / self.y_unit
        # Below this, residuals are rounding error and not noise.
        self.least_scale = max(rounding / self.y_unit, 1e-6)

    @cached_property
    def jump_variance(self) -> float:
        """The mean square of the jump columns that the level does not already span."""
        norms = self._projected.norms
        return float(np.mean(norms[norms > 0] ** 2)) / self.n if norms.any() else 0.0

    @property
    def can_change(self) -> bool:
        return not self.is_flat and self.most_changes > 0 and self.jump_variance > 0

    @cached_property
    def most_changes(self) -> int:
        """Past half as many coefficients as witnesses, the noise cannot be told from the fit."""
        witnesses = max(self.sample.order.units, self.sample.distinct_rows)
        return max(0, min(self.g - 1, (witnesses - len(self.free) - self.p) // 2 // self.p))

    def coordinates(self, changes: Sequence[int] | Ints) -> Ints:
        """The rows of `jumps` that belong to these changes."""
        starts = (np.asarray(changes, dtype=np.int64) - 1) * self.p
        return (starts[:, None] + np.arange(self.p)).ravel()

    def columns(self, changes: Changes) -> Floats:
        return np.concatenate([self.free, self.jumps[self.coordinates(changes)]])

    def tamed(self, residuals: Floats) -> Floats:
        """y with a fit's outliers pulled in, so that least squares can make a start on it."""
        centre = np.median(residuals)
        reach = 6 * max(float(np.median(np.abs(residuals - centre))), self.least_scale)
        return self.y - residuals + np.clip(residuals, centre - reach, centre + reach)

    def without_free(self, values: Floats) -> Floats:
        return self._projected.free.remove_from(values)

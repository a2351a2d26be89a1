"""The predictors, rewritten once so that every fit on them can share the work."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fusedapp.arrays import Floats

# Relative size below which a number is indistinguishable from rounding error.
ROUNDING = 1e-13
# The same for numbers as they were given, which have been through no long sum.
LAST_DIGITS = 4e-15
# From so many columns an SVD is slow; up to this condition a Gram matrix loses nothing to ROUNDING.
_MANY_COLUMNS, _WELL_CONDITIONED = 8, 100


@dataclass(frozen=True)
class Basis:
    """Orthonormal rows that span some columns, and the way back to their coefficients."""

    rows: Floats  # (rank, n)
    to_columns: Floats  # (columns, rank); the shortest answer where columns are collinear

    @classmethod
    def spanning(cls, columns: Floats, sizes: Floats) -> "Basis":
        """`sizes` are the norms against which each column's rounding error is judged."""
        if not len(columns):
            return cls(columns, np.empty((0, 0)))
        sizes = np.where(sizes > 0, sizes, 1.0)[:, None]
        left, singular, right = np.linalg.svd((columns / sizes).T, full_matrices=False)
        rank = np.count_nonzero(singular > ROUNDING)
        rows = np.ascontiguousarray(left[:, :rank].T)
        return cls(rows, right[:rank].T / singular[:rank] / sizes)

    def remove_from(self, vectors: Floats) -> Floats:
        return vectors - (vectors @ self.rows.T) @ self.rows


@dataclass(frozen=True)
class Jumps:
    """The columns of the jumps δ_j = β_j − β_{j−1}, with the unpenalised columns projected out."""

    columns: Floats  # (jump coordinates, n)
    norms: Floats
    free: Basis
    loadings: Floats  # (jump coordinates, rank of free): what was projected out


class Design:
    """X (n, g, p) and the unpenalised columns `extra` (n, k), an intercept among them.

    Solvers work on jumps, where Xβ = Σ_j (X_j + … + X_{g−1}) δ_j and δ_0 = β_0. Fusion is then
    δ_j = 0, and the huge weights that a barrier puts on fused jumps fall on diagonal blocks,
    where they cost a Cholesky factor no accuracy.
    """

    def __init__(self, X: Floats, extra: Floats) -> None:
        self.n, self.g, self.p = X.shape
        self.X = X.reshape(self.n, -1)
        self.extra = extra
        self.extra_norms = row_norms(extra.T)
        norms = row_norms(self.X.T).reshape(self.g, self.p)
        # (g, p) upper bounds on the jump columns' norms: the scale of their rounding error.
        self.jump_sizes = suffix_sums(norms)

    def scaled(self, factors: Floats) -> "Design":
        """With each row times its factor."""
        X, extra = (part * factors[:, None] for part in (self.X, self.extra))
        return Design(X.reshape(self.n, self.g, self.p), extra)

    @cached_property
    def jumps_after_first(self) -> Jumps:
        """δ_1 … δ_{g−1}; β_0 is unpenalised, and its p columns lead `free`."""
        return self._jumps(free_coordinates=self.p)

    @cached_property
    def all_jumps(self) -> Jumps:
        """δ_0 … δ_{g−1}, for a penalty on ‖β_j‖, which reaches β_0 too."""
        return self._jumps(free_coordinates=0)

    def _jumps(self, free_coordinates: int) -> Jumps:
        columns = np.empty((self.g * self.p, self.n))
        by_group = columns.reshape(self.g, -1)
        if self.g > self.n:
            by_row = columns.T.reshape(self.n, self.g, self.p)
            np.cumsum(self.X.reshape(by_row.shape)[:, ::-1], axis=1, out=by_row[:, ::-1])
        else:  # NumPy is slow to add up along a short axis
            columns[:] = self.X.T
            for j in range(self.g - 2, -1, -1):
                by_group[j] += by_group[j + 1]
        sizes = self.jump_sizes.ravel()
        free = self._free(columns[:free_coordinates])
        columns = columns[free_coordinates:]
        loadings = columns @ free.rows.T
        columns -= loadings @ free.rows
        norms = row_norms(columns)
        spanned_by_free = norms <= ROUNDING * sizes[free_coordinates:]
        columns[spanned_by_free] = norms[spanned_by_free] = 0.0
        return Jumps(columns, norms, free, loadings)

    def _free(self, level: Floats) -> Basis:
        """Of the unpenalised columns: those of β_0, or none of them, and then the extra ones."""
        return Basis.spanning(
            np.concatenate([level, self.extra.T]),
            np.concatenate([self.jump_sizes[0, : len(level)], self.extra_norms]),
        )


class Reweighted(Design):
    """`original.scaled(factors)`, but quicker to make for many factors in turn."""

    def __init__(self, original: Design, factors: Floats) -> None:
        X, extra = (part * factors[:, None] for part in (original.X, original.extra))
        super().__init__(X.reshape(original.n, original.g, original.p), extra)
        self._original, self._factors = original, factors

    def _free(self, level: Floats) -> Basis:
        """The original's basis stays nearly orthogonal, and its Gram matrix can then mend it."""
        if self.extra.shape[1] >= _MANY_COLUMNS:
            jumps = self._original.jumps_after_first if len(level) else self._original.all_jumps
            rows = jumps.free.rows * self._factors
            sizes, axes = np.linalg.eigh(rows @ rows.T)
            if len(sizes) and sizes[-1] < _WELL_CONDITIONED * sizes[0]:
                mending = axes / np.sqrt(sizes)
                return Basis(mending.T @ rows, jumps.free.to_columns @ mending)
        return super()._free(level)


def row_norms(rows: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def suffix_sums(rows: Floats) -> Floats:
    return rows[::-1].cumsum(axis=0)[::-1]

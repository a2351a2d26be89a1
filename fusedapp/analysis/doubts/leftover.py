"""Quick tests of whether some columns explain what the answer's own fit leaves over.

They only decide which cures are worth trying, so each is an F test on a weighted least squares
problem that stands in for the model near its fit.
"""

from functools import cache

import numpy as np
from scipy import special

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.arrays import Floats, Ints
from fusedapp.data.bend_search import log_p_of_f
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.labels import as_clusters, combined
from fusedapp.losses.of_likelihood import LikelihoodLoss

LOG_LEVEL = float(np.log(0.002))
_CLIPPED_AT = 2.5  # robust standard deviations
_ROWS_A_COMPONENT, _MOST_COMPONENTS = 12, 40
_LEAST_SPARE = 8


class Leftover:
    def __init__(self, data: Dataset, found: Evidence, sites: Floats | None) -> None:
        n, loss = data.n, found._loss
        eta = found._exposed_eta(data.X, data.covariates, data.exposure)
        self.roots, self.errors = np.ones(n), data.y - eta
        if isinstance(loss, LikelihoodLoss):
            self.roots = np.sqrt(np.maximum(loss.variance(eta), 1e-3))
            self.errors = (data.y - loss.mean(eta)) / self.roots
            clipped = self.errors.clip(*(4 * self.errors.std() * np.array([-1, 1])))
        else:
            self.errors = self.errors - np.median(self.errors)
            # Two estimates of the spread, since most errors may be 0.
            reach = _CLIPPED_AT * max(np.quantile(abs(self.errors), [0.5, 0.9]) / [0.67, 1.64])
            clipped = self.errors.clip(-reach, reach)
        X = data.X - data.X.mean(axis=0)
        effects = np.einsum("ngp,gp->np", X, found.coef)
        # The covariates are in every model that is compared, so their part may stay out.
        self.response = self.roots * effects.sum(axis=1) + clipped
        covariates = data._covariate_columns
        self.given = np.column_stack([np.ones(n), covariates - covariates[:1]])
        self.effects = np.column_stack([effects, X.sum(axis=1)])
        self._basis = self._span(np.hstack([self.given, self.effects, _components(X)]))
        self.clusters = None if data.clusters is None else combined(np.asarray(data.clusters))
        self._before = _rows_before(n, sites) if data.time_ordered else None
        self._whitened_basis = cache(
            lambda memory: _orthonormal(self._whitened(self._basis, memory))
        )
        # Without noise there is nothing left to explain, and nothing to test against.
        self.is_empty = bool(np.abs(clipped).max() <= 1e-6 * np.abs(self.response).max())

    def log_p(self, columns: Floats, beside: Floats | None = None, of_rows: bool = False) -> float:
        """Of these columns, beside the predictors. `of_rows` says that they vary in a cluster."""
        basis = self._basis
        if beside is not None:
            basis = np.hstack([basis, self._span(beside, basis)])
        further = self._span(columns, basis)
        spare = len(basis) - basis.shape[1] - further.shape[1]
        if self.is_empty or spare < _LEAST_SPARE or not further.shape[1]:
            return 0.0
        both = np.hstack([basis, further])
        memory = self._memory(self.response - both @ (both.T @ self.response))
        basis = (
            self._whitened_basis(memory)
            if beside is None
            else _orthonormal(self._whitened(basis, memory))
        )
        further = _orthonormal(self._whitened(further, memory), basis)
        response = self._whitened(self.response[:, None], memory)[:, 0]
        scores, size = further.T @ response, further.shape[1]
        rest = response - basis @ (basis.T @ response) - further @ scores
        variance = max(rest @ rest / spare, 1e-300)
        if self.clusters is not None and not of_rows:
            sizes = np.bincount(self.clusters)
            spare = min(spare, max(len(sizes) - size, _LEAST_SPARE))
            variance *= self._design_effect(rest)
        return log_p_of_f(scores @ scores / size / variance, size, spare)

    def aic(self, columns: Floats) -> float:
        """Of these columns in place of the predictors."""
        basis = self._span(np.hstack([self.given, columns]))
        rest = self.response - basis @ (basis.T @ self.response)
        rest = self._whitened(rest[:, None], self._memory(rest))[:, 0]
        units = len(rest) / self._design_effect(self.errors)
        return units * float(np.log(rest @ rest + 1e-300)) + 2 * basis.shape[1]

    def log_p_of_sharing(self, clusters: Ints, are_copies: bool) -> float:
        """That rows of one cluster have errors so alike by chance.

        A fit can take up the very error that copies share, so theirs includes what it explains.
        """
        sizes = np.bincount(clusters)
        is_shared = sizes[clusters] > 1
        labels = combined(clusters[is_shared])
        errors = (self.response if are_copies else self.errors)[is_shared]
        between, within = int(labels.max(initial=0)), len(labels) - int(labels.max(initial=0)) - 1
        if self.is_empty or between < 2:
            return 0.0
        ranks = special.ndtri((errors.argsort().argsort() + 0.5) / len(errors))
        means = (np.bincount(labels, ranks) / np.bincount(labels))[labels]
        inside = max(((ranks - means) ** 2).sum() / within, 1e-12)
        return log_p_of_f((means**2).sum() / between / inside, between, within)

    def _design_effect(self, errors: Floats) -> float:
        """How many rows say as much as one independent row would."""
        if self.clusters is None or not errors.any():
            return 1.0
        errors = errors - errors.mean()
        return max(1.0, float((np.bincount(self.clusters, errors) ** 2).sum() / (errors @ errors)))

    def _span(self, columns: Floats, known: Floats | None = None) -> Floats:
        return _orthonormal(columns * self.roots[:, None], known)

    def _memory(self, errors: Floats) -> float:
        if self._before is None or not errors.any():
            return 0.0
        has = self._before >= 0
        memory = errors[has] @ errors[self._before[has]] / (errors @ errors)
        return float(np.clip(np.ceil(20 * memory) / 20, 0, 0.95))  # so that tests share their work

    def _whitened(self, columns: Floats, memory: float) -> Floats:
        if self._before is None:
            return columns
        moved = columns - memory * columns[self._before]
        return np.where(self._before[:, None] >= 0, moved, columns * np.sqrt(1 - memory**2))


def _rows_before(n: int, sites: Floats | None) -> Ints:
    """For each row, the one before it at its site; −1 for none."""
    labels = np.zeros(n, dtype=np.int64) if sites is None else as_clusters(sites)
    order, before = np.argsort(labels, kind="stable"), np.full(n, -1)
    follows = np.diff(labels[order]) == 0
    before[order[1:][follows]] = order[:-1][follows]
    return before


def _components(X: Floats) -> Floats:
    """The leading ones, which leave room for an effect that the fit has shrunk."""
    spreads = np.sqrt(np.mean(X**2, axis=(0, 1)))
    rows = (X / np.where(spreads > 0, spreads, 1)).reshape(len(X), -1)
    most = min(len(rows) // _ROWS_A_COMPONENT, _MOST_COMPONENTS)
    if rows.shape[1] <= most:
        return rows
    # A sketch finds them at a cost in proportion to the size of X.
    sketch = rows @ np.random.default_rng(0).normal(size=(rows.shape[1], 2 * most + 5))
    basis = np.linalg.qr(rows @ (rows.T @ sketch))[0]
    return basis @ np.linalg.svd(basis.T @ rows, full_matrices=False)[0][:, :most]


def _orthonormal(columns: Floats, known: Floats | None = None) -> Floats:
    """A basis of these columns, less what the orthonormal `known` spans."""
    columns = columns / (np.linalg.norm(columns, axis=0) + 1e-300)
    if known is not None:
        columns = columns - known @ (known.T @ columns)
    squares, directions = np.linalg.eigh(columns.T @ columns)
    kept = squares > 1e-10
    return columns @ (directions[:, kept] / np.sqrt(squares[kept]))

"""Ridge and partial least squares, which a spectroscopist would try first.

Both are tuned by five-fold cross-validation of squared error. Each variable is scaled as a whole,
and the intercept and covariates are not shrunk.
"""

from collections.abc import Callable

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.model.profile import Profile
from fusedapp.model.resampling import folds_of
from fusedapp.model.sample import Sample

_MOST_COMPONENTS = 25
_SHRINKAGES = np.geomspace(1e2, 1e-12, 29)  # as shares of the largest eigenvalue

Candidates = Callable[[Floats, Floats], Floats]  # X, y → coefficients (columns, candidates)


def ridge(sample: Sample) -> Profile:
    return _tuned(sample, _ridge_path)


def pls(sample: Sample) -> Profile:
    return _tuned(sample, _pls_path)


def _ridge_path(X: Floats, y: Floats) -> Floats:
    left, sizes, right = np.linalg.svd(X, full_matrices=False)
    shrunk = sizes[:, None] / (sizes[:, None] ** 2 + _SHRINKAGES * (sizes[0] ** 2 or 1))
    return right.T @ (shrunk * (left.T @ y)[:, None])


def _pls_path(X: Floats, y: Floats) -> Floats:
    """With k components, least squares over the span of X'y, X'X X'y, … to k terms."""
    path = np.zeros((X.shape[1], _MOST_COMPONENTS))
    directions, scores = np.zeros((0, X.shape[1])), np.zeros((0, len(y)))
    residuals, first = y, np.linalg.norm(X.T @ y)
    for k in range(min(_MOST_COMPONENTS, *X.shape)):
        direction = X.T @ residuals
        if np.linalg.norm(direction) <= 1e-11 * first:
            break
        overlaps = scores @ (X @ direction)
        direction = direction - overlaps @ directions
        direction /= np.linalg.norm(X @ direction)
        directions, scores = np.vstack([directions, direction]), np.vstack([scores, X @ direction])
        path[:, k:] += (direction * (scores[-1] @ residuals))[:, None]
        residuals = y - X @ path[:, k]
    return path


def _tuned(sample: Sample, candidates: Candidates) -> Profile:
    scales = np.sqrt(sample.X.var(axis=0).mean(axis=0))
    scales = np.where(scales > 0, scales, 1)
    X = (sample.X / scales).reshape(sample.n, -1)
    extra = np.column_stack([np.ones((sample.n, int(sample.intercept))), sample.covariates])
    both = np.column_stack([sample.y, X])

    def fits(rows: np.ndarray | slice) -> tuple[Floats, Floats]:
        explained = np.linalg.lstsq(extra[rows], both[rows])[0]
        rest = both[rows] - extra[rows] @ explained
        coef = candidates(rest[:, 1:], rest[:, 0])
        return coef, explained[:, :1] - explained[:, 1:] @ coef

    coef, extra_coef = fits(slice(None))
    errors = np.zeros(coef.shape[1])
    folds = min(5, sample.order.units)
    for training, held in folds_of(sample.order, folds, 0, sample.covariates) if folds >= 4 else ():
        inner, inner_extra = fits(training)
        predicted = X[held] @ inner + extra[held] @ inner_extra
        errors += ((sample.y[held, None] - predicted) ** 2).sum(axis=0)
    best = errors.argmin()
    return Profile(
        coef=coef[:, best].reshape(sample.g, sample.p) / scales,
        intercept=float(extra_coef[0, best]) if sample.intercept else 0.0,
        covariate_coef=extra_coef[int(sample.intercept) :, best],
    )

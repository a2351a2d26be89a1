"""Rows that are near-copies of one another, as the scans of one specimen are."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fusedapp.arrays import Floats, Ints
from fusedapp.data.shaping.labels import combined

COPIES = "copies"  # as a cluster's name
_MOST_COPIES = 30
_GAP = 2.5  # between a row's furthest copy and its nearest stranger
_MOST_WORK = 2e10  # multiplications, past which only exact copies are looked for
_ROWS_AT_ONCE = 500


def copies(X: Floats, y: Floats) -> Ints:
    """A label for each row, which it shares with its copies."""
    n = len(X)
    exact = combined(np.array([hash(row.tobytes()) for row in X]))
    first = np.unique(exact, return_index=True)[1][exact]
    # A flat row, as of a week with no spend, is no specimen however often it comes.
    first = np.where(np.ptp(X, axis=1).any(axis=1) | (X.shape[1] == 1), first, np.arange(n))
    pairs = [np.stack([np.arange(n), first])]
    if n >= 8 and X.shape[1] > 3 and n * X.size <= _MOST_WORK:
        spreads = np.sqrt(X.var(axis=0).mean(axis=0))
        curves = (X - X.mean(axis=0)) / np.where(spreads > 0, spreads, 1)
        # Scans of one specimen may differ in their baseline.
        for rows in (curves, curves - curves.mean(axis=1, keepdims=True)):
            pairs += [_near(rows.reshape(n, -1), y, start) for start in range(0, n, _ROWS_AT_ONCE)]
    ends = np.hstack(pairs)
    graph = sparse.coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(n, n))
    return combined(connected_components(graph, directed=False)[1])


def _near(rows: Floats, y: Floats, start: int) -> Ints:
    """Pairs (2, m): neighbours before a gap, and neighbours with the very same response."""
    own = np.arange(start, min(start + _ROWS_AT_ONCE, len(rows)))
    squares = np.einsum("nc,nc->n", rows, rows)
    apart = np.sqrt((squares[own, None] + squares - 2 * rows[own] @ rows.T).clip(0))
    apart[np.arange(len(own)), own] = np.inf
    most = min(_MOST_COPIES, len(rows) // 4)
    nearest = np.argpartition(apart, most, axis=1)[:, : most + 1]
    nearest = np.take_along_axis(nearest, np.take_along_axis(apart, nearest, 1).argsort(axis=1), 1)
    sizes = np.take_along_axis(apart, nearest, 1)
    floor = 1e-6 * np.sqrt(squares.mean())
    gaps = sizes[:, 1:] / np.maximum(sizes[:, :-1], floor + 1e-300)
    is_copy = (np.arange(most) <= gaps.argmax(axis=1)[:, None]) & (gaps.max(axis=1) > _GAP)[:, None]
    is_copy &= sizes[:, :-1] > floor  # exact copies have been judged already
    # One laboratory value is given to each scan, so the rows that have it are the nearest.
    others = (y[own, None] == y).sum(axis=1) - 1
    is_same = np.logical_and.accumulate(y[nearest[:, :-1]] == y[own, None], axis=1)
    is_copy |= is_same & (is_same.sum(axis=1) == others)[:, None]
    which, rank = np.nonzero(is_copy)
    return np.stack([own[which], nearest[which, rank]])

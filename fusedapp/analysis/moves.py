"""Rank the neighbours of a segmentation cheaply, so that only the best need a refit."""

from collections.abc import Callable

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.model.sample import Sample
from fusedapp.solvers.design import Basis, row_norms

Changes = tuple[int, ...]


def promising_moves(
    sample: Sample,
    changes: Changes,
    residuals: Floats,
    weights: Floats,
    charge: Callable[[int], float],
) -> list[Changes]:
    """Each change dropped, each moved to its best place, and the best additions; best first.

    They are judged by weighted least squares, which is the likelihood to second order, and by
    the `charge` for their number of changes.
    """
    jumps, p, root = sample.design.jumps_after_first, sample.p, np.sqrt(weights)
    free = jumps.free.rows * root
    columns = Basis.spanning(free, row_norms(free)).remove_from(
        np.vstack([jumps.columns, sample.y]) * root
    )
    gram = columns @ columns.T
    gram[np.diag_indices(len(gram) - 1)] *= 1 + 1e-9  # collinear columns must not break a solve
    gram[np.diag_indices(len(gram) - 1)] += 1e-12 * (gram.diagonal()[:-1].max() or 1.0)
    index = np.arange(len(gram) - 1).reshape(-1, p)
    own_blocks = gram[index[:, :, None], index[:, None, :]]

    def left_over(kept: Changes) -> tuple[float, Floats]:
        """The sum of squares with these changes, and with each one more."""
        used = index[[j - 1 for j in kept]].ravel()
        explained = np.linalg.solve(np.linalg.cholesky(gram[np.ix_(used, used)]), gram[used])
        left = gram[-1] - explained[:, -1] @ explained
        by_jump = explained[:, :-1].T.reshape(len(index), p, len(used))
        blocks = own_blocks * (1 + 1e-9 * np.eye(p)) - by_jump @ by_jump.transpose(0, 2, 1)
        pulls = left[:-1].reshape(-1, p, 1)
        gains = (pulls * np.linalg.solve(blocks, pulls)).sum(axis=(1, 2))
        gains[[j - 1 for j in changes]] = -np.inf
        return left[-1], left[-1] - gains

    scores: dict[Changes, float] = {}
    for dropped in (None, *changes):
        kept = tuple(j for j in changes if j != dropped)
        squares, with_one_more = left_over(kept)
        if dropped is not None:
            scores[kept] = squares + charge(len(kept))
        for j in np.argsort(with_one_more)[:2]:
            if np.isfinite(with_one_more[j]):
                scores[tuple(sorted((*kept, int(j) + 1)))] = with_one_more[j] + charge(
                    len(kept) + 1
                )
    return sorted(scores, key=scores.__getitem__)

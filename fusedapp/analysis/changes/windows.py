"""Ranges of boundaries that probably hold a change."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

LEAST_PROBABILITY = 0.5
# A window must earn this, so that one uncertain change is not cut in two.
_WINDOW_COST = 0.4
# What a window of all the boundaries costs. On a short axis one boundary costs no more than 0.05.
_WIDTH_COST, _LEAST_BOUNDARIES = 0.8, 16
_MOST_ENDS = 2000


class Window(NamedTuple):
    """At least one change lies at first … last."""

    first: int
    last: int
    probability: float


def find_windows(changes: sparse.csr_array, level: float) -> list[Window]:
    """Disjoint windows, in order, each grown until it reaches `level` or gains too little.

    They maximise the sum of min(probability, level), less costs for their number and widths.
    """
    draws, g = changes.shape
    by_boundary = changes.tocsc()
    counts = np.diff(by_boundary.indptr)
    ends = np.sort(np.argsort(-counts, kind="stable")[: min(_MOST_ENDS, np.count_nonzero(counts))])
    step_cost = _WIDTH_COST / max(g - 1, _LEAST_BOUNDARIES)
    latest = np.full(draws, -1)  # each draw's last change so far, as an index into `ends`
    best: list[tuple[float, list[Window]]] = [(0.0, [])]
    values = np.zeros(len(ends) + 1)
    for i, last in enumerate(ends.tolist()):
        latest[by_boundary.indices[by_boundary.indptr[last] : by_boundary.indptr[last + 1]]] = i
        held = np.bincount(latest + 1, minlength=i + 2)[:0:-1].cumsum()[::-1] / draws
        # Among windows that reach the level and are as narrow, the likelier wins.
        worth = np.minimum(held, level) + 1e-6 * held - step_cost * (last - ends[: i + 1])
        totals = np.where(held >= min(LEAST_PROBABILITY, level), values[: i + 1] + worth, -np.inf)
        start = int(totals.argmax())
        value = float(totals[start]) - _WINDOW_COST * level / 0.9
        window = Window(int(ends[start]), last, float(held[start]))
        best.append((value, [*best[start][1], window]) if value > values[i] else best[i])
        values[i + 1] = best[-1][0]
    return best[-1][1]

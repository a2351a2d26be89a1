"""Responses of 0 that are no measurements, as on the days when a shop was closed."""

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.data.shaping.leaving_out import ZEROS
from fusedapp.names import count

_MOST_SHARE = 0.35
# The zeros must be this many times as common as the responses just above them.
_HEAPED = 4
_APART = 4  # the gap above 0, in spacings of the lowest other values


def suspect(case: Case) -> list[Suspicion]:
    """Dry days and small counts run down to 0. Leaving out those zeros would bias the fit."""
    data, is_zero = case.data, case.data.y == 0
    if data.y.min() < 0 or not 2 <= is_zero.sum() <= _MOST_SHARE * data.n:
        return []
    others = data.y[~is_zero]
    lowest = np.unique(others)[:11]
    is_heaped = np.sum(others <= np.quantile(others, 0.25) / 3) * _HEAPED <= is_zero.sum()
    if len(lowest) < 3 or not is_heaped or lowest[0] < _APART * np.diff(lowest).mean():
        return []
    return [
        Suspicion(
            kind="zeros",
            cause=f"The response is exactly 0 in {count(int(is_zero.sum()), data.observation)}, "
            f"from {data.index[is_zero.argmax()]} on, and otherwise at least {others.min():,.4g}. "
            "That looks like a closure or a gap.",
            proviso="Without the zeros",
            action=f"Leave out the {is_zero.sum():,} zeros",
            **case.leaving_out(is_zero, ZEROS),
        )
    ]

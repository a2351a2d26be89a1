"""A variable whose effect is not a straight line."""

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.analysis.doubts.leftover import LOG_LEVEL
from fusedapp.arrays import Floats
from fusedapp.data.bend_search import hats
from fusedapp.data.dataset import Dataset
from fusedapp.names import listed, split_unit

_SMOOTH_BELOW = 0.02  # twice the share of the variance that neighbouring groups do not share
_QUANTILES = (0.1, 0.3, 0.5, 0.7, 0.9, 0.97)
_MOST_VARIABLES, _ROWS_FOR_ALL = 8, 200


def suspect(case: Case) -> list[Suspicion]:
    """The search for bends then has the last word, with a stricter test of its own."""
    data, bends = case.whole, case.data._bends
    if case.recipe.preprocess or data.p > _MOST_VARIABLES or _is_a_spectrum(data):
        return []
    tested = {
        k: found
        for k in range(data.p)
        if not (bends and k in bends.flexible)
        and (found := _best_hinges(case, data.X[:, :, k]))[0] <= LOG_LEVEL
    }
    if not tested:
        return []
    names = listed([split_unit(data.variables[k])[0] for k in tested])
    is_one = len(tested) == 1
    return [
        Suspicion(
            kind="bend",
            cause=f"The effect of {names} is not a straight line."
            if is_one
            else f"The effects of {names} are not straight lines.",
            proviso=f"If {names} may bend",
            action=f"Let {names} bend",
            change={"bends": (*case.recipe.bends, *((case.column(k), None) for k in tested))},
            cured=data,
            bends=tuple(tested),
            columns=np.hstack([columns for _, columns in tested.values()]),
            log_p=min(log_p for log_p, _ in tested.values()),
        )
    ]


def _is_a_spectrum(data: Dataset) -> bool:
    """Its values are mostly baseline, so a bend at one of them would mean nothing."""
    centred = data.X - data.X.mean(axis=0)
    steps = np.diff(centred, axis=1)
    return not data.time_ordered and bool(np.sum(steps**2) < _SMOOTH_BELOW * np.sum(centred**2))


def _best_hinges(case: Case, values: Floats) -> tuple[float, Floats]:
    hinges = (np.maximum(values - at, 0) for at in np.quantile(values, _QUANTILES))
    tried = [hinge @ basis for hinge in hinges for basis in _bases(values.shape[1])]
    log_p, best = min((case.leftover.log_p(columns), i) for i, columns in enumerate(tried))
    # With rows to spare, all the hinges stand for the bend, which may lie between two.
    return log_p, np.hstack(tried[1::2]) if len(values) > _ROWS_FOR_ALL else tried[best]


def _bases(g: int) -> list[Floats]:
    """One level for all the groups; and hat functions, closest where lags change fastest."""
    return [
        np.ones((g, 1)),
        hats(g, np.array([0, g**0.4 - 1, (g - 1) / 3, (g - 1) * 2 / 3, g - 1])),
    ]

"""A count, or a yes or no, that is fitted as a number."""

from dataclasses import replace

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.analysis.doubts.leftover import LOG_LEVEL

# Large counts that vary little are as good as a number.
_TIED_FROM, _SKEWED_FROM = 0.1, 1.0


def suspect(case: Case) -> list[Suspicion]:
    data, recipe = case.whole, case.recipe
    values, times = np.unique(data.y, return_counts=True)
    is_whole = values[0] >= 0 and not (values % 1).any()
    if data.response_kind != "number" or recipe.log_response or not is_whole or len(values) < 3:
        return []
    if values[0] > 1 or (
        times.max() < _TIED_FROM * data.n and data.y.std() < _SKEWED_FROM * data.y.mean()
    ):
        return []
    # Left to itself, a count is added up over its period.
    is_summary = " of " in data.response and recipe.aggregate != "sum"
    return [
        Suspicion(
            kind="counts",
            cause=f"The response looks like a count, with a median of {np.median(data.y):,.0f} "
            f"and up to {values[-1]:,.0f}, but is fitted as a number.",
            proviso="Fitted as a count",
            action="Fit it as a count",
            change={"response_kind": "count"}
            | ({"aggregate": recipe.aggregate} if is_summary else {}),
            cured=replace(data, response_kind="count"),
            log_p=-np.inf if times.max() > data.n / 2 else LOG_LEVEL,  # a median that cannot move
        )
    ]

"""Which of two labels is the event."""

import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from fusedapp.errors import InputError
from fusedapp.names import fold, listing

_EVENT = re.compile(r"y|yes|t|true|ja|oui|s[ií]|case|event|present|pos|positive|dead|died|ill|sick")
_NO_EVENT = re.compile(
    r"n|no|f|false|nein|non|none|control|absent|neg|negative|alive|survived|healthy|normal|ok"
)
_DENIAL = re.compile(r"(no|not|non|un)[-_]?")


def event_among(labels: Sequence[Any]) -> Any:
    """Of one or two labels: the one whose word says so, or else the later in order."""
    if all(isinstance(label, Real | np.bool_) for label in labels):
        return max(labels) if any(labels) else 1
    words = [fold(str(label)) for label in labels]

    def rank(label: Any) -> tuple[int, str]:
        word = fold(str(label))
        denies = any(_DENIAL.fullmatch(word.removesuffix(w)) for w in words if w != word)
        return bool(_EVENT.fullmatch(word)) - bool(_NO_EVENT.fullmatch(word) or denies), word

    return max(labels, key=rank)


def too_many_labels(what: str, commonest_first: Sequence[Any]) -> InputError:
    return InputError(
        f"A yes or no has two labels, but {what} has {len(commonest_first):,}: "
        f"{listing(commonest_first, 5)}. Merge them into two, or mark the others as missing and "
        "leave those observations out. If they are amounts, fit a count or a number."
    )


def as_events(y: Any) -> tuple[Any, Any]:
    """y as 1 for the event, 0 for the other label and NaN where missing; and the event's label."""
    if np.ma.is_masked(y):
        return y, None  # for the check of y to refuse
    if isinstance(y, np.ndarray) and y.dtype.kind in "biuf" and ((y == 0) | (y == 1)).all():
        return y, 1
    import pandas as pd  # slow to import, and knows every kind of missing value

    array = np.asarray(y, dtype=object)
    try:
        codes, found = pd.factorize(array.ravel())
    except TypeError:
        raise InputError("y must hold one of two labels for each observation.") from None
    labels = list(found)
    if len(labels) > 2:
        order = np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")
        raise too_many_labels("y", [labels[k] for k in order])
    event = event_among(labels)
    is_event = codes == (labels.index(event) if event in labels else 2)
    return np.where(codes < 0, np.nan, is_event).reshape(array.shape), event

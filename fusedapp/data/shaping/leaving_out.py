"""Observations that the user sets aside, by their labels."""

from collections.abc import Sequence

import numpy as np

from fusedapp.arrays import Floats, Mask
from fusedapp.errors import InputError
from fusedapp.names import fold, quote

ZEROS = "zeros"
SET_ASIDE = "set aside on request"
_THROUGH = ".."


def named_rows(names: Sequence[str], labels: Sequence[str], y: Floats) -> Mask:
    """A name is a label, a range "FIRST..LAST" of them, or "zeros" for each response of 0."""
    known = [fold(label) for label in labels]
    named = np.zeros(len(known), dtype=bool)
    for name in names:
        first, _, last = fold(name).partition(_THROUGH)
        if fold(name) in known:
            named |= np.array(known) == fold(name)
        elif fold(name) == ZEROS:
            named |= y == 0
        elif first in known and last in known:
            start, stop = sorted([known.index(first), known.index(last)])
            named[start : stop + 1] = True
        else:
            raise InputError(
                f"There is no observation {quote(name)} to leave out. Name one like "
                f"{quote(labels[0])}, a range like {quote(_THROUGH.join(labels[:3:2]))}, or "
                f"{quote(ZEROS)}."
            )
    return named


def names_of(rows: Mask, labels: Sequence[str], as_ranges: bool) -> tuple[str, ...]:
    """The reverse of `named_rows`."""
    if not as_ranges:
        return tuple(dict.fromkeys(labels[i] for i in np.flatnonzero(rows).tolist()))
    runs = np.flatnonzero(np.diff(rows, prepend=False, append=False)).reshape(-1, 2)
    return tuple(
        _THROUGH.join(dict.fromkeys([labels[start], labels[stop - 1]])) for start, stop in runs
    )

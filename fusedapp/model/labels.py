"""pandas labels: columns are matched by name, and rows by position."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from fusedapp.errors import InputError, warn_of
from fusedapp.names import listing

Names = tuple[Hashable, ...]


class Columns(NamedTuple):
    """None where an array had no names."""

    X: Names | None = None
    covariates: Names | None = None

    @classmethod
    def of(cls, X: Any, covariates: Any) -> "Columns":
        return cls(_names(X), _names(covariates))


def _names(values: Any) -> Names | None:
    return tuple(values.columns) if hasattr(values, "iloc") and np.ndim(values) == 2 else None


def by_name(what: str, values: Any, fitted: Names | None) -> Any:
    """A DataFrame's columns in the order in which they were fitted."""
    given = _names(values)
    if given is None or fitted is None or given == fitted:
        return values
    places = {name: k for k, name in enumerate(given)}
    missing = [name for name in fitted if name not in places]
    if not missing and len(places) == len(given) and len(set(fitted)) == len(fitted):
        return values.iloc[:, [places[name] for name in fitted]]
    cause = f"lacks the fitted columns {listing(missing, 4)}" if missing else "repeats a name"
    if len(given) != len(fitted):
        raise InputError(f"{what} {cause}. Give it the columns that were fitted, once each.")
    warn_of([f"{what} {cause}, so its columns were matched by position. Check their order."])
    return values


def warn_if_misaligned(**parts: Any) -> None:
    """Rows are matched by position, which is seldom meant if one index is another, shuffled."""
    indexes = [(name, part.index) for name, part in parts.items() if hasattr(part, "iloc")]
    for name, index in indexes[1:]:
        first, theirs = indexes[0]
        is_other = len(index) == len(theirs) and not index.equals(theirs)
        if is_other and set(index) == set(theirs):
            words = (
                f"{first} and {name} have the same index labels in another order, but rows are "
                f"matched by position. To match them by label, pass {name}.loc[{first}.index]."
            )
            warn_of([words])

"""A column's numbers, with missing-value codes removed and likely ones reported."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.data.ambiguity import Advice
from fusedapp.data.reading.table import Table
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote

_ALWAYS_SUSPECT = (-200.0, -999.0, -9999.0)
# These are also ordinary readings, so they count only when far from the others.
_SUSPECT_IF_FAR = (
    *(-99.0, -99.9, -99.99, -999.9, -999.99, -9999.9, -99999.0, -999999.0, -32768.0),
    *(99.9, 999.0, 999.9, 9999.0, 9999.9, 99999.0, 999999.0, 32767.0, 65535.0),
)
_LARGEST = 1e100


class ValueReader:
    """Reads columns at the given rows, and gathers what the user should know about them."""

    def __init__(
        self, table: Table, rows: Ints, missing: tuple[float, ...], site: str = ""
    ) -> None:
        self.table = table
        self.rows = rows
        self.missing = missing
        self.site = site  # a category, even if it is numbered
        self._coded: dict[str, int] = {}
        self._suspects: dict[float, dict[str, int]] = {}
        self._unreadable: dict[str, tuple[int, int, str]] = {}

    def numbers(self, name: str) -> Floats:
        """NaN where a value is missing."""
        column = self.table.frame[name]
        if column.dtype.kind != "f":
            words = column.dropna().astype("str")
            words = words[~words.str.fullmatch(r"-?\d+")] if column.dtype.kind != "M" else words
            example = f", such as {quote(words.iloc[0])}" if len(words) else ""
            raise InputError(
                f"{quote(name)} holds text or dates{example}. Choose a column of numbers, or "
                "check the decimal mark."
            )
        values = column.to_numpy()[self.rows]
        if (coded := _equal_to_any(values, self.missing)).any():
            self._coded[name] = int(coded.sum())
            values[coded] = np.nan
        if (huge := np.abs(values) > _LARGEST).any():
            row = self.rows[huge][0]
            raise InputError(
                f"{quote(name)} holds {values[huge][0]:g} ({self.table.where(row, name)}"
                "), which is too large to fit. Correct it, or make it a missing-value code."
            )
        self._find_suspects(name, values)
        if name in self.table.unreadable:
            cells = self.table.unreadable[name]
            if len(cells := cells[cells.index.isin(self.rows)]):
                self._unreadable[name] = len(cells), cells.index[0], cells.iloc[0]
        return values

    def summary(self, columns: Iterable[str], aggregate: str) -> Floats:
        """Over a family's columns; NaN unless all have a value."""
        return getattr(np, aggregate)([self.numbers(name) for name in columns], axis=0)

    def _find_suspects(self, name: str, values: Floats) -> None:
        suspect = _equal_to_any(values, _ALWAYS_SUSPECT + _SUSPECT_IF_FAR)
        if not suspect.any():
            return
        others = values[~suspect & ~np.isnan(values)]
        low, high = (others.min(), others.max()) if others.size else (0, 0)
        margin = (high - low) / 2
        for code, times in zip(*np.unique(values[suspect], return_counts=True), strict=True):
            if code in _ALWAYS_SUSPECT or not low - margin <= code <= high + margin:
                self._suspects.setdefault(float(code), {})[name] = int(times)

    @property
    def notes(self) -> list[str]:
        if not self._coded:
            return []
        codes = " or ".join(f"{code:g}" for code in self.missing)
        return [f"{count(sum(self._coded.values()), 'value')} of {codes} counted as missing."]

    @property
    def warnings(self) -> list[str]:
        found: list[str] = [
            Advice.of(
                f"{code:g} occurs {count(sum(columns.values()), 'time')} in {listing(columns, 4)}, "
                "and is used as a real value. If it means “missing”, make it a missing-value code "
                f"(--missing {code:g}).",
                {f"Count {code:g} as missing": {"missing": (*self.missing, code)}},
            )
            for code, columns in self._suspects.items()
        ]
        if self._unreadable:
            total = sum(cells for cells, _, _ in self._unreadable.values())
            name, (_, row, text) = next(iter(self._unreadable.items()))
            found.append(
                f"{count(total, 'cell')} of {listing(self._unreadable, 4)} held no usable number "
                f"and counted as missing, such as {quote(text)} ({self.table.where(row, name)})."
            )
        return found


def is_a_usual_code(value: float) -> bool:
    return value in _ALWAYS_SUSPECT + _SUSPECT_IF_FAR


def _equal_to_any(values: Floats, codes: tuple[float, ...]) -> np.ndarray:
    if not codes:
        return np.zeros(len(values), dtype=bool)
    known = _in_both_precisions(codes)
    return known[np.searchsorted(known[:-1], values)] == values


@lru_cache(maxsize=8)
def _in_both_precisions(codes: tuple[float, ...]) -> Floats:
    """Sorted. In single precision, -999.9 is stored as -999.900024."""
    with np.errstate(over="ignore"):
        return np.unique(np.r_[codes, np.array(codes, dtype=np.float32)])

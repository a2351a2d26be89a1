"""A file's cells under their column names, before any is taken for a number."""

import datetime as dt
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from fusedapp.arrays import Floats, Ints

# A spreadsheet stores 24:00 as the day after its day zero, which is in 1899 or in 1904.
_DAYS_ONE = (dt.date(1900, 1, 1), dt.date(1904, 1, 2))


class Cells(NamedTuple):
    """One column. A workbook's may hold both text and true numbers."""

    text: pa.Array
    numbers: Floats | None = None


@dataclass(kw_only=True)
class Grid:
    names: list[str]
    columns: list[Cells | pd.Series]  # a Series is already typed: numbers or time stamps
    lines: Ints  # where each row is in the file
    row_word: str  # "line" or "row"
    usual_decimal: str | None = None  # what the format implies, if the numbers do not tell
    axis: str = ""  # what the positions in the column names are, if a transposed file said
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)


def cells_from_objects(values: Iterable[object]) -> Cells:
    values = list(values)
    if set(map(type, values)) == {float}:
        return Cells(pa.nulls(len(values), pa.large_string()), np.array(values))
    text: list[str | None] = []
    found: list[float] = []
    for value in with_late_hours(values):
        if type(value) is float or isinstance(value, numbers.Real | Decimal):
            text.append(None)
            found.append(np.inf if isinstance(value, int) and abs(value) > 1e308 else float(value))
        else:
            text.append(cell_text(value))
            found.append(np.nan)
    return Cells(pa.array(text, pa.large_string()), np.array(found, dtype=float))


def with_late_hours(cells: Sequence[object]) -> Sequence[object]:
    """Among times of day, a spreadsheet's first date is 24:00. Elsewhere it is a date."""
    kinds = set(map(type, cells))
    if dt.time not in kinds or not any(issubclass(kind, dt.date) for kind in kinds):
        return cells

    def late(cell: object) -> object:
        if not isinstance(cell, dt.date) or cell is pd.NaT:
            return cell
        stamp = pd.Timestamp(cell).tz_localize(None)
        return stamp - stamp.normalize() + dt.timedelta(1) if stamp.date() in _DAYS_ONE else cell

    return [late(cell) for cell in cells]


def cell_text(value: object) -> str:
    """A cell as a CSV would hold it, with dates and times in ISO form."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        return f"{value:.15g}"
    return str(value)


def letters(j: int) -> str:
    """A spreadsheet's name for column j. A number would make unnamed columns look ordered."""
    return (letters(j // 26 - 1) if j >= 26 else "") + chr(65 + j % 26)

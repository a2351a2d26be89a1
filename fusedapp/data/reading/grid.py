"""A file's cells under their column names, before any is taken for a number."""

import datetime as dt
import numbers
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from fusedapp.arrays import Floats, Ints
from fusedapp.data.reading.numerals import TextColumn

# A spreadsheet stores 24:00 as the day after its day zero, which is in 1899 or in 1904.
_DAYS_ONE = (dt.date(1900, 1, 1), dt.date(1904, 1, 2))


class Cells(NamedTuple):
    """One column. A workbook's may hold both text and true numbers."""

    text: pa.Array
    numbers: Floats | None = None


Column: TypeAlias = Cells | pd.Series  # a Series is already typed: numbers or time stamps


class Part(NamedTuple):
    """One of several stacked files. Their lines are numbered on, so that no two are equal."""

    offset: int  # what was added to the numbers of its lines
    member: str


@dataclass(kw_only=True)
class Grid:
    names: list[str]
    columns: list[Column]
    lines: Ints  # where each row is in the file
    row_word: str  # "line" or "row"
    parts: tuple[Part, ...] = ()
    sheet_word: str = "table"  # or "sheet"
    usual_decimal: str | None = None  # what the format implies, if the numbers do not tell
    axis: str = ""  # what the positions in the column names are, if a transposed file said
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: list[tuple[str, str]] = field(default_factory=list)

    def where(self, row: int) -> str:
        return place(self.lines[row], self.row_word, self.parts)


def place(line: int, row_word: str, parts: Sequence[Part]) -> str:
    """As in "line 7", or "2019.csv, line 7" where files were stacked."""
    if not parts:
        return f"{row_word} {line}"
    offset, member = parts[bisect_left(parts, line, key=lambda part: part.offset) - 1]
    return f"{member}, {row_word} {line - offset}"


def as_cells(column: Column, rows: int) -> Cells:
    nothing = np.full(rows, np.nan)
    if isinstance(column, Cells):
        return Cells(column.text, nothing if column.numbers is None else column.numbers)
    if column.dtype.kind == "f":
        return Cells(pa.nulls(rows, pa.large_string()), column.to_numpy())
    return Cells(pa.array(map(cell_text, column), pa.large_string()), nothing)


def is_used(cells: Cells) -> bool:
    has_numbers = cells.numbers is not None and not np.isnan(cells.numbers).all()
    return has_numbers or (len(cells.text) > 0 and bool(TextColumn.of(cells.text).present.any()))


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

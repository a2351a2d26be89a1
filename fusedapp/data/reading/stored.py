"""What the files of R, Stata, SAS and MATLAB share: named tables, of which one is unpacked."""

import datetime as dt
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fusedapp import names
from fusedapp.arrays import Floats, Ints
from fusedapp.data import limits
from fusedapp.data.reading.decoding import guess_encoding
from fusedapp.data.reading.grid import Cells, Column, Grid, cell_text, letters
from fusedapp.errors import InputError

DAY = 86_400
YEAR_1960 = -3653 * DAY  # from which Stata and SAS count
_LAST_SECOND = 253_402_300_799  # of the year 9999
_FIRST_SECOND = -62_135_596_800


class StoredTable(NamedTuple):
    """Its size is known before `grid` makes any column."""

    parts: tuple[str, ...]  # its name, or those of the arrays that stand side by side in it
    rows: int
    width: int
    grid: Callable[[], Grid]

    @property
    def name(self) -> str:
        return ", ".join([*self.parts[:3], "…"] if len(self.parts) > 3 else self.parts)


@dataclass
class Contents:
    tables: list[StoredTable] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)  # the names of what is no table
    cure: str = "Export the data again."  # for a file with no table


def chosen_grid(contents: Contents, sheet: str | None) -> tuple[Grid, str, tuple[str, ...]]:
    """The table that is asked for or else the largest, its name, and the names of all."""
    tables = contents.tables
    if not tables:
        only = f", only {names.listing(contents.ignored, 6)}" if contents.ignored else ""
        raise InputError(f"The file holds no table that can be read{only}. {contents.cure}")
    if sheet is None:
        table = max(tables, key=lambda table: table.rows * table.width)
    else:
        known = {part: table for table in tables for part in table.parts}
        known |= {table.name: table for table in tables}
        table = known[names.require(sheet, list(known), "table")]
    limits.check_table_size(table.rows, table.width)
    grid = table.grid()
    if len(table.parts) > 1:
        grid.notes.append(
            f"{names.listing(table.parts, 6)} have {table.rows:,} rows each, and were put side by "
            "side."
        )
    if len(tables) > 1 and sheet is None:
        others = names.listing((other.name for other in tables if other is not table), 6)
        note = f"Of {len(tables):,} tables the largest, “{table.name}”, was read"
        grid.notes.insert(0, f"{note}. You can also choose {others}.")
    if contents.ignored:
        grid.notes.append(f"What is no table was ignored: {names.listing(contents.ignored, 6)}.")
    return grid, table.name, tuple(table.name for table in tables)


@contextmanager
def failure_reported(program: str, cure: str) -> Iterator[None]:
    """Given damaged bytes, the libraries raise errors of every kind."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The {program} file cannot be read. It may be damaged or cut short, or use a feature "
            f"that the reader lacks. Download it again, or {cure}."
        ) from error


def empty_grid(rows: int) -> Grid:
    return Grid(names=[], columns=[], lines=np.arange(rows) + 1, row_word="row", usual_decimal=".")


def add_column(grid: Grid, name: str, column: Column) -> None:
    if len(column.text if isinstance(column, Cells) else column) != len(grid.lines):
        raise ValueError("a column of another length than its table")
    grid.names.append(name)
    grid.columns.append(column)


def array_names(name: str, shape: Sequence[int], labels: Sequence[str] = ()) -> list[str]:
    """For the columns of an array, such that those of a matrix, or of one page, are a family."""
    if len(shape) > 2:
        pages = (f"{name} {letters(k)}" for k in range(shape[2]))
        return [each for page in pages for each in array_names(page, shape[:2], labels)]
    if labels:
        return [f"{name} {label}".strip() for label in labels]
    width = shape[1] if len(shape) > 1 else 1
    return [name] if width == 1 else [f"{name}_{j + 1}" for j in range(width)]


def text_of(values: Sequence[Any], encoding: str | None = None) -> pa.Array:
    """Bytes or None → text. Without a declared encoding it is guessed, as for a CSV."""
    if encoding is None:
        try:
            return pa.array(values, pa.large_binary()).cast(pa.large_string())
        except pa.ArrowInvalid:
            encoding = guess_encoding(b"\n".join(filter(None, values)))
    return pa.array(
        [None if value is None else value.decode(encoding, "replace") for value in values],
        pa.large_string(),
    )


class Labeller:
    """Codes → their labels. One long label in every row is small on disk, so all are measured."""

    def __init__(self) -> None:
        self._size = 0

    def __call__(self, labels: pa.Array, codes: Ints) -> Cells:
        """A negative code is missing."""
        rows = pa.array(codes, mask=codes < 0)
        self._size += pc.sum(pc.binary_length(labels).take(rows)).as_py() or 0
        limits.check_unpacked_size(self._size)
        return Cells(labels.take(rows))


def stamps(seconds: Floats) -> pd.Series:
    """From 1970. Whatever lies outside the calendar, such as infinity, is missing."""
    is_known = (seconds >= _FIRST_SECOND) & (seconds <= _LAST_SECOND)
    ticks = np.round(np.where(is_known, seconds, 0) * 1e3).astype("datetime64[ms]")
    return pd.Series(ticks.astype("datetime64[us]")).where(is_known)


def month_starts(months: Floats) -> pd.Series:
    """From January 1970."""
    is_known = np.abs(months) < 12 * 8000
    starts = np.where(is_known, months, 0).astype("datetime64[M]").astype("datetime64[s]")
    return stamps(np.where(is_known, starts.astype(float), np.nan))


def clock_times(seconds: Floats) -> Cells:
    """As a CSV would hold them, so that 24:00 stays 24:00."""
    times = [cell_text(dt.timedelta(seconds=s)) if abs(s) < 1e9 else None for s in seconds.tolist()]
    return Cells(pa.array(times, pa.large_string()))

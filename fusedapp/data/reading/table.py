"""A file or a DataFrame → a cleaned Table. Nothing here touches the disk."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Ints, Mask
from fusedapp.data import limits
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.reading import archives, formats, typed
from fusedapp.data.reading.cleaning import clean
from fusedapp.data.reading.grid import Grid
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.reading.transposing import transposed
from fusedapp.errors import InputError
from fusedapp.memory import Memory

__all__ = ["AmbiguousInputError", "ReadOptions", "Table", "read_table", "table_from_frame"]

_DETECT = ReadOptions()


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """Rows under distinct column names. Treat `frame` as read-only: results are cached."""

    frame: pd.DataFrame  # float64, datetime64 and str columns; missing values are NaN
    name: str
    lines: Ints  # each row's number in the file
    row_word: str = "row"  # what the file calls a row: "line" or "row"
    notes: tuple[str, ...] = ()  # how it was read
    warnings: tuple[str, ...] = ()
    skipped: tuple[tuple[str, str], ...] = ()  # (row's label, why it is not in `frame`)
    unreadable: Mapping[str, pd.Series] = field(default_factory=dict)  # text among numbers
    empty_columns: tuple[str, ...] = ()  # named in the file, but not in `frame`
    read_as: ReadOptions = _DETECT  # the options as given or detected
    sheets: tuple[str, ...] = ()
    members: tuple[str, ...] = ()
    axis: str = ""  # what the positions in the column names are, if a transposed file said
    responses: "Table | None" = None  # a second file, yet to be joined
    further: "tuple[Table, ...]" = ()  # files of more predictors or covariates, likewise
    link: Any = None  # what the join of the responses leaves for the builders
    first_weekday: int = 0  # of its weeks, where fitted data have settled that
    cell_lines: Mapping[str, Ints] = field(default_factory=dict)  # where not those of `lines`
    families: tuple[Any, ...] = ()  # of columns, where a step made them and need not guess
    clusters: Ints | None = None  # rows that were given one and the same response
    memory: Memory = field(default_factory=lambda: Memory(32), init=False, repr=False)
    # The tables made from this one. They are large, so few are kept.
    derived: Memory = field(default_factory=lambda: Memory(3), init=False, repr=False)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.frame.columns)

    @cached_property
    def numeric(self) -> tuple[str, ...]:
        """The names of the columns of numbers."""
        return tuple(name for name, kind in self.frame.dtypes.items() if kind.kind == "f")

    def column(self, name: str) -> str:
        """The table's own spelling of a name, whatever its case and spaces."""
        if names.match(name, self.columns) is None and names.match(name, self.empty_columns):
            raise InputError(f"The column {names.quote(name)} has no values. Choose another.")
        return names.require(name, self.columns, "column")

    def where(self, row: int | np.integer, column: str = "") -> str:
        return f"{self.row_word} {self.cell_lines.get(column, self.lines)[row]}"

    def keeping(self, kept: Mask) -> "Table":
        """These rows alone, numbered afresh."""
        position = np.cumsum(kept) - 1
        unreadable = {name: cells[kept[cells.index]] for name, cells in self.unreadable.items()}
        return replace(
            self,
            frame=self.frame[kept].reset_index(drop=True),
            lines=self.lines[kept],
            unreadable={name: c.set_axis(position[c.index]) for name, c in unreadable.items()},
        )


def read_table(content: bytes, name: str, options: ReadOptions = _DETECT) -> Table:
    """Read a file of any known format, plain or packed. The content tells which."""
    limits.check_file_size(len(content))
    content, members, member = archives.unpack(bytes(content), options.member)
    grid, found, sheets = formats.read_grid(content, options)
    if len(members) > 1 and options.member is None:
        grid.notes.insert(0, f"Of {len(members)} files in the zip, “{member}” was read.")
    table = _table(grid, name, replace(found, member=member))
    return replace(table, sheets=sheets, members=members)


def table_from_frame(
    df: pd.DataFrame, name: str = "DataFrame", options: ReadOptions = _DETECT
) -> Table:
    """Clean a DataFrame as a file would be. Its rows are counted from 1."""
    if (
        options.transpose
        and isinstance(df, pd.DataFrame)
        and not df.index.equals(pd.RangeIndex(len(df)))
    ):
        df = df.reset_index(allow_duplicates=True)
    return _table(typed.grid_from_frame(df), name, options)


def _table(grid: Grid, name: str, options: ReadOptions) -> Table:
    if options.transpose:
        grid = transposed(grid, options.decimal)
    cleaned = clean(grid, options.decimal)
    return Table(
        frame=cleaned.frame,
        name=name,
        lines=cleaned.lines,
        row_word=grid.row_word,
        notes=tuple(grid.notes),
        warnings=tuple(grid.warnings),
        skipped=tuple(grid.skipped),
        unreadable=cleaned.unreadable,
        empty_columns=cleaned.empty_columns,
        axis=grid.axis,
        read_as=replace(options, decimal=cleaned.decimal),
    )

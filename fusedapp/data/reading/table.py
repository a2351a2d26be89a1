"""A file or a DataFrame → a cleaned Table. Nothing here touches the disk."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Ints, Mask
from fusedapp.data import limits
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.reading import archives, formats, members, typed
from fusedapp.data.reading.cleaning import clean
from fusedapp.data.reading.grid import Grid, Part, place
from fusedapp.data.reading.member_columns import add_member_columns
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.reading.stacking import stacked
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
    parts: tuple[Part, ...] = ()  # the files that were stacked, through which `lines` count on
    notes: tuple[str, ...] = ()  # how it was read
    warnings: tuple[str, ...] = ()
    skipped: tuple[tuple[str, str], ...] = ()  # (row's label, why it is not in `frame`)
    unreadable: Mapping[str, pd.Series] = field(default_factory=dict)  # text among numbers
    empty_columns: tuple[str, ...] = ()  # named in the file, but not in `frame`
    read_as: ReadOptions = _DETECT  # the options as given or detected
    sheets: tuple[str, ...] = ()
    sheet_word: str = "table"  # what the file calls one of them: "sheet" or "table"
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
        if names.match(name, self.columns) is None:
            if names.match(name, self.empty_columns):
                raise InputError(f"The column {names.quote(name)} has no values. Choose another.")
            others = [sheet for sheet in self.sheets if sheet != self.read_as.sheet]
            arrays = [array for sheet in others for array in sheet.split(", ")]
            if self.sheet_word == "table" and (array := names.match(name, arrays)):
                raise InputError(
                    f"{names.quote(name)} is not in “{self.read_as.sheet}”, but in another of the "
                    f"file's tables. Choose that one (--sheet '{array}')."
                )
        return names.require(name, self.columns, "column")

    def where(self, row: int | np.integer, column: str = "") -> str:
        return place(self.cell_lines.get(column, self.lines)[row], self.row_word, self.parts)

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
    package = archives.Package(bytes(content))
    chosen = members.chosen(options.member, package.members) if package.members else []
    if len(chosen) > 1:
        grid, found, sheets = _read_stack(package, chosen, options)
    else:
        grid, found, sheets = _read_one(package.unpacked(*chosen), options)
        found = replace(found, member=chosen[0] if chosen else options.member)
    if len(package.members) > 1 and options.member is None:
        grid.notes.insert(0, f"Of {len(package.members)} files in the zip, “{chosen[0]}” was read.")
        grid.warnings += members.advice_to_stack(package.alike(chosen[0]), package.members, *chosen)
    return replace(_table(grid, name, found), sheets=sheets, members=package.members)


def _read_one(content: bytes, options: ReadOptions) -> formats.Read:
    grid, found, sheets = formats.read_grid(content, options)
    return transposed(grid, options.decimal) if options.transpose else grid, found, sheets


def _read_stack(package: archives.Package, chosen: list[str], options: ReadOptions) -> formats.Read:
    """What is told of how they were read is the first file's."""
    limits.check_file_count(len(chosen))
    limits.check_unpacked_size(package.declared_size(chosen))
    found: list[formats.Read] = []

    def each() -> Iterator[tuple[str, Grid]]:
        size = 0
        for member in chosen:
            with about(f"“{member}”"):
                content = package.unpacked(member)
            limits.check_unpacked_size(size := size + len(content))
            with about(f"“{member}”"):
                found.append(_read_one(content, options))
            yield member, found[-1][0]

    return stacked(each()), *found[0][1:]


@contextmanager
def about(file: str) -> Iterator[None]:
    """With several files, a message must say which it means."""
    try:
        yield
    except InputError as error:
        error.args = (f"In {file}: {error}",)
        raise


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
    grid = typed.grid_from_frame(df)
    return _table(transposed(grid, options.decimal) if options.transpose else grid, name, options)


def _table(grid: Grid, name: str, options: ReadOptions) -> Table:
    cleaned = clean(grid, options.decimal)
    if grid.parts:  # a transposed table starts with its samples' names
        at = int(options.transpose)
        grid.notes += add_member_columns(cleaned.frame, cleaned.lines, grid.parts, at)
    return Table(
        frame=cleaned.frame,
        name=name,
        lines=cleaned.lines,
        row_word=grid.row_word,
        parts=grid.parts,
        sheet_word=grid.sheet_word,
        notes=tuple(grid.notes),
        warnings=tuple(grid.warnings),
        skipped=tuple(grid.skipped),
        unreadable=cleaned.unreadable,
        empty_columns=cleaned.empty_columns,
        axis=grid.axis,
        read_as=replace(options, decimal=cleaned.decimal),
    )

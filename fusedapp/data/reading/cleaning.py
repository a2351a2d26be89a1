"""A Grid → a DataFrame of numbers, time stamps and text, without empty rows or totals."""

import re
import unicodedata
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data import limits
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.reading.grid import Cells, Grid, letters
from fusedapp.data.reading.numerals import TextColumn
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote

_SUMMARY = re.compile(
    r"(?:grand |sub)?(?:totals?|totale|sum|summe|gesamt|average|avg|mean|median|min(?:imum)?|"
    r"max(?:imum)?|std|итого|合计|合計|합계)\W*",
    re.IGNORECASE,
)
_NO_ROWS = "The table has column names but no rows of data. Export the data again."
_MAX_SUMMARY_ROWS = 6
_MAX_LINES_IN_A_NAME = 20


class Cleaned(NamedTuple):
    frame: pd.DataFrame
    lines: Ints
    unreadable: dict[str, pd.Series]  # by numeric column: the text of cells that are no number
    empty_columns: tuple[str, ...]
    decimal: str | None


def clean(grid: Grid, decimal: str | None) -> Cleaned:
    """What was done is added to the grid's notes and skipped rows."""
    if not len(grid.lines):
        raise InputError(_NO_ROWS)
    names = _distinct_names(grid)
    columns, unreadable, decimal = _typed_columns(grid, names, decimal)

    filled = np.zeros(len(grid.lines), dtype=bool)
    empty = []
    for name, given in zip(names, grid.names, strict=True):
        present = pd.notna(getattr(columns[name], "array", columns[name]))
        filled |= present
        if name in unreadable:
            filled[unreadable[name].index] = True
        elif not present.any():
            del columns[name]
            empty += [name] if given.strip() else []
    if not filled.any():
        raise InputError(_NO_ROWS)
    if empty:
        grid.notes.append(f"Columns with no values were ignored: {listing(empty)}.")
    if not filled.all():
        grid.notes.append(f"{count((~filled).sum(), 'empty row')} ignored.")

    frame = pd.DataFrame(columns)
    for row in _summaries(grid, frame, unreadable, filled):
        filled[row] = False
        grid.skipped.append((grid.where(row), "a total or other summary"))
    limits.check_table_size(int(filled.sum()), 1)
    position = np.cumsum(filled) - 1
    for name, cells in unreadable.items():
        cells = cells[filled[cells.index]]
        unreadable[name] = cells.set_axis(position[cells.index])
    frame = frame if filled.all() else frame[filled].reset_index(drop=True)
    return Cleaned(frame, grid.lines[filled], unreadable, tuple(empty), decimal)


def _distinct_names(grid: Grid) -> list[str]:
    names: dict[str, None] = {}
    repeated = []
    for j, given in enumerate(grid.names):
        if given.count("\n") >= _MAX_LINES_IN_A_NAME:
            raise InputError(
                f"The name of column {letters(j)}, {quote(given)}, runs over many lines. Look for "
                "a quotation mark that is not closed."
            )
        name = " ".join(unicodedata.normalize("NFC", given).split()) or f"column {letters(j)}"
        if name in names:
            repeated.append(name)
        while name in names:
            name = f"{name} (column {letters(j)})"
        names[name] = None
    if repeated:
        grid.warnings.append(
            f"Several columns are called {listing(dict.fromkeys(repeated))}. The name means the "
            "first of them, and the others have their column's letter added."
        )
    return list(names)


def _typed_columns(
    grid: Grid, names: list[str], decimal: str | None
) -> tuple[dict[str, Any], dict[str, pd.Series], str | None]:
    columns: dict[str, Any] = dict.fromkeys(names)  # each a Series, or an array of numbers
    unreadable: dict[str, pd.Series] = {}
    numeric: dict[str, tuple[TextColumn, Floats | None]] = {}
    texts = [cells.text for cells in grid.columns if isinstance(cells, Cells)]
    examined = TextColumn.each_of(texts, len(grid.lines))
    for name, cells in zip(names, grid.columns, strict=True):
        if not isinstance(cells, Cells):
            columns[name] = cells
            continue
        text = next(examined)
        typed = np.zeros(len(grid.lines), bool) if cells.numbers is None else _known(cells.numbers)
        if 2 * (text.numeral | typed).sum() > (text.present | typed).sum():
            numeric[name] = text, cells.numbers
            continue
        columns[name] = text.text()
        if cells.numbers is not None and typed.any():
            columns[name][typed] = [f"{value:.15g}" for value in cells.numbers[typed]]

    evident = {name: text.evident_decimal() for name, (text, _) in numeric.items()}
    marks = set(evident.values()) - {None}
    common = next(iter(marks)) if len(marks) == 1 else None
    for name, (text, numbers) in numeric.items():
        mark = decimal or evident[name] or common or _settle(text, name, grid)
        values = text.numbers(mark)
        if (bad := text.present & np.isnan(values)).any():
            unreadable[name] = text.text()[bad]
        if numbers is not None:
            values = np.where(_known(numbers), numbers, values)
        columns[name] = values

    for name, column in columns.items():
        if column.dtype.kind == "f" and (infinite := np.isinf(np.asarray(column))).any():
            found = pd.Series(column)[infinite].astype("str")
            unreadable[name] = pd.concat([unreadable.get(name), found]).sort_index()
            columns[name] = np.where(infinite, np.nan, column)
    return columns, unreadable, decimal or common


def _known(numbers: Floats) -> Mask:
    return ~np.isnan(numbers)


def _settle(text: TextColumn, name: str, grid: Grid) -> str:
    """The decimal mark of a column when no number in the file shows it."""
    ambiguous = text.first_ambiguous()
    if ambiguous is None:
        return "."
    row, cell = ambiguous
    if grid.usual_decimal is not None and grid.usual_decimal in cell:
        return grid.usual_decimal
    raise AmbiguousInputError(
        f"{quote(cell)} in {quote(name)} ({grid.where(row)}) may have decimals or "
        "a thousands separator, and the other numbers do not settle it. Say which decimal mark "
        "the file uses.",
        "decimal",
        {"Decimal point (1,234.5)": ".", "Decimal comma (1.234,5)": ","},
    )


def _summaries(
    grid: Grid, frame: pd.DataFrame, unreadable: dict[str, pd.Series], filled: Mask
) -> list[int]:
    """Each of several stacked files may close with its own."""
    if not grid.parts:
        return _summary_rows(frame, unreadable, np.flatnonzero(filled))
    starts = np.searchsorted(grid.lines, [part.offset for part in grid.parts[1:]], side="right")
    found = []
    for start, stop in pairwise([0, *starts, len(frame)]):
        own = {name: cells.loc[start : stop - 1] for name, cells in unreadable.items()}
        found += _summary_rows(frame[start:stop], own, start + np.flatnonzero(filled[start:stop]))
    return found


def _summary_rows(frame: pd.DataFrame, unreadable: dict[str, pd.Series], rows: Ints) -> list[int]:
    """The last rows, where they are labelled as a summary or are the sum of the rest."""
    labels = [frame[name] for name, kind in frame.dtypes.items() if kind == "str"]
    labels += unreadable.values()
    found = []
    for row in rows[:0:-1][:_MAX_SUMMARY_ROWS]:
        # A label that fills its column, such as "mean" or "max", is data.
        if any(
            _SUMMARY.fullmatch(str(column.get(row))) and (column == column[row]).sum() == 1
            for column in labels
        ):
            found.append(int(row))
    if not found and len(rows) > 5 and (numbers := frame.select_dtypes(float)).shape[1] > 1:
        values = numbers.to_numpy()
        last = values[rows[-1] - frame.index[0]]
        with np.errstate(all="ignore"):
            sums = np.isclose(2 * last, np.nansum(values, axis=0), rtol=1e-4, atol=0) & (last != 0)
        if sums.sum() > max(1, 0.6 * _known(last).sum()):
            found.append(int(rows[-1]))
    return found[::-1]

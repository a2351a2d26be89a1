"""A Grid with a column for each observation → one with a row for each."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from fusedapp.arrays import Floats
from fusedapp.data import limits
from fusedapp.data.reading.grid import Cells, Grid, as_cells, is_used, letters
from fusedapp.data.reading.numerals import TextColumn

_SAMPLE = "sample"
_UNIT = re.compile(r"(?i)(?<![a-z])(nm|[µμu]m|cm\^?[-−⁻][1¹]|1/cm|[kmg]?hz|ms)(?![a-z])")


def transposed(grid: Grid, decimal: str | None) -> Grid:
    """The first or last column names the new ones, unless it is an observation like the others."""
    rows = len(grid.lines)
    limits.check_table_size(len(grid.columns), rows)
    if not rows:
        return grid
    columns = [as_cells(column, rows) for column in grid.columns]
    # Some programs write the positions last.
    found = (
        (j, _row_names(columns[j], grid.names[j], decimal, j > 0)) for j in (0, len(columns) - 1)
    )
    at, names = next((pair for pair in found if pair[1]), (None, None))
    kept = [j for j, name in enumerate(grid.names) if j != at and (name or is_used(columns[j]))]
    columns, samples = (
        [columns[j] for j in kept],
        [grid.names[j] or f"column {letters(j)}" for j in kept],
    )
    text = pa.concat_arrays([cells.text for cells in columns] or [pa.nulls(0, pa.large_string())])
    numbers = np.array([cells.numbers for cells in columns]).reshape(-1, rows)
    starts = np.arange(len(columns)) * rows
    return replace(
        grid,
        names=[_SAMPLE, *(names or map(str, range(1, rows + 1)))],
        columns=[
            Cells(pa.array(samples, pa.large_string())),
            *(Cells(text.take(starts + i), numbers[:, i]) for i in range(rows)),
        ],
        lines=np.array(kept, dtype=np.int64) + 1,
        row_word="column",
        axis="" if at is None else grid.names[at],
        notes=[*grid.notes, "Each column of the file is an observation."],
    )


def runs_one_way(values: Floats) -> bool:
    """As wavelengths or days do, and measurements do not."""
    steps = np.diff(values[~np.isnan(values)])
    return steps.size > 0 and bool((steps > 0).all() or (steps < 0).all())


def _row_names(first: Cells, title: str, decimal: str | None, only_even: bool) -> list[str] | None:
    assert first.numbers is not None
    column = TextColumn.of(first.text)
    written = column.numbers(decimal or column.evident_decimal() or ".")
    values = np.where(np.isnan(first.numbers), written, first.numbers)
    is_number = ~np.isnan(values)
    if is_number.sum() > (column.present & ~is_number).sum() and not runs_one_way(values):
        return None
    steps = np.diff(values[is_number])
    if only_even and (len(steps) < 2 or np.ptp(steps) > 0.1 * np.abs(steps).max()):
        return None
    unit = found[1] if (found := _UNIT.search(title)) else ""
    return [
        f"{value:.10g} {unit}".strip() if numeric else words
        for value, numeric, words in zip(values, is_number, column.text().fillna(""), strict=True)
    ]

"""A Grid with a column for each observation → one with a row for each."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from fusedapp.arrays import Floats
from fusedapp.data import limits
from fusedapp.data.reading.grid import Cells, Grid, cell_text, letters
from fusedapp.data.reading.numerals import TextColumn

_SAMPLE = "sample"
_UNIT = re.compile(r"(?i)(?<![a-z])(nm|[µμu]m|cm\^?[-−⁻][1¹]|1/cm|[kmg]?hz|ms)(?![a-z])")


def transposed(grid: Grid, decimal: str | None) -> Grid:
    """The first column names the new ones, unless it is an observation like the others."""
    rows = len(grid.lines)
    limits.check_table_size(len(grid.columns), rows)
    if not rows:
        return grid
    columns = [_as_cells(column, rows) for column in grid.columns]
    samples = [name or f"column {letters(j)}" for j, name in enumerate(grid.names)]
    names = _row_names(columns[0], grid.names[0], decimal)
    first = int(names is not None)
    columns, samples = columns[first:], samples[first:]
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
        lines=np.arange(len(columns)) + first + 1,
        row_word="column",
        axis=grid.names[0] if first else "",
        notes=[*grid.notes, "Each column of the file is an observation."],
    )


def runs_one_way(values: Floats) -> bool:
    """As wavelengths or days do, and measurements do not."""
    steps = np.diff(values[~np.isnan(values)])
    return steps.size > 0 and bool((steps > 0).all() or (steps < 0).all())


def _as_cells(column: Cells | pd.Series, rows: int) -> Cells:
    nothing = np.full(rows, np.nan)
    if isinstance(column, Cells):
        return Cells(column.text, nothing if column.numbers is None else column.numbers)
    if column.dtype.kind == "f":
        return Cells(pa.nulls(rows, pa.large_string()), column.to_numpy())
    return Cells(pa.array(map(cell_text, column), pa.large_string()), nothing)


def _row_names(first: Cells, title: str, decimal: str | None) -> list[str] | None:
    assert first.numbers is not None
    column = TextColumn(first.text)
    written = column.numbers(decimal or column.evident_decimal() or ".")
    values = np.where(np.isnan(first.numbers), written, first.numbers)
    is_number = ~np.isnan(values)
    if is_number.sum() > (column.present & ~is_number).sum() and not runs_one_way(values):
        return None
    unit = found[1] if (found := _UNIT.search(title)) else ""
    return [
        f"{value:.10g} {unit}".strip() if numeric else words or ""
        for value, numeric, words in zip(values, is_number, column.text().to_pylist(), strict=True)
    ]

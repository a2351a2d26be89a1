"""The tables in a .mat file: arrays that have the same number of rows stand side by side."""

import re
from collections import defaultdict
from functools import partial
from math import prod

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.sparse import issparse

from fusedapp.data.reading import stored
from fusedapp.data.reading.grid import Cells, Grid, cell_text
from fusedapp.data.reading.matlab.arrays import Array, MatFile
from fusedapp.names import quote

FAILURE = "MATLAB", "save its matrices with save(…, '-v7') or writematrix"

_DATENUM_1800, _DATENUM_1970, _DATENUM_2200 = 657_438, 719_529, 803_535


def contents(content: bytes, encoding: str | None) -> stored.Contents:
    """The file declares its own encoding."""
    file = MatFile(content)
    found = stored.Contents(
        cure="Save plain matrices, or write a MATLAB table or timetable with writetable."
    )
    by_rows = defaultdict(list)
    for array in file.arrays():
        if array.holds and array.shape[0] > 1:
            by_rows[array.shape[0]].append(array)
        else:
            found.ignored.append(array.name)
    for rows, arrays in by_rows.items():
        parts, width = tuple(a.name for a in arrays), sum(prod(a.shape[1:]) for a in arrays)
        found.tables.append(stored.StoredTable(parts, rows, width, partial(_grid, file, arrays)))
    return found


def _grid(file: MatFile, arrays: list[Array]) -> Grid:
    grid = stored.empty_grid(arrays[0].shape[0])
    for array in arrays:
        values = file.load(array)
        if array.holds == "texts":
            texts = [cell_text("".join(np.ravel(text))) for text in values.ravel()]
            stored.add_column(grid, array.name, Cells(pa.array(texts, pa.large_string())))
            continue
        if issparse(values):
            values.check_format(full_check=True)
            if (np.diff(values.indptr) < 0).any():  # which that check misses if all are zero
                raise ValueError("the columns of a sparse matrix are out of order")
            values = values.toarray()
        columns = values.astype(float).reshape(array.shape[0], -1, order="F").T
        for name, column in zip(stored.array_names(array.name, array.shape), columns, strict=True):
            stored.add_column(grid, name, _dated(grid, name, pd.Series(column)))
    return grid


def _dated(grid: Grid, name: str, column: pd.Series) -> pd.Series:
    """Only its name and range tell that a vector holds MATLAB's serial dates."""
    is_named = re.search(r"(?i)date|time|^(?:t|dn|days?)$", name)
    if not (is_named and column.min() >= _DATENUM_1800 and column.max() < _DATENUM_2200):
        return column
    grid.notes.append(f"{quote(name)} was read as MATLAB's serial dates.")
    return stored.stamps(np.round((column.to_numpy() - _DATENUM_1970) * stored.DAY))

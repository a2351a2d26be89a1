"""DataFrames and Parquet files, whose columns have types already → a Grid."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pandas.api import types

from fusedapp.data import limits
from fusedapp.data.names import listing
from fusedapp.data.reading.grid import Cells, Grid, cell_text, cells_from_objects
from fusedapp.errors import InputError


def grid_from_frame(frame: pd.DataFrame) -> Grid:
    """An index of dates, or one with a name, becomes a column. `frame` is not changed."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a pandas DataFrame, but got {type(frame).__name__}.")
    limits.check_table_size(*frame.shape)
    names = [_name(label) for label in frame.columns]
    columns = [_column(series) for _, series in frame.items()]
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        name = "" if index.name is None else _name(index.name)
        if name not in names if name else not types.is_numeric_dtype(index):
            dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
            names.insert(0, name or ("time" if dated and "time" not in names else "index"))
            columns.insert(0, _column(pd.Series(index)))
    return Grid(names=names, columns=columns, lines=np.arange(len(frame)) + 1, row_word="row")


def _name(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(map(cell_text, parts)).strip()


def _column(series: pd.Series) -> Cells | pd.Series:
    series = series.reset_index(drop=True)
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = pd.Series(np.asarray(series))
    if isinstance(series.dtype, pd.PeriodDtype):
        return series.dt.to_timestamp()
    if series.dtype.kind == "M" and not isinstance(series.dtype, pd.ArrowDtype):
        return series
    if series.dtype.kind in "biuf":
        return pd.Series(series.to_numpy(dtype=float, na_value=np.nan, copy=True))
    if isinstance(series.dtype, pd.StringDtype):
        text = pa.array(series, pa.large_string())
        return Cells(text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text)
    return cells_from_objects(series)


def read_parquet(content: bytes) -> Grid:
    try:
        about = pq.read_metadata(pa.BufferReader(content))
        limits.check_table_size(about.num_rows, about.num_columns)
        groups = (about.row_group(i) for i in range(about.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        schema = about.schema.to_arrow_schema()
        unusable = [field.name for field in schema if _holds_objects(field.type)]
        plain = [name for name in schema.names if name not in unusable]
        # One long text repeated in every row is small on disk: measure it before expanding it.
        table = pq.ParquetFile(pa.BufferReader(content), read_dictionary=plain).read(plain)
        limits.check_unpacked_size(sum(map(_text_bytes, table.columns)))
        frame = table.to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            "The Parquet file is damaged or cut short. Save or download it again."
        ) from error
    grid = grid_from_frame(frame)
    if unusable:
        grid.notes.append(f"Columns of lists or binary data were ignored: {listing(unusable)}.")
    return grid


def _holds_objects(kind: pa.DataType) -> bool:
    return bool(pa.types.is_nested(kind) or pa.types.is_fixed_size_binary(kind))


def _text_bytes(column: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(column.type) or pa.types.is_primitive(column.type.value_type):
        return 0
    return sum(
        pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
        for chunk in column.chunks
    )

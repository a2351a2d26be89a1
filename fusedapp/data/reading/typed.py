"""DataFrames and Parquet files, whose columns have types already → a Grid."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from pandas.api import types

from fusedapp.data import limits
from fusedapp.data.reading.grid import Cells, Grid, cell_text, cells_from_objects
from fusedapp.errors import InputError
from fusedapp.names import listing, quote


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
    except (pa.ArrowException, OSError, ValueError) as error:
        raise InputError(
            "The Parquet file is damaged or cut short. Save or download it again."
        ) from error
    limits.check_table_size(about.num_rows, about.num_columns)
    try:
        schema = about.schema.to_arrow_schema()
        unusable = [field.name for field in schema if _holds_objects(field.type)]
        table = _measured(content, about, [name for name in schema.names if name not in unusable])
        grid = grid_from_frame(_as_frame(table))
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"The Parquet file's columns cannot be read: {quote(error)}. Save it again with the "
            "usual settings, or as CSV."
        ) from error
    if unusable:
        grid.notes.append(f"Columns of lists or binary data were ignored: {listing(unusable)}.")
    return grid


def _measured(content: bytes, about: pq.FileMetaData, columns: list[str]) -> pa.Table:
    """One long text repeated in every row is small on disk: measure it before expanding it."""
    groups = [about.row_group(i) for i in range(about.num_row_groups)]
    limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
    # Texts stored as differences cannot be read as a dictionary, so they come a few at a time.
    deltas = [
        chunk
        for group in groups
        for chunk in map(group.column, range(group.num_columns))
        if {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"} & set(chunk.encodings)
    ]
    as_codes = set(columns) - {chunk.path_in_schema for chunk in deltas}
    file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=list(as_codes))
    if not deltas:
        table = file.read(columns)
        limits.check_unpacked_size(sum(_text_bytes(c) for col in table.columns for c in col.chunks))
        return table
    longest = max(1, *(chunk.total_uncompressed_size for chunk in deltas))
    batches, size = [], 0
    for batch in file.iter_batches(max(16, limits.MAX_UNPACKED_BYTES // longest), columns=columns):
        batches.append(batch)
        size += sum(map(_text_bytes, batch.columns))
        limits.check_unpacked_size(size)
    return pa.Table.from_batches(batches)


def _as_frame(table: pa.Table) -> pd.DataFrame:
    try:
        return table.to_pandas()
    except (ValueError, KeyError, TypeError, ImportError):  # pandas' notes may not fit the columns
        return table.replace_schema_metadata().to_pandas(ignore_metadata=True)


def _holds_objects(kind: pa.DataType) -> bool:
    return bool(pa.types.is_nested(kind) or pa.types.is_fixed_size_binary(kind))


def _text_bytes(column: pa.Array) -> int:
    if not pa.types.is_dictionary(column.type):
        return 0 if pa.types.is_primitive(column.type) else column.nbytes
    if pa.types.is_primitive(column.type.value_type):
        return 0
    return pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0

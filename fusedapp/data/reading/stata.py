"""A Stata .dta file → its table. pandas unpacks it; dates and labels are applied here."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.io.stata import StataReader

from fusedapp.arrays import Floats
from fusedapp.data import limits
from fusedapp.data.reading import stored
from fusedapp.data.reading.grid import Cells, Column, Grid
from fusedapp.names import listing, quote

FAILURE = "Stata", "save it from Stata with “saveold” or “export delimited”"

_MONTHS = {"m": 1, "q": 3, "h": 6}


class _Reader(StataReader):
    def __init__(self, content: bytes, encoding: str | None) -> None:
        super().__init__(io.BytesIO(content), convert_dates=False, convert_categoricals=False)
        self._size, self._given_encoding = len(content), encoding

    def _set_encoding(self) -> None:
        # Before version 14 a file is in its computer's code page. pandas falls back on Latin-1.
        self._encoding = self._given_encoding or "utf-8"

    def _get_nobs(self) -> int:
        rows = super()._get_nobs()
        if rows * self._nvar > self._size:
            raise EOFError("more cells than bytes")
        limits.check_table_size(rows, self._nvar)
        return rows

    def _read_strls(self) -> None:
        # Latin-1 keeps every byte, for `text_of` to decode.
        own, self._encoding = self._encoding, "latin-1"
        super()._read_strls()
        self._encoding = own

    def _insert_strls(self, data: pd.DataFrame) -> pd.DataFrame:
        """Not yet: many rows can refer to one long text."""
        return data


def contents(content: bytes, encoding: str | None) -> stored.Contents:
    with _Reader(content, encoding) as reader:
        frame = reader.read()
        reader.value_labels()
    if content.startswith(b"<"):
        end = reader._data_location + len(frame) * reader._setup_dtype().itemsize
        if not content.startswith(b"</data>", end) or b"</stata_dta>" not in content[-1024:]:
            raise EOFError("the rows or the file end elsewhere than declared")
    grid = partial(_grid, reader, frame, encoding)
    return stored.Contents([stored.StoredTable(("data",), len(frame), frame.shape[1], grid)])


def _grid(reader: _Reader, frame: pd.DataFrame, encoding: str | None) -> Grid:
    grid, labelled = stored.empty_grid(len(frame)), stored.Labeller()
    about = zip(reader._typlist, reader._fmtlist, reader._lbllist, strict=True)
    for (name, values), (kind, shown_as, label_set) in zip(frame.items(), about, strict=True):
        column: Column
        if kind == "Q":
            codes, keys = pd.factorize(values)
            texts = [reader.GSO[str(key)].encode("latin-1") for key in keys]
            column = labelled(stored.text_of(texts, encoding), codes)
        elif isinstance(kind, int):
            column = Cells(pa.array(values.tolist(), pa.large_string()))
        elif unit := re.match(r"%-?(?:t([cCdwmqh])|d)", shown_as):
            column = _times(values.to_numpy(float), unit[1] or "d", shown_as)
            if unit[1] == "C":
                grid.notes.append(f"{quote(name)} counts leap seconds, so it is up to 27 s late.")
        else:
            labels = reader._value_label_dict.get(label_set, {})
            column = _with_labels(grid, name, values.astype(float), labels, labelled)
        stored.add_column(grid, name, column)
    return grid


def _with_labels(
    grid: Grid, name: str, values: pd.Series, labels: dict[int, str], labelled: stored.Labeller
) -> Column:
    """Labels stand for the numbers only if all have one. Otherwise they mark special values."""
    if not labels:
        return values
    codes = pd.Index(list(labels), dtype=float).get_indexer(values)
    if ((codes >= 0) | values.isna()).all():
        return labelled(pa.array(labels.values(), pa.large_string()), codes)
    if used := [f"{code:g} = {labels[int(code)]}" for code in np.unique(values[codes >= 0])]:
        grid.notes.append(
            f"{quote(name)} was read as numbers, though some have labels: {listing(used, 4)}. "
            "If one of them means no value, name it as a missing code."
        )
    return values


def _times(values: Floats, unit: str, shown_as: str) -> Column:
    """Stata counts each unit from 1960."""
    if unit in _MONTHS:
        return stored.month_starts(np.floor(values) * _MONTHS[unit] - 120)
    if unit == "w":  # 52 to a year, the last being longer
        years, weeks = np.divmod(np.floor(values), 52)
        return stored.month_starts(12 * years - 120) + pd.to_timedelta(7 * weeks, unit="D")
    if unit == "d":
        return stored.stamps(np.floor(values) * stored.DAY + stored.YEAR_1960)
    if re.match(r"%-?t[cC][Hh]", shown_as) and not (values > 1000 * stored.DAY).any():
        return stored.clock_times(values / 1000)
    return stored.stamps(values / 1000 + stored.YEAR_1960)

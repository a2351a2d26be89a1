"""A SAS transport file (.xpt, version 5) → its tables. pandas reads one of them at a time."""

import io
import re
from functools import partial

import numpy as np
import pandas as pd
from pandas.io.sas.sas_xport import XportReader

from fusedapp.arrays import Floats
from fusedapp.data import limits
from fusedapp.data.reading import stored
from fusedapp.data.reading.grid import Cells, Column, Grid

FAILURE = "SAS transport", "export the table from SAS as CSV"

_CARD = 80  # the file is made of cards of this many bytes, the last padded with blanks
_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMBER  HEADER RECORD!{7}")
_ZERO = 2.0**-260  # what pandas makes of 0
_DATES = re.compile(
    rb"DATE|(?:DDMMYY|MMDDYY|YYMMDD|YYMM|MMYY|YYQ)[BCDNPS]?|[EB]8601DA|IS8601DA|MONYY|YYMON|"
    rb"JULIAN|WEEKDAT[EX]|WORDDAT[EX]|NLDATE|EURDFDE"
)
_STAMPS = re.compile(rb"DATETIME|DATEAMPM|DTDATE|MDYAMPM|NLDATM|(?:[EB]|IS)8601D[TN]")
_CLOCKS = re.compile(rb"TIME|TIMEAMPM|TOD|HHMM|(?:[EB]|IS)8601TM")


class _Reader(XportReader):
    def _record_count(self) -> int:
        """pandas takes any blanks in the last card for padding, and so may lose the last rows."""
        file, width = self.filepath_or_buffer, self.record_length
        size = file.seek(0, io.SEEK_END) - self.record_start
        file.seek(-min(size, _CARD), io.SEEK_END)
        padding = min(size, _CARD) - len(file.read().rstrip(b" "))
        rows = -(-(size - min(padding, _CARD - 1)) // width)
        if size % _CARD or rows * width > size:
            raise EOFError("the last row is cut short")
        file.seek(self.record_start)
        return rows


def contents(content: bytes, encoding: str | None) -> stored.Contents:
    starts = [found.start() for found in _MEMBER.finditer(content) if found.start() % _CARD == 0]
    limits.check_file_count(len(starts))
    tables = []
    for start, stop in zip(starts, [*starts[1:], len(content)], strict=True):
        reader = _Reader(io.BytesIO(content[: 3 * _CARD] + content[start:stop]), encoding=None)
        name, grid = reader.member_info["set_name"], partial(_grid, reader, encoding)
        tables.append(stored.StoredTable((name,), reader.nobs, len(reader.fields), grid))
    return stored.Contents(tables)


def _grid(reader: _Reader, encoding: str | None) -> Grid:
    grid = stored.empty_grid(reader.nobs)
    if not reader.nobs:
        return grid
    for field, (name, values) in zip(reader.fields, reader.read().items(), strict=True):
        if field["ntype"] == "char":
            stored.add_column(grid, name, Cells(stored.text_of(values.tolist(), encoding)))
        else:
            numbers = np.where(values.abs() == _ZERO, 0.0, values)
            stored.add_column(grid, name, _as_shown(numbers, field["nform"].upper()))
    return grid


def _as_shown(numbers: Floats, shown_as: bytes) -> Column:
    """Only its format tells that a number counts the days or seconds from 1960."""
    if _DATES.fullmatch(shown_as):
        return stored.stamps(np.floor(numbers) * stored.DAY + stored.YEAR_1960)
    if _STAMPS.fullmatch(shown_as):
        return stored.stamps(numbers + stored.YEAR_1960)
    return stored.clock_times(numbers) if _CLOCKS.fullmatch(shown_as) else pd.Series(numbers)

"""Tell a file's format from its content, and hand it to its reader."""

import re
from dataclasses import replace
from importlib import import_module
from typing import TypeAlias

from fusedapp.data.reading import stored, typed, workbooks
from fusedapp.data.reading.delimited import read_delimited
from fusedapp.data.reading.grid import Grid
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.reading.refusals import refuse_known_format

# The grid, the options with what was detected filled in, and the names of all the file's tables.
Read: TypeAlias = tuple[Grid, ReadOptions, tuple[str, ...]]

# Each module has `contents` and `FAILURE`. It is imported when needed, to keep start-up quick.
_PROGRAMS = {
    "r.tables": rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0"
    rb"|A\r?\n[23]\r?\n\d+\r?\n(?:131840|197888)\r?\n",
    "stata": rb"<stata_dta><header>|[\x66-\x69\x6c\x6e-\x73][\x01\x02]\x01",
    "sas": rb"HEADER RECORD\*{7}LIBRARY HEADER RECORD!{7}",
    "matlab.tables": rb"MATLAB 5\.0 MAT-file|[^\0]{4}.{120}(?:\0\x01IM|\x01\0MI)",
}


def read_grid(content: bytes, options: ReadOptions) -> Read:
    if content.startswith(b"PAR1"):
        return typed.read_parquet(content), options, ()
    if content.startswith(workbooks.SIGNATURES):
        return workbooks.read_workbook(content, options)
    for module, signature in _PROGRAMS.items():
        if re.match(signature, content, re.DOTALL):
            reader = import_module(f"{__package__}.{module}")
            with stored.failure_reported(*reader.FAILURE):
                contents = reader.contents(content, options.encoding)
                grid, sheet, sheets = stored.chosen_grid(contents, options.sheet)
            return grid, replace(options, sheet=sheet), sheets
    refuse_known_format(content)
    return *read_delimited(content, options), ()

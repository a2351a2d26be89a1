"""Tell a file's format from its content, and hand it to its reader."""

import re
from dataclasses import replace
from importlib import import_module

from fusedapp.data.reading import stored, typed, workbooks
from fusedapp.data.reading.delimited import read_delimited
from fusedapp.data.reading.grid import Grid
from fusedapp.data.reading.read_options import ReadOptions

# Each module has `contents` and `FAILURE`. It is imported when needed, to keep start-up quick.
_PROGRAMS = {
    "r.tables": rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0"
    rb"|A\r?\n[23]\r?\n\d+\r?\n(?:131840|197888)\r?\n",
}


def read_grid(content: bytes, options: ReadOptions) -> tuple[Grid, ReadOptions, tuple[str, ...]]:
    """The grid, the options with what was detected filled in, and the names of all tables."""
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
    return *read_delimited(content, options), ()

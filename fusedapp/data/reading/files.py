"""Read a local file that the person running the program named. No page may call this."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from fusedapp.data import limits
from fusedapp.data.reading.table import (
    ReadOptions,
    Table,
    read_responses,
    read_table,
    table_from_frame,
)
from fusedapp.errors import InputError

Source: TypeAlias = str | os.PathLike[str] | pd.DataFrame


def open_table(source: Source, options: ReadOptions) -> Table:
    if not isinstance(source, str | os.PathLike):
        return table_from_frame(source, options=options)
    path = Path(source)
    return read_table(read_bytes(path, f"“{path}”"), path.name, options)


def with_responses(table: Table, source: Source | None) -> Table:
    if source is None:
        return table
    second = read_responses(lambda options: open_table(source, options), table)
    named = isinstance(source, str | os.PathLike)
    return replace(table, responses=second if named else replace(second, name="the responses"))


def read_bytes(path: Path, label: str) -> bytes:
    """`label` stands for the file in messages."""
    try:
        if path.is_dir():
            raise InputError(f"{label} is a folder. Name a file in it.")
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read(limits.MAX_FILE_BYTES + 1)  # a pipe does not know its size
    except FileNotFoundError:
        raise InputError(f"{label} does not exist. Check the path.") from None
    except OSError as error:
        raise InputError(f"{label} cannot be read: {error.strerror}.") from None

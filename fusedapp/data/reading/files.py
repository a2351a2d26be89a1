"""Read a local file that the person running the program named. No page may call this."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from fusedapp.data import limits
from fusedapp.data.reading.others import RESPONSES, read_other
from fusedapp.data.reading.table import (
    ReadOptions,
    Table,
    about,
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


def with_others(
    table: Table, responses: Source | None, further: Source | Sequence[Source] | None, y: object
) -> Table:
    """With the file that holds the response `y`, and those of more predictors."""

    def opened(source: Source, name: str, column: object = None) -> Table:
        is_file = isinstance(source, str | os.PathLike)
        with about(RESPONSES if source is responses else "a further file"):
            other = read_other(partial(open_table, source), table, column)
        return other if is_file else replace(other, name=name)

    if not isinstance(further, list | tuple):
        further = [] if further is None else [further]
    if responses is None and not further:
        return table
    return replace(
        table,
        responses=None if responses is None else opened(responses, "the responses", y),
        further=tuple(opened(source, f"table {k}") for k, source in enumerate(further, 2)),
    )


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

"""The files beside the first: that of the responses, and those of more predictors."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from fusedapp import names
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.reading.members import is_pattern
from fusedapp.data.reading.table import ReadOptions, Table
from fusedapp.errors import InputError

RESPONSES = "the file of responses"
_MOST_SHEETS = 20

Read = Callable[[ReadOptions], Table]


def read_other(read: Read, first: Table, column: object = None) -> Table:
    """Of several tables in the file, the largest, or else the first that has this column."""
    largest = _read(read, first, None)
    if not isinstance(column, str):
        return largest
    return holding(column, largest, other_tables(read, first, largest))


def holding(column: str, largest: Table, others: Iterable[Table]) -> Table:
    """A name that the first file has too ends in its own file's, as in "value (b.csv)"."""
    own = column.removesuffix(f" ({largest.name})")
    tables = chain([largest], others)
    return next((table for table in tables if names.match(own, table.columns)), largest)


def other_tables(read: Read, first: Table, largest: Table) -> Iterator[Table]:
    for sheet in largest.sheets[:_MOST_SHEETS]:
        if sheet != largest.read_as.sheet:
            with suppress(InputError):  # a sheet of remarks
                yield _read(read, first, sheet)


def _read(read: Read, first: Table, sheet: str | None) -> Table:
    """If its numbers do not show their decimal mark, it is the first file's. So is a pattern."""
    member = first.read_as.member or ""
    options = ReadOptions(sheet=sheet, member=member if is_pattern(member) else None)
    try:
        return read(options)
    except AmbiguousInputError:
        return read(replace(options, decimal=first.read_as.decimal))

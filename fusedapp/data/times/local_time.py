"""People and sunlight keep to the local clock, so it is preferred where a file has UTC too."""

import numpy as np

from fusedapp.data.reading.table import Table
from fusedapp.data.times.time_columns import guess_time_columns, is_universal
from fusedapp.data.times.times import read_times
from fusedapp.errors import InputError

_FURTHEST_ZONE = 15 * 3600


def local_time_columns(table: Table) -> tuple[str, ...]:
    return table.memory.recall("local time columns", lambda: _guess(table))


def _guess(table: Table) -> tuple[str, ...]:
    first = columns = guess_time_columns(table)
    universal: frozenset[str] = frozenset()
    while found := {name for name in columns if is_universal(table, name)}:
        universal |= found
        columns = guess_time_columns(table, without=universal)
    return columns if columns == first or _is_same_time(table, first, columns) else first


def _is_same_time(table: Table, one: tuple[str, ...], other: tuple[str, ...]) -> bool:
    """On another clock, and no coarser. A column such as "last updated" is neither."""
    try:
        both = [read_times(table, columns, None) for columns in (one, other)]
    except InputError:
        return False
    seconds = np.full((2, len(table.frame)), np.nan)
    for row, times in zip(seconds, both, strict=True):
        row[times.rows] = times.seconds
    is_near = np.abs(seconds[0] - seconds[1]) <= _FURTHEST_ZONE
    return is_near.mean() > 0.9 and both[1].step[0] <= both[0].step[0]

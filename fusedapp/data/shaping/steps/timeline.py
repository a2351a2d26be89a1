"""Put the rows in order of time, each site by itself."""

import numpy as np

from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.interval_ends import moved_to_starts, with_doubt
from fusedapp.data.times.times import Times, read_times
from fusedapp.data.times.zones import in_zone
from fusedapp.errors import InputError
from fusedapp.names import count, quote


def timeline(table: Table, recipe: Recipe, flag: str = "--hour-ending") -> Times:
    """`flag` is the one that makes this file's stamps ends."""

    def arrange() -> Times:
        times = read_times(table, recipe.time, recipe.day_first)
        if recipe.site:
            times = _by_site(table, times, table.column(recipe.site))
        times = in_zone(times, recipe.zone)
        if recipe.hour_ending is None:
            return with_doubt(times, recipe.time, flag)
        return moved_to_starts(times) if recipe.hour_ending else times

    key = (recipe.time, recipe.day_first, recipe.site, recipe.hour_ending, recipe.zone, flag)
    return table.memory.recall(("timeline", *key), arrange)


def _by_site(table: Table, times: Times, column: str) -> Times:
    codes, known = levels(table, column)
    sites = codes[times.rows]
    order = np.argsort(sites, kind="stable")[(sites < 0).sum() :]
    if not order.size:
        raise InputError(f"No row has both a time and a {quote(column)}. Choose another column.")
    nowhere = [(table.where(row), f"{column} is missing") for row in times.rows[sites < 0]]
    note = f"Each of {count(len(known), 'value')} of {quote(column)} has its own observations."
    return times.taking(
        order,
        sites=sites,
        site_names=known,
        notes=(*times.notes, note),
        left_out=(*times.left_out, *nowhere),
    )

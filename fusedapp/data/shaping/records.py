"""Give each record an observation of its own, with the predictors of its period or its row."""

from dataclasses import replace

import numpy as np

from fusedapp.data.shaping.covariates import Source
from fusedapp.data.shaping.labels import combined
from fusedapp.data.shaping.observations import Observations
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.steps.dating import Records
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import DAY


def for_each_record(found: Observations, records: Records, recipe: Recipe) -> Observations:
    """`found` was built with no response, and with no filter of dates."""
    assert records.homes is not None
    unit_of = np.full(len(found.reader.table.frame), -1)
    unit_of[found.reader.rows] = found.owners
    units = unit_of[records.homes]
    order = np.lexsort((records.rows, units))
    units, rows = units[order], records.rows[order]

    theirs, periods = records.table, found.selection
    labels = [
        f"{periods.labels[unit]}, {theirs.where(row)}" if unit >= 0 else theirs.where(row)
        for unit, row in zip(units.tolist(), rows.tolist(), strict=True)
    ]
    selection = Selection(labels, "record")
    days = None if found.days is None else found.days[units]
    if records.seconds is not None:
        days = records.seconds[order] // DAY
    selection.filter_dates(recipe, days, days)
    selection.drop(units < 0, f"in no {periods.observation} of the predictors")
    selection.drop(~periods.kept[units], lambda i: periods.reason(units[i]))
    selection.drop(np.isnan(records.y[order]), f"{records.name} is missing")

    shared = units if found.clusters is None else found.clusters[units]
    is_repeated = np.bincount(rows).max(initial=0) > 1  # one response for several spectra
    return replace(
        found,
        X=found.X[(np.cumsum(periods.kept) - 1)[units[selection.kept]]],
        y=records.y[order],
        selection=selection,
        response=records.name,
        units=units,
        own=Source(ValueReader(theirs, rows, recipe.missing), np.arange(len(rows))),
        moments=None if found.moments is None else found.moments[units],
        days=days,
        sites=None if found.sites is None else found.sites[units],
        clusters=_chained(shared, rows) if is_repeated else shared,
        stamp_of=lambda i: records.stamp(order[i]),
        reach_of=lambda i: found.reach_of(units[i]),
        lines=rows,
        left_out=[],
        strays=[],
    )


def _chained(units: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """Records that share a response or their predictors are one cluster."""
    units = combined(units)
    lowest = np.full(rows.max() + 1, len(units))
    np.minimum.at(lowest, rows, units)
    return lowest[rows]

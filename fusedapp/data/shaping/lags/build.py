"""A row per time stamp → observations whose groups are the steps before or after them."""

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data import limits
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.lags.axis import block_name, lag_axis, plural
from fusedapp.data.shaping.lags.line import Line
from fusedapp.data.shaping.lags.responses import Responses, at_each_stamp, of_records
from fusedapp.data.shaping.observations import Observations
from fusedapp.data.shaping.periods import interpolate
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.stamps import StampReader
from fusedapp.data.shaping.steps.dating import own_records
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.cycles import DAY, month_number
from fusedapp.data.times.spacing import MONTH
from fusedapp.data.times.wording import stretch
from fusedapp.errors import InputError
from fusedapp.names import count


def build_lags(table: Table, recipe: Recipe) -> Observations:
    assert recipe.lags is not None
    if recipe.next_period or recipe.groups:
        raise InputError(
            "With lags, the first and last lag say which groups to use, and a first lag of 1 "
            "explains the next response. Remove the range of groups and the next period."
        )
    records = table.link.records if table.link else None
    line = Line(timeline(table, recipe), recipe, bool(records and records.dates_by_end))
    reader = StampReader(table, line.stamps, recipe)
    if records is None and (recipe.each_record or recipe.before):
        records = own_records(reader, line.times, recipe)
    found = of_records(records, line, recipe) if records else at_each_stamp(line, reader, recipe)
    found.selection.drop(np.isnan(found.y), f"{found.name} is missing")

    predictors = tuple(dict.fromkeys(map(table.column, recipe.predictors)))
    lags = np.arange(recipe.lags[0], recipe.lags[1] + 1)
    limits.check_size(int(found.selection.kept.sum()), len(lags), len(predictors))
    limits.check_size(int(line.places[-1]) // 2, 1, len(predictors))
    series = np.full((len(predictors), line.size), np.nan)
    series[:, line.places] = [reader.per_stamp(name) for name in predictors]
    was_missing, ranks = np.isnan(series), np.arange(line.size)
    filled = sum(interpolate(row, ranks.astype(float), ranks, recipe.max_gap) for row in series)
    _drop_incomplete(found, series, line, predictors)
    if filled and found.name in predictors and line.nearest and not recipe.before:
        own = was_missing[predictors.index(found.name)]
        reason = f"{found.name} is missing next to it, and only the response itself could fill that"
        found.selection.drop(
            _count(own, found.places, line, 1, line.nearest) == line.nearest, reason
        )

    notes = [*line.notes, _rule(line, recipe), *found.notes]
    if filled:
        notes.append(
            f"{count(filled, 'predictor value')} interpolated, in gaps of up to "
            f"{count(recipe.max_gap, line.unit)}. The response is never interpolated."
        )
    return Observations(
        X=_groups(series, found.places[found.selection.kept], lags, line, recipe.lag_step),
        y=found.y,
        selection=found.selection,
        axis=lag_axis(line, recipe),
        variables=predictors,
        response=found.name,
        reader=reader,
        owners=line.stamps.of_rows,
        units=line.stamp_at(found.places) if records else None,
        own=found.own,
        is_summary=found.is_summary,
        times=line.times,
        moments=found.moments,
        days=found.days,
        sites=found.sites if recipe.site else None,
        clusters=found.clusters,
        stamp_of=found.stamp_of,
        reach_of=lambda i: _reach(line, found.places[i], found.days[i]),
        lines=found.lines,
        settled={"working_days": line.calendar is not None},
        notes=notes,
        warnings=[*line.warnings, *found.warnings, *_about_a_filter(found, line, recipe)],
        cure="Use fewer lags, or interpolate short gaps."
        + (" Check that the files cover the same times." if table.link else ""),
    )


def _rule(line: Line, recipe: Recipe) -> str:
    side = "after" if recipe.after else "before"
    origin = "the response"
    if recipe.before:
        origin = f"{recipe.before} (month and day) of the response's year"
    if recipe.lag_step == 1:
        return f"Lag j is the predictor j {line.unit}s {side} {origin}, never across a gap."
    steps = recipe.lag_step
    return (
        f"The lags are {plural(block_name(line, steps))}: lag j is the predictor's mean over "
        f"{line.unit}s {steps}j to {steps}j + {steps - 1} {side} {origin}, never across a gap."
    )


def _count(flags: Mask, places: Ints, line: Line, nearest: int, furthest: int) -> Ints:
    """How many are set, from that many steps along the lags to that many."""
    before = np.r_[0, np.cumsum(flags)]
    low, high = np.sort([places + line.way * nearest, places + line.way * furthest], axis=0)
    return before[(high + 1).clip(0, len(flags))] - before[low.clip(0, len(flags))]


def _drop_incomplete(
    found: Responses, series: Floats, line: Line, predictors: tuple[str, ...]
) -> None:
    def lacks_any(lacking: Mask) -> Mask:
        return _count(lacking, found.places, line, line.nearest, line.furthest) > 0

    no_row = np.logical_and.reduce(np.isnan(series))
    no_row[line.places] = False
    reach = f"{count(line.furthest, line.unit)} {'after' if line.way > 0 else 'before'}"
    found.selection.drop(
        (found.places < 0) | lacks_any(no_row), f"the file lacks some of the {reach}"
    )
    for name, values in zip(predictors, series, strict=True):
        found.selection.drop(lacks_any(np.isnan(values)), f"{name} is missing for one of the lags")


def _groups(series: Floats, places: Ints, lags: Ints, line: Line, steps: int) -> Floats:
    if steps == 1:
        return series.T[places[:, None] + line.way * lags]
    means = pd.DataFrame(series.T).rolling(steps).mean().to_numpy()  # each at its last step
    return means[places[:, None] + line.way * lags * steps + (steps - 1 if line.way > 0 else 0)]


def _reach(line: Line, place: int, day: int) -> str:
    """ "from 19 May back to 20 December". An end that was interpolated is named by a neighbour."""
    ends = place + line.way * np.array([line.nearest, line.furthest])
    at = np.searchsorted(line.places, ends).clip(max=len(line.places) - 1)
    seconds = line.stamps.seconds[at] - (line.places[at] - ends) * line.step
    return stretch(line.times, seconds, line.length, line.stamps.offsets[at[0]], day)


def _about_a_filter(found: Responses, line: Line, recipe: Recipe) -> list[str]:
    """Rows of other months that a filter removed are also those that the first lags need."""
    if not recipe.where or line.length >= 3 * MONTH or found.selection.kept.mean() > 0.95:
        return []
    months = month_number(line.stamps.seconds // DAY)
    if len(np.unique(months % 12)) == 12 or np.ptp(months) < 12:
        return []
    return [
        "The filter keeps only some months, so their first responses lack lags and were left out. "
        "Choose the months of the responses instead (--months 6-8), whose lags reach outside."
    ]

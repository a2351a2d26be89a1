"""The observations that lags lead up to: the file's own stamps, or dated records."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints
from fusedapp.data.shaping.covariates import Source
from fusedapp.data.shaping.labels import combined
from fusedapp.data.shaping.lags.line import Line
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.stamps import StampReader
from fusedapp.data.shaping.steps.carrying import disagreement
from fusedapp.data.shaping.steps.dating import Records, about_pooling
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times import zones
from fusedapp.data.times.cycles import DAY, month_number, month_start
from fusedapp.data.times.meaning import names_months
from fusedapp.data.times.spacing import YEAR, stamp_labels, step_name
from fusedapp.data.times.times import usual_step
from fusedapp.data.times.wording import spoken
from fusedapp.names import count, quote

_HINDSIGHT = 45  # days


@dataclass(kw_only=True)
class Responses:
    """Arrays have an entry for every observation, used or not."""

    name: str
    y: Floats
    selection: Selection
    places: Ints  # of lag 0 on the line; −1 for none
    moments: Ints
    days: Ints
    sites: Ints
    stamp_of: Callable[[int], str]
    own: Source | None = None  # where the records' own covariates are
    clusters: Ints | None = None
    is_summary: bool = False  # of several dates
    lines: Ints | None = None  # the order of the records in their file
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def at_each_stamp(line: Line, reader: StampReader, recipe: Recipe) -> Responses:
    stamps, times = line.stamps, line.times
    labels = times.with_sites(stamp_labels(stamps.seconds, line.step), stamps.sites)
    selection, days = Selection(labels, step_name(line.step)), stamps.seconds // DAY
    selection.filter_dates(recipe, days, days)
    name = recipe.response and reader.table.column(recipe.response)
    y = reader.per_stamp(name) if name else np.zeros(len(days))
    return Responses(
        name=name,
        y=y,
        selection=selection,
        places=line.places,
        moments=stamps.seconds - stamps.offsets,
        days=days,
        sites=stamps.sites,
        stamp_of=lambda i: spoken(stamps.seconds[i], line.length),
        warnings=_about_a_longer_step(name, ~np.isnan(y), line),
    )


def _about_a_longer_step(name: str, known: np.ndarray, line: Line) -> list[str]:
    step, is_regular = usual_step(line.stamps.seconds[known], line.stamps.sites[known])
    if step < 2 * line.step or not (is_regular or step >= 28 * DAY):
        return []
    return [
        f"{quote(name)} has a value once a {step_name(step)}, and its lags count from the row that "
        "holds it. If it belongs to another day, move it there, or name a day of the year "
        "(--before 09-30)."
    ]


def of_records(records: Records, line: Line, recipe: Recipe) -> Responses:
    """Unless each is an observation, those that share their lag 0 become one."""
    assert records.seconds is not None and records.instants is not None
    days, sites = records.seconds // DAY, records.sites
    moments = _on_the_day(days, line, recipe) if recipe.before else records.instants
    places = line.place_of(moments, sites)
    slots = combined(sites, np.where(places < 0, moments + 2**41, places))
    dates = Selection([""] * len(days), "")
    dates.filter_dates(recipe, days, days)
    is_usable = dates.kept & ~np.isnan(records.y)

    # Each observation is named after its first record that can be used, and they run by date.
    owners = np.arange(len(days)) if recipe.each_record else slots
    in_order = np.lexsort((records.rows, ~is_usable, owners))
    leaders = in_order[np.unique(owners[in_order], return_index=True)[1]]
    order = np.lexsort((records.rows[leaders], sites[leaders], days[leaders], moments[leaders]))
    leaders, owners = leaders[order], np.argsort(order)[owners]

    selection = _selection(records, leaders, line, recipe)
    selection.filter_dates(recipe, days[leaders], days[leaders])
    used = np.flatnonzero(is_usable)
    found = Responses(
        name=records.name,
        y=records.y[leaders],
        selection=selection,
        places=places[leaders],
        moments=moments[leaders],
        days=days[leaders],
        sites=sites[leaders],
        stamp_of=lambda i: records.stamp(leaders[i]),
        own=Source(
            ValueReader(records.table, records.rows[used], recipe.missing),
            owners[used],
            moments=records.seconds[used],
        ),
        clusters=slots[leaders] if recipe.each_record else None,
        lines=records.rows[leaders],
    )
    if not recipe.each_record and len(leaders) < len(days):
        _pool(found, records, used, owners[used], recipe)
    is_dated = recipe.response_file and records.times and not names_months(records.times)
    if recipe.before and not recipe.after and is_dated:
        found.warnings += _about_hindsight(found, line)
    return found


def _about_hindsight(found: Responses, line: Line) -> list[str]:
    """A day or two past the date is usual. Months past it, the year is probably the wrong one."""
    late = (found.moments - line.nearest * line.length) // DAY - found.days
    is_late = (late > _HINDSIGHT)[found.selection.kept]
    if is_late.sum() <= 0.1 * len(is_late):
        return []
    return [
        f"For {count(is_late.sum(), found.selection.observation)}, the first lag lies more than "
        f"{_HINDSIGHT} days after the response itself, which it cannot have caused. Choose an "
        "earlier day of the year, or count from each response's own date."
    ]


def _on_the_day(days: Ints, line: Line, recipe: Recipe) -> Ints:
    """The last moment of the chosen day in each record's year, or its first for lags after it."""
    month, day = map(int, recipe.before.split("-"))
    months = month_number(days) // 12 * 12 + month - 1
    chosen = np.minimum(month_start(months) + day, month_start(months + 1)) - 1
    moments = chosen * DAY + (0 if recipe.after else DAY - 1)
    return (
        moments - zones.offsets_at(line.times, moments, in_utc=False)
        if line.step < DAY
        else moments
    )


def _selection(records: Records, leaders: Ints, line: Line, recipe: Recipe) -> Selection:
    assert records.seconds is not None
    written = records.times.written if records.times else DAY
    is_yearly = recipe.before and not recipe.each_record
    length = YEAR if is_yearly else line.step if line.step < DAY else written
    labels = stamp_labels(records.seconds[leaders], length)
    if recipe.each_record:
        places = map(records.table.where, records.rows[leaders])
        labels = [f"{label}, {place}" for label, place in zip(labels, places, strict=True)]
    labels = line.times.with_sites(labels, records.sites[leaders])
    return Selection(labels, "year" if is_yearly else "record")


def _pool(found: Responses, records: Records, used: Ints, owners: Ints, recipe: Recipe) -> None:
    """Repeats of a date are averaged, and several dates summarised."""
    assert records.seconds is not None
    values = pd.Series(records.y[used])
    by_date = values.groupby([owners, records.seconds[used]])
    dated = by_date.min().where(by_date.min() == by_date.max(), by_date.mean()).groupby(level=0)
    found.is_summary = by_date.ngroups > dated.ngroups
    differ = disagreement(records.table, records.rows[used], owners, values.to_numpy())
    if differ or (found.is_summary and recipe.response_kind == "count"):  # equal counts add up too
        found.y = dated.agg(recipe.aggregate).reindex(range(len(found.y))).to_numpy()
    if differ:
        found.notes, found.warnings = about_pooling(differ, found.is_summary, recipe)
    elif (repeats := len(used) - dated.ngroups) and records.name:
        found.notes = [f"{count(repeats, 'repeated row')} of {records.table.name} counted once."]

"""Responses that stand beside the predictors' rows, each with a date of its own."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Floats, Ints
from fusedapp.data.ambiguity import Question
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.recipe import AGGREGATES, Recipe
from fusedapp.data.shaping.steps.keys import shared_key
from fusedapp.data.shaping.steps.partners import NEVER, Partners, by_row, falls_at
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times import zones
from fusedapp.data.times.cycles import DAY, month_number, month_start, weekday
from fusedapp.data.times.meaning import is_series, names_months
from fusedapp.data.times.spacing import YEAR, step_name
from fusedapp.data.times.times import Times
from fusedapp.data.times.wording import spoken
from fusedapp.errors import InputError
from fusedapp.names import quote


@dataclass(frozen=True, eq=False, kw_only=True)
class Records:
    """Arrays have an entry for each record. One that names no site is a record of every site."""

    table: Table
    name: str  # of the response
    rows: Ints  # in that table
    y: Floats
    sites: Ints  # as the predictors' timeline numbers them
    homes: Ints | None = None  # the predictors' rows that they belong to
    times: Times | None = None  # which have these stamps:
    seconds: Ints | None = None
    instants: Ints | None = None  # where they fall among the predictors' stamps
    dates_by_end: bool = False  # those stamps name the last day of their week

    def stamp(self, k: int) -> str:
        return _named(self.table, self.times, self.rows[k : k + 1])


def own_records(reader: ValueReader, times: Times, recipe: Recipe) -> Records:
    """The rows of a file that holds the response itself, or that is to be predicted."""
    name = recipe.response and reader.table.column(recipe.response)
    at = pd.Index(times.rows).get_indexer(reader.rows)
    return Records(
        table=reader.table,
        name=name,
        rows=reader.rows,
        y=reader.numbers(name) if name else np.zeros(len(at)),
        sites=times.sites[at],
        homes=reader.rows,
        times=times,
        seconds=times.seconds[at],
        instants=line_clock(times)[at],
    )


def line_clock(times: Times) -> Ints:
    """An hour before is an hour before, whatever the clocks do. Days are local."""
    return times.instants if times.step[0] < DAY else times.seconds


def counts_from_dates(partners: Partners, recipe: Recipe) -> bool:
    """Lags count from each response's date, unless it is a series in step with the predictors."""
    if not recipe.lags or partners.aligned is None:
        return False
    step, theirs = partners.aligned.ours.times.step[0], partners.aligned.written
    is_in_step = theirs.step[0] <= (1.5 * step if is_series(theirs) else step / 1.5)
    return bool(recipe.each_record or recipe.before or not is_in_step)


def by_own_dates(
    table: Table, second: Table, partners: Partners, recipe: Recipe, *, name: str, values: Floats
) -> Records:
    aligned = partners.aligned
    assert aligned is not None
    ours, size = timeline(table, recipe), len(second.frame)
    moments = by_row(aligned.theirs, falls_at(aligned), size)
    rows = np.flatnonzero(moments != NEVER)
    if recipe.site and (column := names.match(recipe.site, second.columns)):
        sites = _sites(table, second, table.column(recipe.site), column, ours)[rows]
        rows, sites = rows[sites >= 0], sites[sites >= 0]
    else:
        known = np.unique(ours.sites)
        rows, sites = rows.repeat(len(known)), np.tile(known, len(rows))
    moments = moments[rows]
    if ours.step[0] < DAY and not aligned.in_utc:
        moments = moments - zones.offsets_at(ours, moments, in_utc=False)
    return Records(
        table=second,
        name=name,
        rows=rows,
        y=values[rows],
        sites=sites,
        times=aligned.written,
        seconds=by_row(aligned.theirs, aligned.theirs.times.seconds, size)[rows],
        instants=moments,
        dates_by_end=aligned.endings[0],
    )


def _sites(table: Table, second: Table, column: str, theirs: str, ours: Times) -> Ints:
    """Of each row of the second file; −1 if the first has no such site."""
    if (key := shared_key(table, second, column, theirs)) is None:
        raise InputError(
            f"{quote(column)} has no value in common in {table.name} and {second.name}. Spell the "
            "sites alike."
        )
    site_of = np.full(max(key.first.max(), key.second.max()) + 2, -1)
    site_of[key.first[ours.rows]] = ours.sites
    return site_of[key.second]


def by_partners(
    table: Table,
    second: Table,
    partners: Partners,
    recipe: Recipe,
    *,
    takers: Ints,
    name: str,
    values: Floats,
) -> Records:
    """Each row of the second file, with each row of the first that takes its key."""
    theirs = pd.DataFrame({"key": partners.second, "row": np.arange(len(values))})
    ours = pd.DataFrame({"key": takers, "home": np.arange(len(takers))})
    pairs = theirs[partners.second >= 0].merge(ours)
    rows, homes = pairs["row"].to_numpy(), pairs["home"].to_numpy()
    records = Records(
        table=second, name=name, rows=rows, y=values[rows], sites=np.zeros_like(rows), homes=homes
    )
    if aligned := partners.aligned:
        seconds = by_row(aligned.theirs, aligned.theirs.times.seconds, len(values))[rows]
        return replace(records, times=aligned.written, seconds=seconds)
    if not recipe.lags:
        return records
    times = timeline(table, recipe)
    at = pd.Index(times.rows).get_indexer(homes)
    return replace(
        records, sites=times.sites[at], seconds=times.seconds[at], instants=line_clock(times)[at]
    )


def stamp_of(second: Table, partners: Partners, rows: Ints) -> str:
    keys = partners.first[rows]
    theirs = np.flatnonzero(np.isin(partners.second, keys[keys >= 0]))
    return _named(second, partners.aligned.written if partners.aligned else None, theirs)


def _named(table: Table, times: Times | None, rows: Ints) -> str:
    """As their file has them: "19 May 1979", or "line 7 of lab.csv"."""
    if times is None:
        return f"{table.where(rows[0])} of {table.name}"
    (at,) = np.nonzero(np.isin(times.rows, rows))
    length = min(times.step[0], 60) if times.has_clock else times.written
    zone = (
        f" {zones.offset_name(times.offsets[at[0]])}" if times.is_zoned and times.has_clock else ""
    )
    ends = dict.fromkeys(spoken(times.seconds[k], length) for k in at[[0, -1]])
    return ("the week from " if length == 7 * DAY else "") + " to ".join(ends) + zone


def about_pooling(cause: str, is_summary: bool, recipe: Recipe) -> tuple[list[str], list[str]]:
    """A note once the user has chosen to pool records, and until then a question."""
    how = f"summarised by their {AGGREGATES[recipe.aggregate]}" if is_summary else "averaged"
    if recipe.each_record is not None:
        return [f"{cause} They were {how}."], []
    words = (
        f"{cause} Make each record an observation (--each-record), or confirm that they are to be "
        f"{how} (--no-each-record). If they are of different sites, give both files that column."
    )
    answers = {
        "Each record is an observation": {"each_record": True},
        "Summarise them" if is_summary else "Average them": {"each_record": False},
    }
    return [], [Question.of(words, answers)]


def about_lag_zero(partners: Partners, recipe: Recipe, name: str) -> list[str]:
    """A response that stands for many of the predictors' steps has no one date among them."""
    aligned = partners.aligned
    assert aligned is not None
    times, length = aligned.theirs.times, aligned.theirs.length
    is_told = recipe.before or recipe.after or recipe.response_ending is not None
    if is_told or times.has_clock or not partners.is_coarser or aligned.endings[1]:
        return []
    days, unit = times.seconds // DAY, step_name(length)
    is_label = times.written > DAY or length == DAY
    is_first = (month_start(month_number(days)) == days).all() and names_months(times)
    if not (is_label or is_first or (length == 7 * DAY and not weekday(days).any())):
        return []
    answers: dict[str, dict[str, object]]
    if length == YEAR:
        cure = "Name the day of the year to count back from (--before 09-30)"
        answers = {
            "From 31 December": {"before": "12-31"},
            "From 30 September": {"before": "09-30"},
        }
    elif is_label:
        cure = "Count back from its end (--response-ending)"
        answers = {"From its end": {"response_ending": True}}
    else:
        cure = "Date each by its last day, or count forward (--after)"
        answers = {"Forward from its start": {"after": True}}
    answers["From its start"] = {"response_ending": False}
    words = (
        f"{quote(name)} stands for a whole {unit}, and lags that count back from its start miss "
        f"the {unit} itself. {cure}, or confirm the start (--no-response-ending)."
    )
    return [Question.of(words, answers)]

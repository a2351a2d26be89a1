"""Which rows of two files belong together: by their time, their keys, or else their order."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Ints
from fusedapp.data.reading.others import RESPONSES
from fusedapp.data.reading.table import Table, about
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps import keys as by
from fusedapp.data.shaping.steps.alignment import Alignment, align, their_timeline
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.dates import seconds_from_numbers
from fusedapp.data.times.local_time import local_time_columns
from fusedapp.data.times.meaning import Spans, is_series
from fusedapp.data.times.spacing import MONTH, months_in, step_name
from fusedapp.data.times.time_columns import year_column
from fusedapp.errors import InputError
from fusedapp.names import listing

NEVER = -(2**40)  # the seconds of a row that has no time
_LONGEST = 1.3  # steps, of an interval that reaches to the next stamp
_ALIKE = 1.5  # intervals within this factor of each other are of one length


@dataclass(frozen=True, eq=False, kw_only=True)
class Partners:
    """Rows with the same key belong together. A row with −1 has no key."""

    first: Ints
    second: Ints
    how: str  # "on “city”"
    order: Ints  # the first file's rows, those nearest to their partners' own dates first
    moments: Ints  # tell apart the second file's readings within one key
    readings: Ints  # how many of those each of its rows' keys should have
    is_coarser: bool = False  # an interval of the second file holds several of the first
    aligned: Alignment | None = None  # where they were matched on the time
    notes: tuple[str, ...] = ()  # about the second file
    warnings: tuple[str, ...] = ()


def find_partners(
    table: Table, second: Table, recipe: Recipe, measured: Collection[str], is_response: bool
) -> Partners:
    """`measured` are the second file's columns that are wanted, and so are no keys."""
    keys = by.shared_keys(table, second, {*recipe.predictors, *measured})
    own_time: tuple[str, ...] = ()
    if recipe.time:
        own_time = second_time(second, recipe)
        if own_time in ((), year_column(second)):
            own_time = _serial_dates(table, second, recipe, measured) or own_time
    others = [
        key for key in keys if key.name not in recipe.time and not names.match(key.name, own_time)
    ]
    if own_time and not _keys_beat_time(second, recipe, own_time, keys, others):
        with about(RESPONSES if is_response else second.name):
            their_timeline(second, recipe, own_time)
        return _by_time(
            table, second, recipe, align(table, second, recipe, own_time, is_response), others
        )
    sizes = len(table.frame), len(second.frame)
    order = timeline(table, recipe).rows if recipe.time else np.arange(sizes[0])
    order = order[::-1] if recipe.response_ending else order
    if keys := by.needed(keys or by.keys_by_value(table, second, measured), recipe):
        (first, last), doubts = by.key_codes(keys, sizes), []
        how = f"on {listing(key.name for key in keys)}"
    elif sizes[0] == sizes[1]:
        first, last, how = np.arange(sizes[0]), np.arange(sizes[0]), "in order"
        doubts = [
            f"{table.name} and {second.name} share no time and no key column, so their "
            "observations were paired in order. Check that the order is the same."
        ]
    else:
        raise InputError(
            f"{table.name} and {second.name} share no time and no key column, and have "
            f"{sizes[0]:,} and {sizes[1]:,} observations. Give both a column that names each."
        )
    return Partners(
        first=first,
        second=last,
        how=how,
        order=order,
        moments=np.zeros_like(last),
        readings=np.ones_like(last),
        warnings=tuple(doubts),
    )


def second_time(second: Table, recipe: Recipe) -> tuple[str, ...]:
    """The first file's time columns, if it has them too."""
    same = tuple(names.match(name, second.columns) or "" for name in recipe.time)
    return same if same and all(same) else local_time_columns(second) or year_column(second)


def _serial_dates(
    table: Table, second: Table, recipe: Recipe, measured: Collection[str]
) -> tuple[str, ...]:
    """Under any name, numbers are dates if as such they fall among the first file's."""
    ours = timeline(table, recipe).seconds
    for name in second.numeric[:20]:
        if name in measured or names.match(name, table.columns):
            continue
        found = seconds_from_numbers(second.frame[name].to_numpy())
        if found and ((found[0] >= ours.min()) & (found[0] <= ours.max())).mean() > 0.7:
            return (name,)
    return ()


def _keys_beat_time(
    second: Table,
    recipe: Recipe,
    own_time: tuple[str, ...],
    keys: list[by.Key],
    others: list[by.Key],
) -> bool:
    """Weeks are numbered in many ways, so a year and week that both files state beat a date."""
    if len(others) == len(keys) or any(key.name in recipe.time for key in keys):
        return False
    if recipe.lags:  # these count from a date, which a shared year or month does not give
        with about(second.name):
            if their_timeline(second, recipe, own_time).written >= MONTH:
                return False
    return by.is_unique(keys) or bool(recipe.each_record)


def _by_time(
    table: Table, second: Table, recipe: Recipe, aligned: Alignment, keys: list[by.Key]
) -> Partners:
    """The file with the longer intervals cuts time up, and the other's rows fall into the parts."""
    ours, theirs = aligned.ours, aligned.theirs
    sizes = len(table.frame), len(second.frame)
    moments = [by_row(s, s.moments, size) for s, size in zip((ours, theirs), sizes, strict=True)]
    keys = by.needed(keys, recipe, *moments)
    labels = by.key_codes(keys, sizes)

    is_coarser = theirs.length > _ALIKE * ours.length
    order, readings = ours.times.rows, np.ones(sizes[1], dtype=np.int64)
    if is_coarser:
        last, first, _, dates = _fall(theirs, labels[1], ours, ours.moments, labels[0])
        dates = dates[first[order]]
        is_own = (ours.starts <= dates) & (dates < ours.ends)
        order = order[np.argsort(np.abs(ours.starts - dates) * ~is_own, kind="stable")]
    else:
        first, last, lengths, _ = _fall(ours, labels[0], theirs, falls_at(aligned), labels[1])
        step, is_even = theirs.times.step
        if ours.length > _ALIKE * step and (is_even or months_in(step)):
            readings = _expected(lengths[last], step, moments[1], last)
    how = "on the time" + (f" and {listing(key.name for key in keys)}" if keys else "")
    if not _are_alike(ours, theirs):
        how += f", by the {step_name(max(ours.length, theirs.length))}"
    return Partners(
        first=first,
        second=last,
        how=how,
        order=order,
        moments=moments[1],
        readings=readings,
        is_coarser=is_coarser,
        aligned=aligned,
        notes=aligned.written.notes,
        warnings=(
            *(f"{second.name}: {words}" for words in aligned.written.warnings),
            *(aligned.warnings or _about_a_poor_match(table, second, ours, theirs)),
        ),
    )


def _are_alike(ours: Spans, theirs: Spans) -> bool:
    return max(ours.length, theirs.length) <= _ALIKE * min(ours.length, theirs.length)


def falls_at(aligned: Alignment) -> Ints:
    """Where the second file's rows fall: at their own dates, or where they overlap most."""
    ours, theirs = aligned.ours, aligned.theirs
    if _are_alike(ours, theirs) and is_series(theirs.times) and is_series(ours.times):
        return (theirs.starts + theirs.ends - 1) // 2
    return theirs.moments


def by_row(spans: Spans, values: Ints, size: int) -> Ints:
    seconds = np.full(size, NEVER)
    seconds[spans.times.rows] = values
    return seconds


def _fall(
    cutting: Spans, labels: Ints, falling: Spans, at: Ints, their_labels: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """The interval of each row of either file, or −1; and each interval's length and own date."""
    # Labels lie one after another on a single line, too far apart for an interval to span.
    shift, their_shift = (
        labels[cutting.times.rows] * 2**41,
        their_labels[falling.times.rows] * 2**41,
    )
    starts, first, own = np.unique(cutting.starts + shift, return_index=True, return_inverse=True)
    ends = (cutting.ends + shift)[first]
    reach = _LONGEST if is_series(cutting.times) else 1
    ends[:-1] = np.where(np.diff(starts) <= reach * cutting.length, starts[1:], ends[:-1])
    found = np.searchsorted(starts, at + their_shift, side="right") - 1
    is_inside = (their_shift >= 0) & (found >= 0) & (at + their_shift < ends[found])
    cut, fallen = np.full(len(labels), -1), np.full(len(their_labels), -1)
    cut[cutting.times.rows] = np.where(shift < 0, -1, own)
    fallen[falling.times.rows] = np.where(is_inside, found, -1)
    return cut, fallen, ends - starts, cutting.moments[first]


def _expected(lengths: Ints, step: int, moments: Ints, keys: Ints) -> Ints:
    """The readings that each interval should hold."""
    readings = np.maximum(1, np.floor(lengths / (months_in(step) * MONTH or step) + 0.1))
    # A file of opening hours never has a whole day's readings.
    seen = pd.Series(moments).groupby(keys).transform("nunique")
    return np.floor(readings * min(1, np.median(seen / readings)) + 1e-9).astype(np.int64)


def _about_a_poor_match(table: Table, second: Table, ours: Spans, theirs: Spans) -> list[str]:
    """Such as hours in India beside hours in UTC."""
    if ours.length != theirs.length or not (is_series(ours.times) and is_series(theirs.times)):
        return []
    starts = np.unique(ours.starts)
    inside = theirs.starts[(theirs.starts >= starts[0]) & (theirs.starts <= starts[-1])]
    if not inside.size or ours.length >= MONTH:
        return []
    late = (inside - starts[np.searchsorted(starts, inside, side="right") - 1]) % ours.length
    if (apart := np.minimum(late, ours.length - late).mean() / ours.length) < 0.2:
        return []
    return [
        f"The {step_name(ours.length)}s of {table.name} and {second.name} do not coincide. Each "
        f"was paired with the one that it overlaps most, by {1 - apart:.0%}, which blurs the "
        "groups. Use a file with shorter steps, if there is one."
    ]

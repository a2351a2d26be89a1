"""Which rows of two files belong together: by their time, their keys, or else their order."""

import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Ints
from fusedapp.data.reading.table import Table, about_the_responses
from fusedapp.data.shaping.labels import combined, could_label, levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.local_time import local_time_columns
from fusedapp.data.times.spacing import MONTH, months_in, starts_and_ends, step_name
from fusedapp.data.times.time_columns import year_column
from fusedapp.data.times.times import Times
from fusedapp.errors import InputError
from fusedapp.names import listing

_ROW_NUMBER = re.compile(r"index|row|unnamed\d*|column[a-z]+")
_NEVER = -(2**40)  # the seconds of a row that has no time
_LONGEST = 1.3  # steps, of an interval that reaches to the next stamp


class Key(NamedTuple):
    name: str
    first: Ints  # its codes in the first file
    second: Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Partners:
    """Rows with the same key belong together. A row with −1 has no key."""

    first: Ints
    second: Ints
    how: str  # "on “city”"
    order: Ints  # the first file's rows, from the earliest
    moments: Ints  # tell apart the second file's readings within one key
    readings: Ints  # how many of those each of its rows' keys should have
    is_coarser: bool = False  # the second file's step is the longer
    notes: tuple[str, ...] = ()  # about the second file
    warnings: tuple[str, ...] = ()


def find_partners(table: Table, second: Table, recipe: Recipe, response: str) -> Partners:
    keys = _shared_keys(table, second, recipe, response)
    own_time = second_time(second, recipe) if recipe.time else ()
    others = [
        key for key in keys if key.name not in recipe.time and not names.match(key.name, own_time)
    ]
    # Weeks are numbered in many ways, so a year and week that both files state beat a date.
    by_keys_alone = keys and not any(key.name in recipe.time for key in keys) and _is_unique(keys)
    if own_time and not (by_keys_alone and len(others) < len(keys)):
        return _by_time(table, second, recipe, own_time, others)
    sizes = len(table.frame), len(second.frame)
    order = timeline(table, recipe).rows if recipe.time else np.arange(sizes[0])
    nothing = np.zeros(sizes[1], dtype=np.int64)
    alike: dict[str, Any] = {"order": order, "moments": nothing, "readings": nothing + 1}
    if keys := _needed(keys or _keys_by_value(table, second, response), recipe):
        first, last = _codes(keys, sizes)
        return Partners(
            first=first, second=last, how=f"on {listing(k.name for k in keys)}", **alike
        )
    if sizes[0] != sizes[1]:
        raise InputError(
            f"{table.name} and {second.name} share no time and no key column, and have "
            f"{sizes[0]:,} and {sizes[1]:,} observations. Give both a column that names each."
        )
    doubt = (
        f"{table.name} and {second.name} share no time and no key column, so their observations "
        "were paired in order. Check that the order is the same."
    )
    rows = np.arange(sizes[0])
    return Partners(first=rows, second=rows, how="in order", warnings=(doubt,), **alike)


def second_time(second: Table, recipe: Recipe) -> tuple[str, ...]:
    """The first file's time columns, if it has them too."""
    same = tuple(names.match(name, second.columns) or "" for name in recipe.time)
    return same if same and all(same) else local_time_columns(second) or year_column(second)


def _key(table: Table, second: Table, name: str, other: str) -> Key | None:
    """None if the columns have no value in common. 007 is 7, and case does not count."""
    ours, theirs = levels(table, name), levels(second, other)
    words = [re.sub(r"^0+(?=\d+$)", "", names.fold(word)) for word in ours.names + theirs.names]
    codes = pd.factorize(np.array(words, dtype=object))[0]
    first, last = codes[: len(ours.names)], codes[len(ours.names) :]
    if not np.isin(first, last).any():
        return None
    return Key(name, np.r_[first, -1][ours.codes], np.r_[last, -1][theirs.codes])


def _shared_keys(table: Table, second: Table, recipe: Recipe, response: str) -> list[Key]:
    measured = {*recipe.predictors, response}
    keys = []
    for other in second.columns:
        name = names.match(other, table.columns)
        if name is None or measured & {name, other} or _ROW_NUMBER.fullmatch(names.bare(name)):
            continue
        if could_label(table, name) and could_label(second, other):
            keys.append(_key(table, second, name, other))
    return [key for key in keys if key]


def _keys_by_value(table: Table, second: Table, response: str) -> list[Key]:
    """A column of names in each, whatever they are called: "sample" here and "town" there."""
    ours = [name for name in table.columns if name not in set(table.numeric)][:3]
    if table.read_as.transpose:
        ours = list(table.columns[:1])
    theirs = [name for name in second.columns if name != response and could_label(second, name)]
    keys = [
        key for name in ours for other in theirs[:9] if (key := _key(table, second, name, other))
    ]
    keys = [key for key in keys if len(np.unique(key.second)) > len(second.frame) / 2]
    return sorted(keys, key=lambda key: -np.isin(key.second, key.first).sum())[:1]


def _is_unique(keys: list[Key]) -> bool:
    codes = combined(*(key.second for key in keys))
    return codes.max() + 1 > 0.9 * len(codes)


def _needed(keys: list[Key], recipe: Recipe, *given: Ints) -> list[Key]:
    """Without those that tell no rows apart, such as a flag that the two files set differently.

    `given` are further codes in the first file and in the second.
    """

    def distinct(some: list[Key]) -> list[int]:
        parts = [*(k.first for k in some), *given[:1]], [*(k.second for k in some), *given[1:]]
        return [int(combined(*part).max()) if part else -1 for part in parts]

    for key in keys[::-1]:
        fewer = [other for other in keys if other is not key]
        if key.name != recipe.site and distinct(fewer) == distinct(keys):
            keys = fewer
    return keys


def _codes(keys: list[Key], sizes: tuple[int, int]) -> tuple[Ints, Ints]:
    parts = [np.r_[first, last] for _, first, last in keys] or [np.zeros(sum(sizes), dtype=int)]
    codes = np.where(np.min(parts, axis=0) < 0, -1, combined(*parts))
    return codes[: sizes[0]], codes[sizes[0] :]


def _by_time(
    table: Table, second: Table, recipe: Recipe, own_time: tuple[str, ...], keys: list[Key]
) -> Partners:
    """The file with the longer step cuts time into intervals, and each stamp falls in one."""
    ours = timeline(table, recipe)
    with about_the_responses():
        site = names.match(recipe.site, second.columns) or ""
        theirs = timeline(second, replace(recipe, time=own_time, site=site))
    sizes = len(table.frame), len(second.frame)
    steps = ours.step[0], theirs.step[0]
    exact = ours.is_zoned and theirs.is_zoned and max(steps) < DAY
    moments = [
        _by_row(times, size, exact) for times, size in zip((ours, theirs), sizes, strict=True)
    ]
    keys = _needed(keys, recipe, *moments)
    labels = np.concatenate(_codes(keys, sizes))
    seconds = np.concatenate(moments)
    labels[seconds == _NEVER] = -1

    is_coarser, is_finer = steps[1] > 1.5 * steps[0], steps[0] > 1.5 * steps[1]
    cutting = np.arange(sizes[0]) if is_finer else np.arange(sizes[0], sum(sizes))
    intervals, lengths = _intervals(seconds, labels, cutting[labels[cutting] >= 0], max(steps))
    readings = np.ones(sizes[1], dtype=np.int64)
    if is_finer and (theirs.step[1] or months_in(steps[1])):
        unit = months_in(steps[1]) * MONTH or steps[1]
        readings = np.maximum(1, np.floor(lengths[sizes[0] :] / unit + 0.1)).astype(np.int64)
        # A file of opening hours never has a whole day's readings.
        seen = pd.Series(moments[1]).groupby(intervals[sizes[0] :]).transform("nunique")
        readings = np.floor(readings * min(1, np.median(seen / readings)) + 1e-9).astype(np.int64)
    how = "on the time" + (f" and {listing(key.name for key in keys)}" if keys else "")
    if is_coarser or is_finer:
        how += f", by the {step_name(max(steps))}"
    return Partners(
        first=intervals[: sizes[0]],
        second=intervals[sizes[0] :],
        how=how,
        order=ours.rows,
        moments=moments[1],
        readings=readings,
        is_coarser=is_coarser,
        notes=theirs.notes,
        warnings=tuple(f"{second.name}: {words}" for words in theirs.warnings),
    )


def _by_row(times: Times, size: int, in_utc: bool) -> Ints:
    seconds = np.full(size, _NEVER)
    seconds[times.rows] = times.seconds - times.offsets * in_utc
    return seconds


def _intervals(seconds: Ints, labels: Ints, cutting: Ints, step: int) -> tuple[Ints, Ints]:
    """For every row, the interval of its label that holds it, or −1; and that one's length."""
    if not cutting.size:
        return np.full(len(seconds), -1), np.zeros(len(seconds), dtype=np.int64)
    # Labels lie one after another on a single line, too far apart for an interval to span.
    shift = labels * 2**41
    starts, ends = starts_and_ends(seconds[cutting], step)
    starts, first = np.unique(starts + shift[cutting], return_index=True)
    ends = (ends + shift[cutting])[first]
    ends[:-1] = np.where(np.diff(starts) <= _LONGEST * step, starts[1:], ends[:-1])
    found = np.searchsorted(starts, seconds + shift, side="right") - 1
    inside = (labels >= 0) & (found >= 0) & (seconds + shift < ends[found])
    return np.where(inside, found, -1), (ends - starts)[found]

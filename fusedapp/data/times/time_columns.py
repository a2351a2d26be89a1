"""Which columns give a row's time, and which part of it each gives."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fusedapp.arrays import Mask
from fusedapp.data.reading.table import Table
from fusedapp.data.times import clocks, dates
from fusedapp.errors import InputError
from fusedapp.names import bare, listing

_PART_NAMES = {
    "year": "year|yr|yyyy|yy|jahr|année|annee|año|ano|anno|jaar|年|년|год",
    "month": "month(?:ofyear|number|num|no|nr|name)?|mo?nth|mth|mnt|mon|mo|mm|"
    "monat|mois|mes|mês|mese|maand|月|월|месяц",
    "day": "day|dy|dd|da|dom|mday|dayofmonth|tag|jour|día|dia|giorno|dag|日|일|день",
    "doy": "doy|dayofyear|yday",
    "week": "(?:iso|epi|mmwr|calendar)?(?:week|wk)(?:ofyear|number|num|no|nr)?|woy|kw|woche|"
    "sem(?:ana|aine)|settimana|周|週|주",
    "clock": "(?:start|end|local|utc|gmt|lst)?"
    "(?:hours?|hr|hh|h|he|time|stunde|(?:uhr)?zeit|heure|hora|ora|uur|"
    "hhmm|hrmn)(?:ofday|ending|beginning|utc|gmt|local|lst)?|时|時|小时|시|시간|час|время",
    "minute": "minutes?|min|mi|mn|minuto|分|분",
}
_DATE_NAME = re.compile(
    r"date|time|stamp|datum|fecha|zeit|epoch|yymm|jjmm|ymd|^(?:day|ts|dt|ds|data)$|日|дата"
)
_UNIVERSAL_NAME = re.compile(r"utc(?!ome|h)|gmt|zulu|epoch|unix")  # not "outcome", nor "Dutch"
_OFFSET_IN_NAME = re.compile(r"(?i)(?:utc|gmt) ?([+-]\d\d?(?::?\d\d)?)")
_CALENDAR = ("year", "month", "day", "clock", "minute")
_SAMPLE = 200
_MOST = 0.7


def guess_time_columns(table: Table, without: frozenset[str] = frozenset()) -> tuple[str, ...]:
    """No columns, if none look like time."""
    return table.memory.recall(("time columns", without), lambda: _guess(table, without))


def year_column(table: Table) -> tuple[str, ...]:
    """The time of a table that has only years. No column, if it has none."""
    named = (name for name in table.numeric if _named_part(name, {}) == "year")
    return tuple(name for name in named if _holds_years(_sample(table, name)))[:1]


def stated_offset(table: Table, columns: tuple[str, ...]) -> float | None:
    """Seconds ahead of UTC, where the names or all the stamps say so without an offset each."""
    for name in columns:
        if found := _OFFSET_IN_NAME.search(name):
            return clocks.read_offset(found[1])
    # British files write GMT in winter, and BST in summer.
    return 0.0 if any(is_universal(table, name, share=1) for name in columns) else None


def is_universal(table: Table, name: str, share: float = _MOST) -> bool:
    """The column's name, or that share of its stamps, says that it is in UTC."""
    sample = _sample(table, name)
    if _UNIVERSAL_NAME.search(bare(name)):
        return True
    if sample.dtype.kind == "M":
        stamps = sample.array
        return stamps.tz is not None and (stamps.tz_localize(None) == stamps.tz_convert(None)).all()
    if sample.dtype.kind == "f":
        return "UTC" in (dates.seconds_from_numbers(sample.to_numpy()) or (None, ""))[1]
    return _mostly(_matches(sample, r"(?i)\d ?[(\[]?(?:z|utc|gmt|[+-]00:?00)[)\]]?$"), share)


def _guess(table: Table, without: frozenset[str]) -> tuple[str, ...]:
    columns = [name for name in table.columns if name not in without]
    named: dict[str, str] = {}
    for name in columns:
        if (part := _named_part(name, named)) and _fits(_sample(table, name), part):
            named.setdefault(part, name)
    if {"year", "day"} <= named.keys() and "month" not in named:
        named |= _month_between(table, named["year"], named["day"])
    numeric = set(table.numeric) - without
    texts = [name for name in columns if name not in numeric]
    clock = named.get("clock") or next((n for n in texts if _is_clock(_sample(table, n))), None)
    minute = [named["minute"]] if "minute" in named and clock in table.numeric else []
    time_of_day = (clock, *minute) if clock else ()

    numbers = [name for name in columns if name in numeric and _DATE_NAME.search(bare(name))]
    dated = [n for n in texts + numbers if n != clock and _holds_dates(_sample(table, n))]
    for name in dated:
        if _has_time_of_day(_sample(table, name)):
            return (name,)
    if "year" in named and ("doy" in named or {"month", "day"} <= named.keys()) and not dated:
        parts = ("year", "month", "day") if "day" in named and "month" in named else ("year", "doy")
        return (*(named[part] for part in parts), *time_of_day)
    if dated:
        # With one row a date, a column of numbers called H or "hours" is a measurement.
        daily = clock in table.numeric and table.frame[dated[0]].dropna().is_unique
        return (dated[0],) if daily else (dated[0], *time_of_day)
    for part in ("week", "month"):
        if {"year", part} <= named.keys() and (part == "month" or _counts_weeks(table, named)):
            return named["year"], named[part]
    first = [name for name in columns[:_SAMPLE] if name in numeric]
    for name in first:
        if _ticks_like_a_clock(table, name):
            return (name, *time_of_day) if not _has_time_of_day(_sample(table, name)) else (name,)
    return _nameless_calendar(table, first[:8])


def _month_between(table: Table, year: str, day: str) -> dict[str, str]:
    """Whatever it is called, a column of 1 to 12 beside the year and the day is the month."""
    places = [table.columns.index(name) for name in (year, day)]
    beside = table.columns[max(min(places) - 1, 0) : max(places)] if np.ptp(places) <= 2 else ()
    months = [n for n in beside if n not in (year, day) and _fits(_sample(table, n), "month")]
    is_needed = table.frame.duplicated([year, day]).any()
    return {"month": months[-1]} if months and is_needed else {}


def _counts_weeks(table: Table, named: dict[str, str]) -> bool:
    """Of the year. Beside a month, "week" may count within it."""
    return "month" not in named or table.frame[named["week"]].max() > 6


def _nameless_calendar(table: Table, columns: list[str]) -> tuple[str, ...]:
    """Year, month, day and perhaps hour, side by side in a file that names no columns."""
    nameless = [name for name in columns if re.fullmatch("column [A-Z]", name)]
    start = next((j for j, n in enumerate(nameless) if _holds_years(_sample(table, n))), None)
    found = nameless[start : start + 1] if start is not None else []
    for name, highest in zip(nameless[(start or 0) + 1 :], (12, 31, 24), strict=False):
        column = table.frame[name].dropna()
        is_needed = table.frame.duplicated(found).any() if found else False
        if not is_needed or not (column.between(0, highest) & (column % 1 == 0)).all():
            break
        found.append(name)
    return tuple(found) if len(found) > 1 else ()


def assign_parts(table: Table, columns: tuple[str, ...]) -> dict[str, str]:
    """Each part's column: "date", or "year", "month" and "day"; then "clock" and "minute"."""
    if len(columns) == 1:
        return {"year" if _holds_years(_sample(table, columns[0])) else "date": columns[0]}
    parts: dict[str, str] = {}
    rest = []
    for name in columns:
        part = _named_part(name, parts)
        if part is None or not _fits(_sample(table, name), part):
            part = "date" if _holds_dates(_sample(table, name)) else None
        if part is None or part in parts:
            rest.append(name)
        else:
            parts[part] = name
    # Columns whose names say nothing fill the open places in the order given.
    places: tuple[str, ...] = _CALENDAR
    if parts.keys() & {"date", "doy", "week"}:
        places = ("clock", "minute")
    elif len(columns) == 2 and "year" not in parts and not _holds_years(_sample(table, columns[0])):
        places = ("date", "clock")
    parts |= dict(zip([place for place in places if place not in parts], rest, strict=False))
    calendar = parts.keys() - {"clock", "minute"}
    complete = (
        {"date"},
        {"year", "month"},
        {"year", "month", "day"},
        {"year", "doy"},
        {"year", "week"},
    )
    if len(parts) < len(columns) or calendar not in complete:
        raise InputError(
            f"The columns {listing(columns)} do not make up a time. Choose one column of time "
            "stamps; a date and a time of day; year, month, day and hour; or year and week."
        )
    return parts


def _named_part(name: str, taken: dict[str, str]) -> str | None:
    word = bare(re.sub(r"(?<=\w)\s*[(\[].*[)\]]$", "", name))
    if word == "mm" and "month" in taken:
        return "minute"
    return next((p for p, pattern in _PART_NAMES.items() if re.fullmatch(pattern, word)), None)


def _sample(table: Table, name: str) -> pd.Series:
    # One entry holds them all, or a wide table's would crowd out its other results.
    samples: dict[str, pd.Series] = table.memory.recall("samples", dict)
    if name not in samples:
        column = table.frame[name]
        rows = np.flatnonzero(pd.notna(column.array))
        if len(rows) > _SAMPLE:  # evenly spaced rows could all fall on the same hour
            rows = rows[np.random.default_rng(0).integers(len(rows), size=_SAMPLE)]
        samples[name] = pd.Series(column.array.take(rows), copy=False)
    return samples[name]


def _mostly(flags: np.ndarray | pd.Series, share: float = _MOST) -> bool:
    return len(flags) > 0 and bool(np.mean(flags) >= share)


def _fits(sample: pd.Series, part: str) -> bool:
    if sample.dtype.kind == "M":
        return part == "clock" and sample.dt.year.max() in (1899, 1900, 1970)
    if sample.dtype.kind != "f":
        read = {"clock": clocks.read_clock, "month": dates.month_from_name}.get(part)
        return read is not None and _mostly(np.isfinite([read(text) for text in sample.tolist()]))
    if part == "clock":
        values = sample.to_numpy()
        counted = (values % 1 == 0) & (values >= 0) & (values <= 96)
        return _mostly(np.isfinite(clocks.clock_from_numbers(values)[0]) | counted)
    highest = {"year": 9999, "month": 12, "day": 31, "doy": 366, "week": 53, "minute": 59}[part]
    return _whole_between(sample, 0, highest)


def _is_clock(sample: pd.Series) -> bool:
    if sample.dtype.kind == "M" or not _fits(sample, "clock"):
        return False
    return _mostly(_matches(sample, r"(?i):|[ap]\.?m|\.[03]0\.00$"))


def _holds_years(sample: pd.Series) -> bool:
    return sample.dtype.kind == "f" and _whole_between(sample, 1500, 2500)


def _holds_dates(sample: pd.Series) -> bool:
    if sample.dtype.kind == "M":
        return True
    if sample.dtype.kind == "f":
        return dates.seconds_from_numbers(sample.to_numpy()) is not None
    readings = dates.read_dates(clocks.split_stamps(_text(sample))[0].to_pylist())
    return _mostly(np.isfinite(readings[:3]).any(axis=0))


def _has_time_of_day(sample: pd.Series) -> bool:
    if sample.dtype.kind == "M":
        return sample.dt.time.nunique() > 1
    if sample.dtype.kind == "f":
        found = dates.seconds_from_numbers(sample.to_numpy())
        return found is not None and pd.Series(found[0] % 86_400).nunique() > 1
    return len(set(clocks.split_stamps(_text(sample))[1].to_pylist()) - {""}) > 1


def _ticks_like_a_clock(table: Table, name: str) -> bool:
    """Numbers that are times under any name: evenly spaced, some minutes or hours apart.

    A day apart, only digits such as 20240131 tell: serial dates would be any count.
    """
    found = dates.seconds_from_numbers(table.frame[name].to_numpy()[:5000])
    if not found:
        return False
    steps = np.diff(np.unique(found[0]))
    minutes, least = [1, 5, 10, 15, 30, 60, 180], 20
    if found[1].endswith("YYYYMMDD"):
        minutes, least = [*minutes, 1440], 10
    return len(steps) > least and any(_mostly(steps == 60 * m) for m in minutes)


def _text(sample: pd.Series) -> pa.Array:
    return pa.array(sample.tolist(), pa.large_string())


def _matches(sample: pd.Series, pattern: str) -> Mask:
    return pc.match_substring_regex(_text(sample), pattern).to_numpy(zero_copy_only=False)


def _whole_between(sample: pd.Series, low: float, high: float) -> bool:
    values = sample.to_numpy()
    return _mostly((values >= low) & (values <= high) & (values % 1 == 0))

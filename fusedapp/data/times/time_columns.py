"""Which columns give a row's time, and which part of it each gives."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa

from fusedapp.data.names import bare, listing
from fusedapp.data.reading.table import Table
from fusedapp.data.times import clocks, dates
from fusedapp.errors import InputError

_PART_NAMES = {
    "year": "year|yr|yyyy|yy|jahr|année|annee|año|ano|anno|jaar|年|년|год",
    "month": "month|mon|mo|mm|monat|mois|mes|mês|mese|maand|月|월|месяц",
    "day": "day|dy|dd|dayofmonth|tag|jour|día|dia|giorno|dag|日|일|день",
    "doy": "doy|dayofyear|yday",
    "clock": "(?:start|local)?(?:hours?|hr|hh|h|he|time|stunde|(?:uhr)?zeit|heure|hora|ora|uur|"
    "hhmm|hrmn)(?:ofday|ending|beginning|utc|local)?|时|時|小时|시|시간|час|время",
    "minute": "minutes?|min|mi|mn|minuto|分|분",
}
_DATE_NAME = re.compile(r"date|time|stamp|datum|fecha|zeit|epoch|^(?:day|ts|dt|ds|data)$|日|дата")
_CALENDAR = ("year", "month", "day", "clock", "minute")
_SAMPLE = 200


def guess_time_columns(table: Table) -> tuple[str, ...]:
    """No columns, if none look like time."""
    return table.memory.recall("time columns", lambda: _guess(table))


def _guess(table: Table) -> tuple[str, ...]:
    named: dict[str, str] = {}
    for name in table.columns:
        if (part := _named_part(name, named)) and _fits(_sample(table, name), part):
            named.setdefault(part, name)
    texts = [name for name in table.columns if name not in set(table.numeric)]
    clock = named.get("clock") or next((n for n in texts if _is_clock(_sample(table, n))), None)
    minute = [named["minute"]] if "minute" in named and clock in table.numeric else []
    time_of_day = (clock, *minute) if clock else ()

    numbers = [name for name in table.numeric if _DATE_NAME.search(bare(name))]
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
    if {"year", "month"} <= named.keys():
        return named["year"], named["month"]
    return tuple(name for name in table.numeric[:_SAMPLE] if _ticks_like_a_clock(table, name))[:1]


def assign_parts(table: Table, columns: tuple[str, ...]) -> dict[str, str]:
    """Each part's column: "date", or "year", "month" and "day"; then "clock" and "minute"."""
    if len(columns) == 1:
        return {"date": columns[0]}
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
    if "date" in parts or "doy" in parts:
        places = ("clock", "minute")
    elif len(columns) == 2 and "year" not in parts:
        places = ("date", "clock")
    parts |= dict(zip([place for place in places if place not in parts], rest, strict=False))
    calendar = parts.keys() - {"clock", "minute"}
    complete = ({"date"}, {"year", "month"}, {"year", "month", "day"}, {"year", "doy"})
    if len(parts) < len(columns) or calendar not in complete:
        raise InputError(
            f"The columns {listing(columns)} do not make up a time. Choose one column of time "
            "stamps; or a date and a time of day; or year, month, day and hour."
        )
    return parts


def _named_part(name: str, taken: dict[str, str]) -> str | None:
    word = bare(re.sub(r"(?<=\w)\s*[(\[].*[)\]]$", "", name))
    if word == "mm" and "month" in taken:
        return "minute"
    return next((p for p, pattern in _PART_NAMES.items() if re.fullmatch(pattern, word)), None)


def _sample(table: Table, name: str) -> pd.Series:
    column = table.frame[name].dropna()
    if len(column) <= _SAMPLE:
        return column
    # Evenly spaced rows could all fall on the same hour.
    return column.iloc[np.random.default_rng(0).integers(len(column), size=_SAMPLE)]


def _mostly(flags: np.ndarray | pd.Series) -> bool:
    return len(flags) > 0 and bool(np.mean(flags) >= 0.7)


def _fits(sample: pd.Series, part: str) -> bool:
    if sample.dtype.kind == "M":
        return part == "clock" and sample.dt.year.max() in (1899, 1900, 1970)
    if sample.dtype.kind != "f":
        read = {"clock": clocks.read_clock, "month": dates.month_from_name}.get(part)
        return read is not None and _mostly(np.isfinite([read(text) for text in sample]))
    if part == "clock":
        values = sample.to_numpy()
        counted = (values % 1 == 0) & (values >= 0) & (values <= 96)
        return _mostly(np.isfinite(clocks.clock_from_numbers(values)[0]) | counted)
    highest = {"year": 9999, "month": 12, "day": 31, "doy": 366, "minute": 59}[part]
    return _mostly(sample.between(0, highest) & (sample % 1 == 0))


def _is_clock(sample: pd.Series) -> bool:
    if sample.dtype.kind == "M" or not _fits(sample, "clock"):
        return False
    return _mostly(sample.str.contains(r"(?i):|[ap]\.?m|\.[03]0\.00$"))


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
    """Serial dates or Unix times under any name: evenly spaced, some minutes or hours apart."""
    found = dates.seconds_from_numbers(table.frame[name].to_numpy()[:5000])
    steps = np.diff(np.unique(found[0])) if found else np.array([])
    return len(steps) > 20 and any(_mostly(steps == 60 * m) for m in (1, 5, 10, 15, 30, 60, 180))


def _text(sample: pd.Series) -> pa.Array:
    return pa.array(sample.tolist(), pa.large_string())

"""A table's time columns → one local time for each row."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data.reading.table import Table
from fusedapp.data.times import clocks, dates
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.date_order import read_date_column
from fusedapp.data.times.spacing import MONTH, YEAR
from fusedapp.data.times.time_columns import assign_parts, stated_offset
from fusedapp.data.times.weeks import days_from_weeks
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote


@dataclass(frozen=True, eq=False, kw_only=True)
class Times:
    """The rows that have a time: site by site, from the earliest to the latest."""

    rows: Ints  # positions in the table
    seconds: Ints  # on the local clock, since 1970
    offsets: Ints  # seconds ahead of UTC; 0 where the file does not say
    sites: Ints  # positions in `site_names`; 0 if there are none
    site_names: tuple[str, ...] = ()
    is_zoned: bool = False  # the offsets are known
    written: int = DAY  # the seconds of the day, week, month or year that a date names
    moved_back: int = 0  # seconds, from the end of each interval to its start
    day_first: bool | None = None  # as given or found, where the dates leave it open
    left_out: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def is_first(self) -> Mask:
        """False for each row that repeats the stamp before it."""
        differ = [np.diff(part) != 0 for part in (self.seconds, self.offsets, self.sites)]
        return np.r_[True, np.any(differ, axis=0)]

    @cached_property
    def step(self) -> tuple[int, bool]:
        """The usual number of seconds between stamps, and whether most stamps keep to it."""
        return usual_step(self.seconds, self.sites)

    @cached_property
    def has_clock(self) -> bool:
        """Stamps that are all at midnight are dates, whatever zone they state."""
        return bool((self.seconds % DAY).any())

    @property
    def instants(self) -> Ints:
        return self.seconds - self.offsets

    def with_sites(self, labels: list[str], sites: Ints) -> list[str]:
        """ "2024-01-31, Ash" """
        if not self.site_names:
            return labels
        return [f"{label}, {self.site_names[k]}" for label, k in zip(labels, sites, strict=True)]

    def taking(self, order: Ints, **changes: Any) -> "Times":
        parts = ("rows", "seconds", "offsets", "sites")
        taken = {name: changes.pop(name, getattr(self, name))[order] for name in parts}
        return replace(self, **taken, **changes)


def usual_step(seconds: Ints, sites: Ints) -> tuple[int, bool]:
    steps = np.diff(seconds)
    steps = np.sort(steps[(steps > 0) & (np.diff(sites) == 0)])
    if not steps.size:
        return DAY, False
    usual = int(steps[(steps.size - 1) // 2])
    return usual, bool(np.mean(steps == usual) >= 0.8)


def read_times(table: Table, columns: tuple[str, ...], day_first: bool | None) -> Times:
    if not columns:
        raise InputError(
            "No column of dates or time stamps was found. Choose the time columns, or the wide "
            "shape if each row is a whole observation. If each row is one position of a subject, "
            "name the column of the positions (--position-column)."
        )
    columns = tuple(table.column(name) for name in columns)
    return table.memory.recall(
        ("times", columns, day_first), lambda: _TimeReader(table, day_first).read(columns)
    )


def _distinct(text: pa.Array) -> tuple[list[str], Ints]:
    encoded = pc.dictionary_encode(text)
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def _each(text: pa.Array, read: Callable[[str], float]) -> Floats:
    words, codes = _distinct(text)
    return np.array([read(word) for word in words], dtype=float)[codes]


def _seconds(stamps: pd.Series) -> Floats:
    naive = stamps.dt.tz_localize(None).dt.round("s").to_numpy().astype("datetime64[s]")
    return np.where(np.isnat(naive), np.nan, naive.astype(np.int64))


class _TimeReader:
    def __init__(self, table: Table, day_first: bool | None) -> None:
        self.table = table
        self.day_first = day_first
        self.offsets = np.full(len(table.frame), np.nan)
        self.moved_back = 0
        self.written = DAY
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def read(self, columns: tuple[str, ...]) -> Times:
        parts = assign_parts(self.table, columns)
        self.notes.append(f"The time is from {listing(columns)}.")
        if "date" in parts:
            days, clock = self._stamps(parts["date"])
        else:
            days, clock = self._calendar(parts), np.zeros(len(self.offsets))
        if "clock" in parts:
            clock = self._clock(parts["clock"])
        if "minute" in parts:
            minutes = self._numbers(parts["minute"])
            clock = clock // 3600 * 3600 + np.where(abs(minutes - 30) <= 30, minutes, np.nan) * 60
        seconds = days * DAY + self._from_interval_ends(clock, "minute" in parts)
        known = np.abs(seconds) < 2.5e11  # within the years that have four digits
        seconds, offsets = self._on_one_clock(seconds)
        is_zoned = bool(np.isfinite(self.offsets).any())
        if not is_zoned and (ahead := stated_offset(self.table, columns)) is not None:
            is_zoned, offsets = True, offsets + ahead

        rows = np.flatnonzero(known)
        rows = rows[np.lexsort((-offsets[rows], seconds[rows]))]
        left_out = self._report_unreadable(columns, np.flatnonzero(~known))
        return Times(
            rows=rows,
            seconds=seconds[rows].astype(np.int64),
            offsets=offsets[rows].astype(np.int64),
            sites=np.zeros(len(rows), dtype=np.int64),
            is_zoned=is_zoned,
            written=self.written,
            moved_back=self.moved_back,
            day_first=self.day_first,
            left_out=left_out,
            notes=tuple(self.notes),
            warnings=tuple(self.warnings),
        )

    def _text(self, name: str) -> pa.Array:
        text = pa.array(self.table.frame[name].astype("str").fillna(""), pa.large_string())
        return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text

    def _numbers(self, name: str) -> Floats:
        if name in self.table.numeric:
            return self.table.frame[name].to_numpy()
        return _each(self._text(name), dates.month_from_name)

    def _calendar(self, parts: dict[str, str]) -> Floats:
        year = self._numbers(parts["year"])
        first = np.ones(len(year))
        if "doy" in parts:
            day = self._numbers(parts["doy"])
            day = np.where((day >= 1) & (day <= 366), day // 1, np.nan)
            return dates.days_from_parts(year, first, first) + day - 1
        if "week" in parts:
            days, how, warnings = days_from_weeks(year, self._numbers(parts["week"]))
            self.notes.append(f"The weeks were taken to be {how}.")
            self.warnings += warnings
            self.written = 7 * DAY
            return days
        self.written = DAY if "day" in parts else MONTH if "month" in parts else YEAR
        month, day = (self._numbers(parts[p]) if p in parts else first for p in ("month", "day"))
        return dates.days_from_parts(year, month, day)

    def _stamps(self, name: str) -> tuple[Floats, Floats]:
        """Days since 1970, and seconds since midnight."""
        column = self.table.frame[name]
        if column.dtype.kind == "M":
            seconds = _seconds(column)
            if column.dt.tz is not None:
                self.offsets = seconds - _seconds(column.dt.tz_convert("UTC"))
        elif column.dtype.kind == "f":
            found = dates.seconds_from_numbers(column.to_numpy())
            seconds = found[0] if found else np.full(len(column), np.nan)
            self.notes += [f"{quote(name)} was read as {found[1]}."] if found else []
            self.written = MONTH if found and found[1].endswith("YYYYMM") else DAY
        else:
            stamps = pc.dictionary_encode(self._text(name))
            date, clock, zone = clocks.split_stamps(stamps.dictionary)
            codes = stamps.indices.to_numpy()
            self.offsets = _each(zone, clocks.read_offset)[codes]
            words, date_codes = _distinct(date)
            days, self.day_first, notes, warnings = read_date_column(
                self.table, name, words, date_codes[codes], self.day_first
            )
            self.notes += notes
            self.warnings += warnings
            self.written = dates.written_length(
                words[date_codes[codes][np.isfinite(days).argmax()]]
            )
            return days, _each(clock, lambda text: clocks.read_clock(text or "0"))[codes]
        return seconds // DAY, seconds % DAY

    def _clock(self, name: str) -> Floats:
        column = self.table.frame[name]
        if column.dtype.kind == "M":
            return _seconds(column) % DAY
        if column.dtype.kind != "f":
            return _each(self._text(name), clocks.read_clock)
        seconds, how = clocks.clock_from_numbers(column.to_numpy())
        self.notes += [f"{quote(name)} was read as {how}."] if how else []
        return seconds

    def _from_interval_ends(self, clock: Floats, has_minutes: bool) -> Floats:
        """A day that runs from 1 to 24 names each interval by its end."""
        if not (clock >= DAY).any() or (clock == 0).any():
            return clock
        length = 3600 if has_minutes and np.nanmin(clock) >= 3600 else np.nanmin(clock)
        if length > 6 * 3600:
            return clock
        self.notes.append(
            "Times run up to 24:00, so each was taken as the end of its interval, and moved back "
            f"{length / 60:g} minutes to its start."
        )
        self.moved_back = int(length)
        return clock - length

    def _on_one_clock(self, seconds: Floats) -> tuple[Floats, Floats]:
        stated, counts = np.unique(self.offsets[np.isfinite(self.offsets)], return_counts=True)
        if not stated.size:
            return seconds, np.zeros(len(seconds))
        usual = stated[counts.argmax()]
        offsets = np.where(np.isnan(self.offsets), usual, self.offsets)
        if np.ptp(stated) <= 3600:
            self.notes.append("Times are those on the stamps' own clock, not converted to UTC.")
            return seconds, offsets
        self.notes.append(
            f"The stamps are in several time zones, and were converted to the commonest, "
            f"UTC{usual / 3600:+g}."
        )
        return seconds - offsets + usual, np.full(len(seconds), usual)

    def _report_unreadable(
        self, columns: tuple[str, ...], rows: Ints
    ) -> tuple[tuple[str, str], ...]:
        if not rows.size:
            return ()
        cells = self.table.frame.loc[rows[0], list(columns)].dropna()
        text = " ".join(f"{cell:.15g}" if isinstance(cell, float) else str(cell) for cell in cells)
        problem = (
            f"No time could be read from {listing(columns)} in {count(rows.size, 'row')}, the "
            f"first being {self.table.where(rows[0])}" + (f": {quote(text)}." if text else ".")
        )
        if 2 * rows.size > len(self.offsets):
            raise InputError(
                f"{problem} Choose other time columns, or write times like 2024-01-31 14:00."
            )
        self.warnings.append(problem)
        return tuple((self.table.where(row), "no readable time") for row in rows)

"""Which clock a file's stamps are on, and how to put them on another."""

import datetime as dt
import re
import zoneinfo
from functools import cache

import numpy as np
import pandas as pd

from fusedapp.arrays import Ints
from fusedapp.data.times.times import Times
from fusedapp.errors import InputError
from fusedapp.names import quote

SAME = "same"  # in place of a zone: stamps that state none are on the other file's clock
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


@cache
def zone_names() -> dict[str, str]:
    return {name.lower(): name for name in sorted(zoneinfo.available_timezones() | {"UTC"})}


def find_zone(name: str) -> dt.tzinfo:
    if found := _OFFSET.fullmatch(name):
        ahead = dt.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return dt.timezone(ahead if found[1] == "+" else -ahead)
    if name.lower() not in zone_names():
        raise InputError(
            f"{quote(name)} is no time zone. Give one such as UTC, +05:30 or Europe/Berlin, or "
            f"“{SAME}” if the files keep one clock."
        )
    return zoneinfo.ZoneInfo(zone_names()[name.lower()])


def offset_name(offset: int) -> str:
    """ "UTC+5:30" """
    hours, minutes = divmod(abs(int(offset)) // 60, 60)
    if not offset:
        return "UTC"
    return f"UTC{'+' if offset > 0 else '-'}{hours}" + (f":{minutes:02}" if minutes else "")


def in_zone(times: Times, name: str) -> Times:
    """Stamps that state no zone are in this one, and those in UTC are converted to it."""
    if name in ("", SAME) or not times.has_clock or times.offsets.any():
        return times
    zone = find_zone(name)
    written = pd.DatetimeIndex(times.seconds.astype("datetime64[s]"))
    if times.is_zoned:
        local = written.tz_localize("UTC").tz_convert(zone).tz_localize(None)
        note = f"The stamps were converted from UTC to {name}."
        return moved(times, _seconds(local) - times.seconds, note)
    # An hour that occurs twice has summer time first, unless every stamp is repeated.
    is_summer = times.is_first | (times.is_first.mean() < 0.9)
    stamps = written.tz_localize(zone, ambiguous=is_summer, nonexistent="shift_forward")
    offsets = _seconds(stamps.tz_localize(None)) - _seconds(stamps.tz_convert(None))
    notes = (*times.notes, f"The stamps were taken to be in {name}.")
    return times.taking(np.arange(len(offsets)), offsets=offsets, is_zoned=True, notes=notes)


def _seconds(stamps: pd.DatetimeIndex) -> Ints:
    return stamps.to_numpy().astype("datetime64[s]").astype(np.int64)


def moved(times: Times, offsets: Ints, *notes: str) -> Times:
    """The same instants, on clocks with these offsets."""
    seconds = times.instants + offsets
    order = np.lexsort((-offsets, seconds, times.sites))
    return times.taking(order, seconds=seconds, offsets=offsets, notes=(*times.notes, *notes))


def offsets_at(times: Times, moments: Ints, in_utc: bool) -> Ints:
    """Those of the file's latest stamp at each moment, or of its first."""
    own = times.instants if in_utc else times.seconds
    order = np.argsort(own, kind="stable")
    latest = np.searchsorted(own[order], moments, side="right") - 1
    return times.offsets[order[latest.clip(0)]]

"""Times of day in their usual spellings → seconds since midnight, NaN where unreadable."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fusedapp.arrays import Floats
from fusedapp.data.times.cycles import DAY

_HALF = r"\s*[ap]\.?\s?m\b\.?"
_CLOCK = rf"\d\d?(?:(?:[:.]\d\d?(?:[:.]\d\d?(?:[.,]\d+)?)?|h\d\d)(?:{_HALF})?|{_HALF}|\s?h\b)"
_ZONE = r"\s*(?P<zone>(?:utc|gmt)?\s*[+-]\d\d?(?::?\d\d)?|z\b|)"
_REMARK = r"\s*(?:\[.*\]|\(.*\)|[a-z]{2,5}|\s-\s.*)?"  # a zone's name, or an interval's end
_DATE_AND_CLOCK = (
    rf"^(?P<date>.*?\d.*?)(?:\s+at\s+|\s+-\s+|[\sT_,]+)(?P<clock>{_CLOCK}){_ZONE}{_REMARK}$",
    rf"^(?P<date>\d+[-/.]\w+[-/.]\d+|\d{{8}})[\sT_:]+(?P<clock>\d[\d:]{{0,7}}){_ZONE}$",
    rf"^(?P<date>\d{{8}})(?P<clock>\d\d:\d\d(?::\d\d)?){_ZONE}$",
    rf"^(?P<clock>\d\d?:[\d:]+(?:{_HALF})?){_ZONE}[\s,]+(?P<date>.*\d.*)$",
    r"^(?P<day>\w+ \w+ +\d+ )(?P<clock>\d\d:[\d:]+)(?P<zone>)(?: \w+)?(?P<date> \d{4})$",
)
_ONE_CLOCK = re.compile(
    r"(?:0 days |(?:1899-12-3[01]|1900-01-01|1904-01-01|1970-01-01)[ T]|h(?:our|e)? ?)?"
    r"(\d\d?)(?:[:.h](\d\d?)(?:[:.](\d\d?(?:[.,]\d+)?))?|(\d\d)(\d\d)?)?"
    r"\s*(?:([ap])\.?\s?m\.?)?\s*(?:h|hrs?|uhr|z|utc|gmt|[时時시]|(?:[-+–]|to )\s*\d[\d:.]*)?",
    re.IGNORECASE,
)


def split_stamps(stamps: pa.Array) -> tuple[pa.Array, pa.Array, pa.Array]:
    """The date, the time of day and the UTC offset of each stamp, as text; "" where absent."""
    nothing = pa.repeat(pa.scalar("", stamps.type), len(stamps))
    parts = {"date": stamps, "clock": nothing, "zone": nothing}
    left = pa.repeat(True, len(stamps))
    for pattern in _DATE_AND_CLOCK:
        found = pc.extract_regex(pc.if_else(left, stamps, None), "(?i)" + pattern)
        if found.null_count == len(found):
            continue
        matched = found.is_valid()
        new = {name: found.field(name) for name in parts}
        if "<day>" in pattern:  # C's "Wed Jan 31 14:00:00 2024"
            new["date"] = pc.binary_join_element_wise(found.field("day"), new["date"], nothing)
        parts = {name: pc.if_else(matched, new[name], parts[name]) for name in parts}
        left = pc.and_not(left, matched)
        if not left.true_count:
            break
    return parts["date"], parts["clock"], parts["zone"]


def read_clock(text: str) -> float:
    found = _ONE_CLOCK.fullmatch(text)
    if not found:
        return {"noon": DAY / 2, "midnight": 0.0}.get(text.lower(), np.nan)
    hour, minute = int(found[1]), int(found[2] or found[4] or 0)
    second = float((found[3] or found[5] or "0").replace(",", "."))
    if found[6]:
        if hour > 12:
            return np.nan
        hour = hour % 12 + 12 * (found[6].lower() == "p")
    seconds = round(hour * 3600 + minute * 60 + second)
    return seconds if minute < 60 and second < 61 and seconds <= DAY else np.nan


def read_offset(text: str) -> float:
    """Seconds ahead of UTC; NaN for a stamp that does not say."""
    found = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
    if not found:
        return 0.0 if text else np.nan
    return (int(found[2]) * 3600 + int(found[3] or 0) * 60) * (-1 if found[1] == "-" else 1)


def clock_from_numbers(values: Floats) -> tuple[Floats, str | None]:
    """Seconds since midnight, and the name of the convention unless it is plain hours."""
    known = np.unique(values[~np.isnan(values)])
    high = np.nanquantile(values, 0.99) if known.size else 0
    fractions = np.round(known % 1, 6)
    whole = not fractions.any()
    how = None
    if high <= 1 and not whole:
        seconds, how = np.round(values * 1440) * 60, "fractions of a day"
    elif whole and 100 <= high <= 2400 and (known % 100 < 60).mean() > 0.95:
        seconds, how = values // 100 * 3600 + values % 100 * 60, "hours and minutes, hhmm"
    elif whole and high > 2400 and (known % 100 == 0).all() and (known % 10_000 < 6000).all():
        seconds, how = values // 10_000 * 3600 + values // 100 % 100 * 60, "hhmmss"
    elif whole and high in (47, 48, 95, 96):
        length = DAY // (48 if high <= 48 else 96)
        seconds, how = values * length, f"a count of {length // 60}-minute intervals"
    elif high > 25:
        seconds = np.full(len(values), np.nan)
    elif fractions.max(initial=0) < 0.6 and not np.isin(fractions, (0, 0.25, 0.5)).all():
        seconds, how = values // 1 * 3600 + np.round(values % 1 * 100) * 60, "hours.minutes"
    else:
        seconds = np.round(values * 60) * 60
    return np.where((seconds >= 0) & (seconds <= DAY), seconds, np.nan), how

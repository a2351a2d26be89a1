"""Dates in their usual spellings → days since 1970, as floats so that NaN can mean unreadable."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats, Mask
from fusedapp.data.times.cycles import DAY, month_start
from fusedapp.data.times.spacing import MONTH

# How each month's name starts in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_STEMS = (
    *("jan|ene|gen", "feb|fev", "mar|mrz|mrt|maa", "apr|avr|abr", "may|mai|mag|mei"),
    *("jun|juin|giu", "jul|juil|lug", "aug|aou|ago", "sep|set", "oct|okt|ott|out", "nov"),
    "dec|dez|dic",
)
_MONTH = re.compile("|".join(f"({stems})" for stems in _MONTH_STEMS))
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_WEEK = re.compile(r"(\d{4})[-/ ]?(?:K?W|wk|week) ?(\d\d?)(?:[-/ ]?([1-7]))?", re.IGNORECASE)
_QUARTER = re.compile(r"(\d{4})[-/ ]?Q([1-4])|Q([1-4])[-/ ]?(\d{4})", re.IGNORECASE)
_EXCEL_1970 = 25_569
_NOTHING = (np.nan, np.nan, np.nan, 0)


class Readings(NamedTuple):
    """The same texts read in each order. Where the order is plain, the three agree."""

    day_first: Floats
    month_first: Floats
    year_first: Floats  # 24-01-31
    open_order: Mask  # which texts leave the order open


def month_from_name(text: str) -> float:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().lower()
    found = _MONTH.match(plain)
    return float(found.lastindex) if found and found.lastindex else np.nan


def days_from_parts(year: Floats, month: Floats, day: Floats) -> Floats:
    """Two-digit years run from 1969 to 2068."""
    year = np.where((year >= 0) & (year < 100), year + np.where(year < 69, 2000, 1900), year)
    valid = (year >= 1000) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = (np.where(valid, year - 1970, 0) * 12 + np.where(valid, month - 1, 0)).astype(np.int64)
    days = month_start(months) + day - 1
    return np.where(valid & (days < month_start(months + 1)), days, np.nan)


def read_dates(texts: Sequence[str]) -> Readings:
    known = {text: _parts(text) for text in set(texts)}
    parts = np.array([known[text] for text in texts], dtype=float).reshape(-1, 4)
    year, month, day = parts[:, 0], parts[:, 1], parts[:, 2]
    swap = parts[:, 3] > 0
    return Readings(
        days_from_parts(year, month, day),
        days_from_parts(year, np.where(swap, day, month), np.where(swap, month, day)),
        days_from_parts(np.where(swap, day, year), month, np.where(swap, year, day)),
        swap,
    )


def written_length(text: str) -> int:
    """The seconds of the day, week, month or quarter that a date names."""
    if week := _WEEK.fullmatch(text):
        return DAY if week[3] else 7 * DAY
    if _QUARTER.fullmatch(text):
        return 3 * MONTH
    numbers = len(re.findall(r"[0-9]+", text))
    has_name = any(month_from_name(word) > 0 for word in re.findall(r"[^\W\d_]{3,}", text))
    return MONTH if numbers + has_name == 2 else DAY


def _parts(text: str) -> tuple[float, float, float, int]:
    """Year, month and day, taking the day to come first, and whether that was a guess."""
    if len(text) > 50:
        return _NOTHING
    if iso := _ISO.fullmatch(text):  # by far the commonest, so it is spared the rest
        return float(iso[1]), float(iso[2]), float(iso[3]), 0
    digits = re.findall(r"[0-9]+", text)
    numbers = [float(number) for number in digits]
    sizes = [len(number) for number in digits]
    if sizes == [8] and text.isdigit():
        return numbers[0] // 10_000, numbers[0] // 100 % 100, numbers[0] % 100, 0
    if week := _WEEK.fullmatch(text):
        try:
            date = dt.date.fromisocalendar(int(week[1]), int(week[2]), int(week[3] or 1))
        except ValueError:
            return _NOTHING
        return date.year, date.month, date.day, 0
    if quarter := _QUARTER.fullmatch(text):
        return float(quarter[1] or quarter[4]), 3 * float(quarter[2] or quarter[3]) - 2, 1, 0
    # Another letter between the numbers, as in 2031-D05-3, means that they are no month and day.
    if len(digits) == 3 and sizes[1] <= 2 and not re.search(r"\d[-/. ]*[WDQwq]\d", text):
        if sizes[0] == 4:
            return numbers[0], numbers[1], numbers[2], 0
        if sizes[0] <= 2 and sizes[2] in (2, 4):
            return numbers[2], numbers[1], numbers[0], 1
    months = [month_from_name(word) for word in re.findall(r"[^\W\d_]{3,}", text)]
    months = [month for month in months if month > 0]
    if months and len(digits) == 2:  # the last, since "mar." is also a Tuesday
        day, year = numbers[::-1] if sizes[0] == 4 else numbers
        return year, months[-1], day, 0
    if months and sizes in ([2], [4]):
        return numbers[0], months[-1], 1, 0
    if re.fullmatch(r"\d{4} ?[-/M年년] ?\d\d?[月월]?|\d\d?[-/]\d{4}", text):
        year, month = numbers if sizes[0] == 4 else numbers[::-1]
        return year, month, 1, 0
    return _NOTHING


def seconds_from_numbers(values: Floats) -> tuple[Floats, str] | None:
    """Seconds since 1970 and the name of the convention, if the numbers follow a known one."""
    known = values[~np.isnan(values)]
    if not known.size:
        return None
    typical = float(np.sort(known)[known.size // 2])
    size = len(f"{typical:.0f}")
    if size in (6, 8, 10, 12, 14) and 1800 <= typical // 10 ** (size - 4) < 2200:
        seconds = _from_digits(values, size)
        if np.isfinite(seconds).sum() > 0.9 * known.size:
            return seconds, f"digits in the order {'YYYYMMDDhhmmss'[:size]}"
    if 10_000 <= typical < 80_000:
        seconds = (np.where((values > 60) & (values < 3e6), values, np.nan) - _EXCEL_1970) * DAY
        # A serial saved with five decimals is up to half a second off.
        minutes = np.round(seconds / 60) * 60
        seconds = np.where(np.abs(seconds - minutes) < 5, minutes, np.round(seconds))
        return seconds, "spreadsheet serial dates"
    for per_second in (1, 1e3, 1e6, 1e9):
        if 1e8 <= typical / per_second < 5e9:
            seconds = np.round(values / per_second)
            return np.where(np.abs(seconds) < 1e10, seconds, np.nan), "Unix time, in UTC"
    return None


def _from_digits(values: Floats, size: int) -> Floats:
    values = np.where(np.abs(values) < 10.0**size, values, np.nan) * 10.0 ** (14 - size)
    year = values // 1e10
    month, day, hour, minute, second = (values // 10.0**k % 100 for k in (8, 6, 4, 2, 0))
    days = days_from_parts(year, month, day + (size == 6))
    valid = (hour <= 24) & (minute < 60) & (second < 60)
    return np.where(valid, days * DAY + hour * 3600 + minute * 60 + second, np.nan)

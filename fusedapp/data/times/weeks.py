"""Years and week numbers → days since 1970, by whichever numbering the file keeps to."""

import numpy as np

from fusedapp.arrays import Floats, Mask
from fusedapp.data.times.dates import days_from_parts

_LONGEST_WEEK = 9  # days: weeks that restart each 1 January end in a long one


def days_from_weeks(year: Floats, week: Floats) -> tuple[Floats, str, list[str]]:
    """The first day of each week, the name of the numbering, and warnings."""
    week = np.where((week >= 0) & (week <= 53) & (week % 1 == 0), week, np.nan)
    new_year = _new_year(year)
    if (week == 0).any():
        days = _week_holding(new_year + 6) + 7 * (week - 1)
        return days, "counted from the first Monday", []
    if (moved := _iso_years(year, week) - year).any(where=np.isfinite(year)):
        return _under_calendar_years(year, _first_day(year + moved, week))
    for starts_on, name in ((0, "ISO weeks, from Monday"), (6, "epidemiological, from Sunday")):
        days = _first_day(year, week, starts_on)
        if not (days >= _first_day(year + 1, 1, starts_on)).any():
            return days, name, _repeats_at_new_year(year, week)
    return new_year + 7 * (week - 1), "counted from 1 January", []


def _new_year(year: Floats) -> Floats:
    return days_from_parts(year, np.ones_like(year), np.ones_like(year))


def _week_holding(day: Floats, starts_on: int = 0) -> Floats:
    return day - (day + 3 - starts_on) % 7


def _first_day(year: Floats, week: Floats | int, starts_on: int = 0) -> Floats:
    """Week 1 holds 4 January."""
    return _week_holding(_new_year(year) + 3, starts_on) + 7 * (week - 1)


def _iso_years(year: Floats, week: Floats) -> Floats:
    """Many files pair the calendar's year with the ISO week: "1993, week 53" is 1 January 1993."""
    # A week belongs to the year that has four of its days.
    could_open = np.isin(_new_year(year) - _first_day(year - 1, week), (4, 5, 6))
    could_close = np.isin(_new_year(year + 1) - _first_day(year + 1, week), (1, 2, 3))
    opens, closes = _by_order(year, week)
    moved = 1.0 * (closes & could_close) - (opens & could_open)
    return year + (moved if moved.any() else -1.0 * _by_absence(year, week, could_open))


def _by_order(year: Floats, week: Floats) -> tuple[Mask, Mask]:
    """The rows that open their year as week 52 or 53, and those that close it as week 1."""
    numbers = year * 100 + week
    is_new = np.r_[True, np.diff(numbers) != 0]
    runs, run_of = numbers[is_new], np.cumsum(is_new) - 1
    way = -1 if (np.diff(runs) == -1).mean() > 0.5 else 1
    if (np.diff(runs) == way).mean() < 0.5:
        return np.zeros(len(year), dtype=bool), np.zeros(len(year), dtype=bool)
    runs = runs[::way]
    before, after = np.r_[np.nan, runs[:-1]], np.r_[runs[1:], np.nan]
    first = runs // 100 * 100 + 1
    # One site's week 52 may be followed by the next site's week 1.
    opens = (runs % 100 >= 52) & (after == first) & (before != runs - 1)
    closes = (runs == first) & (before - first >= 51) & (before - first <= 52) & (after != runs + 1)
    return opens[::way][run_of], closes[::way][run_of]


def _by_absence(year: Floats, week: Floats, could_open: Mask) -> Mask:
    """In a sorted file: a year has a week 53 that only the year before can have, and lacks."""
    numbers, opens = year * 100 + week, np.zeros(len(year), dtype=bool)
    left = set(np.unique(numbers[np.isfinite(numbers)]).tolist())
    for number in np.unique(numbers[could_open]).tolist():
        if number - 100 not in left:
            left.remove(number)
            opens |= numbers == number
    return opens & (week[opens] == 53).any()


def _under_calendar_years(year: Floats, mondays: Floats) -> tuple[Floats, str, list[str]]:
    """Some count 52 weeks from each 1 January, and so skip an ISO week now and then."""

    def gaps(days: Floats) -> int:
        return int((np.diff(np.unique(days)) > _LONGEST_WEEK).sum())

    new_year = _new_year(year)
    counted = mondays + (new_year - mondays) % 7
    strays = (counted < new_year) | (counted >= new_year + 364)
    if not strays.any() and gaps(counted) < gaps(mondays):
        return counted, "counted from 1 January, and numbered as the ISO weeks they start in", []
    return mondays, "ISO weeks beside the calendar's year, so 52 or 53 may open a year", []


def _repeats_at_new_year(year: Floats, week: Floats) -> list[str]:
    numbers, counts = np.unique((year * 100 + week)[np.isfinite(year + week)], return_counts=True)
    extra = numbers[counts > np.median(counts)] if numbers.size else numbers
    if not extra.size or not np.isin(extra % 100, (1, 52)).all():
        return []
    return [
        f"Week {extra[0] % 100:.0f} of {extra[0] // 100:.0f} occurs more often than the others, as "
        "when the calendar's year stands beside the ISO week. Weeks around New Year may then be a "
        "year off. Put the rows in order of time, or give the date of each week."
    ]

"""What a stamp means: the interval that it stands for, and its own moment in it.

In an evenly spaced series a stamp stands for one step: the hour, day, month or year of the
calendar that holds it, or else the week or other stretch that it opens or closes. Any other stamp
stands for what is written: its year, month, week or day, or its instant.
"""

from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Ints
from fusedapp.data.times.cycles import DAY, month_number, month_start
from fusedapp.data.times.spacing import MONTH, YEAR, months_in, steps_between
from fusedapp.data.times.times import Times


class Spans(NamedTuple):
    """Each array is in seconds, with an entry for each of `times.rows`."""

    times: Times
    starts: Ints
    ends: Ints
    moments: Ints  # where lags count from
    length: int  # the usual one

    def in_utc(self) -> "Spans":
        ahead = self.times.offsets
        return self._replace(
            starts=self.starts - ahead, ends=self.ends - ahead, moments=self.moments - ahead
        )


def is_series(times: Times) -> bool:
    """Most stamps follow one step after the last, and nearly all a whole number of steps."""
    follows = times.is_first[1:] & (np.diff(times.sites) == 0)
    steps = steps_between(times.seconds, times.step[0])[follows]
    return bool(steps.size and (steps == 1).mean() >= 0.5 and (steps > 0).mean() >= 0.9)


def names_months(times: Times) -> bool:
    """Whole months or years are meant: each date is the first of one, or each is the last."""
    if times.written >= MONTH:
        return True
    days, months = times.seconds // DAY, calendar_months(times)
    return months > 0 and any(
        (month_start(month_number(edge)) == edge).all()
        and (months != 12 or not (month_number(edge) % 12).any())
        for edge in (days, days + 1)
    )


def calendar_months(times: Times) -> int:
    """In a step; 0 for steps such as four weeks, which drift through the months."""
    step, is_even = times.step
    months = 12 if abs(step - YEAR) < 0.1 * YEAR else months_in(step)
    if not months or (months == 1 and is_even and times.is_first.sum() > 6):
        return 0
    slots = month_number(times.seconds // DAY) // months
    is_shared = (np.diff(slots) == 0) & (np.diff(times.sites) == 0) & times.is_first[1:]
    return 0 if is_shared.any() else months


def usual_length(times: Times) -> int:
    """Of the interval that a stamp stands for."""
    step = times.step[0]
    if not is_series(times):
        return times.written if times.written > DAY else min(step, DAY)
    return calendar_months(times) * MONTH or step


def spans_of(times: Times, length: int, ending: bool = False) -> Spans:
    """With `ending`, a date is the last day of its interval, and lags count from its end."""
    seconds, months = times.seconds, 0 if length % MONTH else length // MONTH
    if length < DAY:
        starts = seconds - _past_the_grid(times, length)
        return Spans(times, starts, starts + length, seconds, length)
    days = seconds // DAY
    is_last_day = ending and times.written <= DAY
    if months:
        # A stretch that ends on the 1st lies in the month before.
        first = month_number(days - 14 * is_last_day)
        first -= first % months if 12 % months == 0 else 0
        starts, ends = (month_start(first + k) * DAY for k in (0, months))
    else:
        starts = (days + 1) * DAY - length if is_last_day else days * DAY
        ends = starts + length
    if not ending or times.has_clock:
        return Spans(times, starts, ends, seconds, length)
    return Spans(times, starts, ends, seconds + DAY - 1 if is_last_day else ends - 1, length)


def _past_the_grid(times: Times, length: int) -> Ints | int:
    """A reading at 10:51 is of the hour from 10:00. In India, an hour of UTC starts at 10:30."""
    grid = min(length, 3600)
    if 3600 % grid or length % grid or not is_series(times):
        return 0
    return 0 if times.is_zoned and not (times.instants % grid).any() else times.seconds % grid

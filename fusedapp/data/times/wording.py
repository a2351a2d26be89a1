"""Times as people say them."""

import datetime as dt

import numpy as np

from fusedapp.arrays import Ints
from fusedapp.data.times.cycles import DAY, MONTHS
from fusedapp.data.times.spacing import MONTH, YEAR
from fusedapp.data.times.times import Times
from fusedapp.data.times.zones import offset_name


def as_datetime(seconds: int) -> dt.datetime:
    return dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(seconds))


def spoken(seconds: int, length: int, with_year: bool = True) -> str:
    """ "19 May 1979", "May 1979" or "19 May 1979 14:00", for a stretch of that length."""
    stamp = as_datetime(seconds)
    if length >= YEAR:
        return str(stamp.year)
    words = [MONTHS[stamp.month - 1]]
    if length < MONTH:
        words.insert(0, str(stamp.day))
    if with_year:
        words.append(str(stamp.year))
    if length < DAY:
        words.append(f"{stamp:%H:%M:%S}" if length < 60 else f"{stamp:%H:%M}")
    return " ".join(words)


def stretch(times: Times, ends: Ints, length: int, offset: int, day: int | None = None) -> str:
    """ "from 19 May back to 20 December", with years only where they are not plain from `day`."""
    is_near = day is not None and np.abs(ends // DAY - day).max() < 330 and length < MONTH
    first, last = (spoken(end, length, not is_near) for end in ends)
    zone = f" {offset_name(offset)}" if times.is_zoned and length < DAY else ""
    return f"from {first} {'back to' if ends[1] < ends[0] else 'to'} {last}{zone}"

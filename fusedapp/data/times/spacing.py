"""A series' own step: its name, and how many steps lie between two stamps."""

import numpy as np

from fusedapp.arrays import Ints
from fusedapp.data.times.cycles import DAY, iso_dates

MONTH = 2_629_746  # seconds, on average
YEAR = 12 * MONTH
_NAMES = {60: "minute", 900: "quarter-hour", 1800: "half-hour", 3600: "hour", DAY: "day"}
_NAMES |= {7 * DAY: "week", MONTH: "month", 3 * MONTH: "quarter", YEAR: "year"}
# Weeks that span a new year may be 8 or 9 days long, and loggers drift.
_SLACK = 0.3


def months_in(step: int) -> int:
    """0 unless the step is some calendar months."""
    months = round(step / MONTH)
    return months if months and abs(step - months * MONTH) <= 2.5 * DAY else 0


def step_name(step: int) -> str:
    """ "day", or "10-minute step" """
    if months := months_in(step):
        return _NAMES.get(months * MONTH, f"{months}-month step")
    size = next((size for size in (DAY, 3600, 60) if step % size == 0), 1)
    return _NAMES.get(step, f"{step // size}-{_NAMES.get(size, 'second')} step")


def steps_between(seconds: Ints, step: int) -> Ints:
    """From each stamp to the next; 0 where that is not a whole number of steps."""
    if step == DAY:
        return np.diff(seconds // DAY)
    months = months_in(step)
    lengths = np.diff(seconds) / (months * MONTH if months else step)
    whole = np.round(lengths)
    return np.where(np.abs(lengths - whole) <= _SLACK, whole, 0).astype(np.int64)


def stamp_labels(seconds: Ints, step: int) -> list[str]:
    if step >= DAY:
        length = {0: 10, 12: 4}.get(months_in(step), 7)
        return [date[:length] for date in iso_dates(seconds // DAY)]
    stamps = seconds.astype("datetime64[s]").astype(
        "datetime64[m]" if step >= 60 else "datetime64[s]"
    )
    return [stamp.replace("T", " ") for stamp in stamps.astype(str).tolist()]

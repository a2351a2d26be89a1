"""Daily files that never have some days of the week, so that a lag may be a working day."""

import numpy as np

from fusedapp.arrays import Ints
from fusedapp.data.ambiguity import Question
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.cycles import DAY, WEEKDAYS, iso_dates, weekday
from fusedapp.data.times.times import Times
from fusedapp.errors import InputError
from fusedapp.names import count, listed

_RARE = 0.05
_FEWEST_DAYS = 10
_LONGEST_HOLIDAY = 2  # working days; a longer absence is a gap


def working_calendar(
    times: Times, recipe: Recipe, shifts: Ints
) -> tuple[np.busdaycalendar | None, list[str], list[str]]:
    """None if a lag is a step of the calendar; notes; and a question if it could be either.

    `shifts` lead from a response's day to its predictors'.
    """
    if times.step[0] != DAY:
        if recipe.working_days:
            raise InputError("Working days need a row for each day. Use the file's own steps.")
        return None, [], []
    days = np.unique(times.seconds // DAY)
    seen = np.bincount(weekday(days), minlength=7)
    is_open = seen > _RARE * seen.max()
    if not recipe.working_days:
        closed = np.flatnonzero(~is_open)
        if not closed.size or len(days) < _FEWEST_DAYS or recipe.max_gap >= len(closed):
            return None, [], []
        whole = [k for k in range(7) if is_open[k] and is_open[(k + shifts[:7]) % 7].all()]
        if whole or recipe.working_days is not None:
            return None, *_about_calendar_days(closed, whole, recipe)
    holidays = _holidays(days, seen > 0)
    note = "A lag is a working day, which is a day that the file has."
    if holidays.size:
        note += (
            f" It lacks {count(len(holidays), 'weekday')}, taken for holidays and skipped too: "
            f"{', '.join(iso_dates(holidays[:3]))}{'…' if len(holidays) > 3 else '.'}"
        )
    return np.busdaycalendar((seen > 0).tolist(), holidays.astype("datetime64[D]")), [note], []


def _holidays(days: Ints, has_rows: np.ndarray) -> Ints:
    everyday = np.arange(days[0], days[-1] + 1)
    absent = np.setdiff1d(everyday[has_rows[weekday(everyday)]], days)
    gap_of = np.searchsorted(days, absent)
    return absent[np.bincount(gap_of, minlength=1)[gap_of] <= _LONGEST_HOLIDAY]


def _about_calendar_days(
    closed: Ints, whole: list[int], recipe: Recipe
) -> tuple[list[str], list[str]]:
    if not whole:
        return [], []
    absent, usable = ([f"{WEEKDAYS[k]}s" for k in days] for days in (closed, whole))
    note = f"The file has no {listed(absent, word='or')}, so only {listed(usable)} have "
    note += "all their lags."
    if recipe.working_days is not None:
        return [note], []
    words = (
        f"{note} Count the lags in working days (--working-days), or confirm calendar days "
        "(--no-working-days)."
    )
    answers = {"Working days": {"working_days": True}, "Calendar days": {"working_days": False}}
    return [note], [Question.of(words, answers)]

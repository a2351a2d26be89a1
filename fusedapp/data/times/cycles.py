"""The calendar cycles: which period a time falls in, and which group within it."""

from dataclasses import dataclass, replace

import numpy as np

from fusedapp.arrays import Floats, Ints

DAY = 86_400
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def weekday(days: Ints) -> Ints:
    """Monday is 0. Days and seconds count from 1970-01-01, a Thursday."""
    return (days + 3) % 7


def month_number(days: Ints) -> Ints:
    """Months since January 1970."""
    return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def month_start(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def iso_dates(days: Ints) -> list[str]:
    return days.astype("datetime64[D]").astype(str).tolist()


@dataclass(frozen=True, kw_only=True)
class Cycle:
    title: str  # "Hours of a day"
    period: str  # "day", "week" or "year"
    adjective: str  # "daily"
    group: str  # "hour"
    axis: str
    groups: tuple[str, ...]
    ticks: tuple[str, ...]
    seconds: int  # a group's length; for months, the shortest
    first_weekday: int = 0  # of a week

    def starting_on(self, first: int) -> "Cycle":
        """Weeks that start on that day. Other cycles are as they were."""
        if self.period != "week" or not first:
            return self
        groups, ticks = (names[first:] + names[:first] for names in (self.groups, self.ticks))
        return replace(self, groups=groups, ticks=ticks, first_weekday=first)

    def slots(self, seconds: Ints) -> Ints:
        """A running count of groups: period × groups per period + group."""
        if self.period == "year":
            return month_number(seconds // DAY)
        return seconds // self.seconds + (3 - self.first_weekday if self.period == "week" else 0)

    def numbers(self, groups: Ints, moved_back: int) -> Floats:
        """As the file counts them: the hour of the stamp, or from 1 for Monday or January."""
        if self.period != "day":
            return (groups + 1 + self.first_weekday).astype(float)
        return (groups + (moved_back >= self.seconds)).astype(float) * self.seconds / 3600

    def first_days(self, periods: Ints) -> Ints:
        if self.period == "year":
            return month_start(periods * 12)
        return periods * 7 - 3 + self.first_weekday if self.period == "week" else periods

    def labels(self, periods: Ints) -> list[str]:
        """A day's date, the date of a week's first day, or a year."""
        dates = iso_dates(self.first_days(periods))
        return [date[:4] for date in dates] if self.period == "year" else dates


def _of_a_day(title: str, group: str, minutes: int) -> Cycle:
    starts = range(0, 24 * 60, minutes)
    groups = tuple(f"{start // 60:02}:{start % 60:02}" for start in starts)
    if minutes == 60:
        axis, ticks = "Hour of day", tuple(str(hour) for hour in range(24))
    else:
        axis, ticks = "Time of day", tuple(label.removeprefix("0") for label in groups)
    return Cycle(
        title=title,
        period="day",
        adjective="daily",
        group=group,
        axis=axis,
        groups=groups,
        ticks=ticks,
        seconds=60 * minutes,
    )


def _short(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name[:3] for name in names)


CYCLES = {
    "hours": _of_a_day("Hours of a day", "hour", 60),
    "half-hours": _of_a_day("Half-hours of a day", "half-hour", 30),
    "quarter-hours": _of_a_day("Quarter-hours of a day", "quarter-hour", 15),
    "days": Cycle(
        title="Days of a week",
        period="week",
        adjective="weekly",
        group="day",
        axis="Day of week",
        groups=WEEKDAYS,
        ticks=_short(WEEKDAYS),
        seconds=DAY,
    ),
    "months": Cycle(
        title="Months of a year",
        period="year",
        adjective="yearly",
        group="month",
        axis="Month",
        groups=MONTHS,
        ticks=_short(MONTHS),
        seconds=28 * DAY,
    ),
}

"""The predictors' stamps as places on one line of steps, on which any date can be found."""

import numpy as np

from fusedapp.arrays import Ints
from fusedapp.data.shaping.lags.working_days import working_calendar
from fusedapp.data.shaping.recipe import MAX_LAG, Recipe
from fusedapp.data.shaping.stamps import Stamps
from fusedapp.data.shaping.steps.dating import line_clock
from fusedapp.data.times.cycles import DAY, month_number
from fusedapp.data.times.meaning import calendar_months, spans_of
from fusedapp.data.times.spacing import MONTH, step_name, steps_between
from fusedapp.data.times.times import Times
from fusedapp.errors import InputError


class Line:
    """Sites lie one after another. They, and the sides of a long gap, are out of a lag's reach."""

    def __init__(self, times: Times, recipe: Recipe, dates_by_end: bool = False) -> None:
        assert recipe.lags is not None
        self.times = times = times.taking(np.lexsort((line_clock(times), times.sites)))
        self.stamps = stamps = Stamps(times)
        self.way = 1 if recipe.after else -1
        self.nearest = recipe.lags[0] * recipe.lag_step
        self.furthest = (recipe.lags[1] + 1) * recipe.lag_step - 1
        if self.furthest > MAX_LAG:
            raise InputError(
                f"The lags reach {self.furthest:,} steps, and the limit is {MAX_LAG:,}. Use fewer "
                "lags, or a smaller lag step."
            )
        self.step, self._months = times.step[0], calendar_months(times)
        self.length = self._months * MONTH or self.step
        self.calendar, self.notes, self.warnings = working_calendar(
            times, recipe, self.way * np.arange(self.nearest, self.furthest + 1)
        )
        self.unit = "working day" if self.calendar else step_name(self.step)
        spans = spans_of(times, self.length, dates_by_end)
        self.starts = (spans.in_utc() if self.step < DAY else spans).starts[stamps.starts]
        self._apart = self.furthest + recipe.max_gap + 2
        self.places: Ints = self._places(line_clock(times)[stamps.starts])
        self.size = int(self.places[-1]) + 1 + self._apart

    def _places(self, seconds: Ints) -> Ints:
        if self.calendar:
            steps = self._steps_from(seconds[:-1], seconds[1:])
        else:
            steps = steps_between(seconds, self.step)
        same_site = np.diff(self.stamps.sites) == 0
        if same_site.any() and (steps[same_site] == 1).mean() < 0.5:
            raise InputError(
                f"Lags need evenly spaced times, but most of these are not a {self.unit} apart. "
                "Check the time columns, or average the rows by hour or day. If these are the "
                "responses, give the predictors first and this file second (--response-file)."
            )
        steps = np.where(same_site & (steps > 0), np.minimum(steps, self._apart), self._apart)
        return np.cumsum(np.r_[self._apart, steps])

    def _steps_from(self, starts: Ints, moments: Ints) -> Ints:
        """From the steps that start then, to those that hold these moments."""
        if self.calendar:
            # A day off belongs to the nearest working day in the direction of the lags.
            days = [(t // DAY + (self.way < 0)).astype("datetime64[D]") for t in (starts, moments)]
            first, last = (np.busday_count("0001", part, busdaycal=self.calendar) for part in days)
            return last - first
        if self._months:
            return (month_number(moments // DAY) - month_number(starts // DAY)) // self._months
        return (moments - starts) // self.step

    def place_of(self, moments: Ints, sites: Ints) -> Ints:
        """Of the steps that hold these moments, with a row or not; −1 if no lag could reach one."""
        own_sites, last = self.stamps.sites, len(self.places) - 1
        found = np.searchsorted(self.starts + own_sites * 2**41, moments + sites * 2**41, "right")
        before, after = (found - 1).clip(0), found.clip(max=last)
        has_before = (found > 0) & (own_sites[before] == sites)
        has_after = (found <= last) & (own_sites[after] == sites)
        since, until = (self._steps_from(self.starts[k], moments) for k in (before, after))

        gaps = self.places[after] - self.places[before]
        is_short = has_before & has_after & (gaps < self._apart)
        if not self.calendar:  # a week of eight days holds its eighth
            since = np.where(is_short, np.minimum(since, gaps - 1), since)
        counts_on = has_before & (since < self._apart) & (is_short | (since == 0) | (self.way < 0))
        counts_back = has_after & (-until < self._apart) & (self.way > 0)
        choices = [self.places[before] + since, self.places[after] + until]
        return np.select([counts_on, counts_back], choices, -1)

    def stamp_at(self, places: Ints) -> Ints:
        """−1 where the file has no row."""
        found = np.searchsorted(self.places, places).clip(max=len(self.places) - 1)
        return np.where(self.places[found] == places, found, -1)

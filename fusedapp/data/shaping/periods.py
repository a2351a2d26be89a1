"""Lay time-stamped rows out as periods × groups."""

from functools import cached_property

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data import limits
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.recipe import MAX_GAP
from fusedapp.data.shaping.stamps import Stamps
from fusedapp.data.times.cycles import DAY, Cycle, month_number, month_start, weekday
from fusedapp.data.times.times import Times, usual_step
from fusedapp.errors import InputError

COVERAGE = 0.75  # the share of its readings that a group needs, where it has several
_RARE = 0.05  # a group that so few periods have is not part of the file's cycle


class Layout:
    """Each stamp belongs to a cell (period, group). Every site has periods of its own."""

    def __init__(self, times: Times, cycle: Cycle) -> None:
        self.cycle = cycle
        self.times = times
        size = len(cycle.groups)
        slots = cycle.slots(times.seconds)
        is_new = np.r_[True, (np.diff(slots) != 0) | (np.diff(times.sites) != 0)]
        seen = np.bincount(slots[is_new] % size, minlength=size)
        self.groups: Ints = np.flatnonzero(seen > _RARE * seen.max())
        if len(self.groups) < 2:
            raise InputError(
                f"Every row falls in the same {cycle.group} of its {cycle.period}, "
                f"{cycle.groups[self.groups[0]]}. Add the column that gives the time of day, or "
                "choose another cycle, or lags."
            )
        inside = np.isin(slots % size, self.groups)
        self.stray_rows: Ints = times.rows[~inside]
        self.stamps = Stamps(times.taking(np.flatnonzero(inside)))
        slots, sites = slots[inside], times.sites[inside]

        # One count of periods for all the sites, with a gap between them that nothing bridges.
        span = np.ptp(slots // size) + MAX_GAP + 2
        self.counts, first, self.row_periods = np.unique(
            slots // size + sites * span, return_index=True, return_inverse=True
        )
        self.periods, self.sites = slots[first] // size, sites[first]
        self.shape = len(self.periods), len(self.groups)
        limits.check_size(*self.shape, 1)
        self.stamp_periods: Ints = self.row_periods[self.stamps.starts]
        groups = np.searchsorted(self.groups, slots[self.stamps.starts] % size)
        self._cells = self.stamp_periods * len(self.groups) + groups
        self.has_rows: Mask = self._per_cell(self._cells) > 0
        self.slots: Ints = self.periods[:, None] * size + self.groups

    def _per_cell(self, cells: Ints, weights: Floats | None = None) -> Floats:
        size = self.shape[0] * self.shape[1]
        return np.bincount(cells, weights, size).reshape(self.shape).astype(float)

    def per_cell(self, stamp_values: Floats, coverage: float = COVERAGE) -> Floats:
        """The mean in each cell; NaN where it has less than that share of its readings."""
        known = ~np.isnan(stamp_values)
        counts = self._per_cell(self._cells[known])
        sums = self._per_cell(self._cells[known], stamp_values[known])
        enough = counts >= np.maximum(np.ceil(coverage * self._expected(known)), 1)
        return sums / np.where(enough, counts, np.nan)

    def _expected(self, known: Mask) -> Floats:
        """How many readings each cell should have; 1 if the stamps are irregular."""
        step, regular = self.times.step
        cells = self._cells
        if step < self.cycle.seconds and not known.all():
            # A variable may have a longer step of its own, as a daily count beside hourly weather.
            own = usual_step(self.stamps.seconds[known], self.stamps.sites[known])
            if own[1] and own[0] >= 2 * step:
                (step, regular), cells = own, cells[known]
        if not regular or step >= self.cycle.seconds:
            return np.ones(self.shape)
        length = np.full(self.shape, self.cycle.seconds)
        if self.cycle.period == "year":
            length = (month_start(self.slots + 1) - month_start(self.slots)) * DAY
        # A file of opening hours never has a whole day's readings.
        share = self._per_cell(cells) * step / length
        expected = length * min(float(np.median(share[share > 0])), 1) / step
        if self.cycle.period != "day" and step <= 3600:
            expected -= 3600 / step * self._springs_forward()
        return np.floor(expected + 1e-9)

    def _springs_forward(self) -> Mask:
        """The cells that contain a skipped hour."""
        return np.isin(self.slots, self.cycle.slots(self.skipped_hours))

    @cached_property
    def skipped_hours(self) -> Ints:
        """The start of each hour that a change to daylight-saving time seems to have skipped."""
        step, seconds = self.times.step[0], self.times.seconds
        before = np.flatnonzero(np.diff(seconds) == 3600 + step) if step <= 3600 else seconds[:0]
        before = before[np.diff(self.times.sites)[before] == 0]
        starts = (seconds[before] + step) // 3600 * 3600
        if self.times.offsets.any():
            return starts[np.diff(self.times.offsets)[before] == 3600]
        # Without offsets: the small hours of a Sunday in a month in which clocks go forward.
        days = starts // DAY
        spring = np.isin(month_number(days) % 12 + 1, (3, 4, 9, 10)) & (weekday(days) == 6)
        return starts[spring & np.isin(starts % DAY // 3600, (1, 2, 3))]

    @cached_property
    def skipped(self) -> Mask:
        """The cells that have no rows because their hour never happened."""
        if self.cycle.period != "day":
            return np.zeros(self.shape, dtype=bool)
        hours = self.slots * self.cycle.seconds // 3600 * 3600
        return np.isin(hours, self.skipped_hours) & ~self.has_rows


def matching_cycle(table: Table, times: Times, cycle: Cycle) -> tuple[Cycle, list[str]]:
    """Weeks start on the day that the response's weeks do. Any other mismatch gets a warning."""
    if table.link is None:
        return cycle.starting_on(table.first_weekday), []
    keys, size = table.link.keys[times.rows], len(cycle.groups)
    spans = pd.Series(times.seconds[keys >= 0]).groupby(keys[keys >= 0]).agg(["min", "max"])
    first, last = spans.to_numpy().T
    lengths = (cycle.slots(last) - cycle.slots(first) + 1) / size
    is_whole = (lengths > 0.6) & (lengths < 1.3)
    is_split = cycle.slots(first) // size != cycle.slots(last) // size
    if not is_whole.any() or is_whole.mean() < 0.5 or is_split[is_whole].mean() < 0.2:
        return cycle, []
    starts = np.bincount(weekday(first[is_whole] // DAY))
    if cycle.period == "week" and starts.max() >= 0.8 * starts.sum():
        return cycle.starting_on(int(starts.argmax())), []
    return cycle, [
        f"The response's {cycle.period}s are not those of the calendar, so each is set against "
        f"only a part of its own {cycle.group}s. Choose lags, which count from its own date."
    ]


def interpolate(values: Floats, positions: Floats, ranks: Ints, max_gap: int) -> int:
    """Fill, in place, runs of at most `max_gap` NaNs between two values; return how many.

    All three arrays are flat. `positions` weigh the neighbours, and `ranks` measure the gap.
    """
    known, gaps = np.flatnonzero(~np.isnan(values)), np.flatnonzero(np.isnan(values))
    after = np.searchsorted(known, gaps)
    between = (after > 0) & (after < len(known))
    gaps, after = gaps[between], after[between]
    gaps = gaps[ranks[known[after]] - ranks[known[after - 1]] - 1 <= max_gap]
    if gaps.size:
        values[gaps] = np.interp(positions[gaps], positions[known], values[known])
    return len(gaps)

"""A row per time stamp → an observation per period, whose groups are the parts of a cycle."""

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data import limits
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.covariates import from_the_calendar
from fusedapp.data.shaping.curves import in_range
from fusedapp.data.shaping.observations import Axis, Observations
from fusedapp.data.shaping.periods import COVERAGE, Layout, interpolate, matching_cycle
from fusedapp.data.shaping.recipe import AGGREGATES, Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.stamps import StampReader
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.cycles import CYCLES, DAY, iso_dates, month_start
from fusedapp.data.times.spacing import MONTH, YEAR, step_name
from fusedapp.data.times.times import usual_step
from fusedapp.data.times.wording import spoken, stretch
from fusedapp.errors import InputError
from fusedapp.names import count, quote

_LONGEST_LISTED_GAP = 7  # periods
_NEVER = 0.05  # a variable that so few periods have in a group is not measured there


def build_cycle(table: Table, recipe: Recipe) -> Observations:
    return _CycleBuilder(table, recipe).build()


class _CycleBuilder:
    def __init__(self, table: Table, recipe: Recipe) -> None:
        self.table, self.recipe = table, recipe
        self.predictors = tuple(dict.fromkeys(map(table.column, recipe.predictors)))
        self.response = recipe.response and table.column(recipe.response)
        self.times = times = timeline(table, recipe)
        self.cycle, self.warnings = matching_cycle(table, times, CYCLES[recipe.cycle])
        cycle = self.cycle
        calendar = {from_the_calendar(name, table) for name in recipe.covariates}
        if (recipe.weekdays or calendar & {"weekend", "weekday"}) and cycle.period != "day":
            raise InputError(
                f"Every {cycle.period} has all the weekdays, so neither a weekday filter nor a "
                "weekday or weekend covariate applies. Remove it, or choose lags, or a cycle "
                "within a day."
            )
        if recipe.months and cycle.period == "year":
            raise InputError(
                "Every year has all the months. Keep some of its groups instead (--groups 6-8), or "
                "choose lags."
            )
        self.layout = layout = table.memory.recall(
            ("layout", times, cycle), lambda: Layout(times, cycle)
        )
        self.positions = cycle.numbers(layout.groups, times.moved_back)
        ends = recipe.groups
        if ends and cycle.first_weekday:  # Monday is 1, or 8 in a week that starts before it
            ends = tuple(end + 7 * (end <= cycle.first_weekday) for end in ends)  # type: ignore[assignment]
        if ends and ends[0] > ends[1]:
            raise InputError(
                f"The groups must lie within one {cycle.period}, so name the earlier first. Lags "
                f"can reach into the {cycle.period} before."
            )
        self.chosen = in_range(self.positions, ends)
        self.reader = StampReader(table, layout.stamps, recipe)
        labels = times.with_sites(cycle.labels(layout.periods), layout.sites)
        self.selection = Selection(labels, cycle.period)
        self.summary = f"{AGGREGATES[recipe.aggregate]} of "
        self.notes: list[str] = []
        self.is_summary = False

    def build(self) -> Observations:
        recipe, cycle, layout, selection = self.recipe, self.cycle, self.layout, self.selection
        periods, groups = layout.periods, layout.groups[self.chosen]
        selection.filter_dates(recipe, cycle.first_days(periods), cycle.first_days(periods + 1) - 1)
        limits.check_size(int(selection.kept.sum()), len(groups), len(self.predictors))
        X, candidates = self._read_predictors()
        y = self._read_response() if self.response else np.zeros(len(periods))
        self._describe_layout()
        when = f"next {cycle.period}'s" if recipe.next_period else cycle.adjective
        rare = f"few {cycle.period}s have this {cycle.group}"
        return Observations(
            X=X[selection.kept[candidates]],
            y=y,
            selection=selection,
            axis=Axis(
                cycle.axis,
                tuple(cycle.groups[j] for j in groups),
                tuple(cycle.ticks[j] for j in groups),
                self.positions[self.chosen],
            ),
            variables=self.predictors,
            response=f"{when} {self.summary}{self.response}",
            is_summary=self.is_summary,
            reader=self.reader,
            owners=layout.row_periods,
            times=self.times,
            moments=periods,
            days=cycle.first_days(periods + recipe.next_period),
            sites=layout.sites if recipe.site else None,
            stamp_of=lambda i: self._name(periods[i] + recipe.next_period),
            reach_of=self._reach,
            first_weekday=cycle.first_weekday,
            ahead=int(recipe.next_period),
            left_out=self._absent_periods(),
            strays=[(self.table.where(row), rare) for row in layout.stray_rows],
            notes=self.notes,
            warnings=self.warnings,
            cure="Check the time columns, the cycle and the filters, or interpolate short gaps.",
        )

    def _name(self, period: int) -> str:
        start = self.cycle.first_days(np.array([period]))[0] * DAY
        name = spoken(start, YEAR if self.cycle.period == "year" else DAY)
        return f"the week from {name}" if self.cycle.period == "week" else name

    def _reach(self, i: int) -> str:
        cycle, layout = self.cycle, self.layout
        day, groups = cycle.first_days(layout.periods[[i]])[0], layout.groups[self.chosen][[0, -1]]
        if cycle.period == "year":
            return stretch(self.times, month_start(layout.periods[i] * 12 + groups) * DAY, MONTH, 0)
        offset = layout.stamps.offsets[np.searchsorted(layout.stamp_periods, i)]
        return stretch(self.times, day * DAY + groups * cycle.seconds, cycle.seconds, offset, day)

    def _read_predictors(self) -> tuple[Floats, Mask]:
        """X for the periods that passed the filters, and which those are."""
        layout, max_gap = self.layout, self.recipe.max_gap
        candidates = self.selection.kept.copy()
        g = len(layout.groups)
        ranks = (layout.counts[:, None] * g + np.arange(g)).ravel()
        slots = (layout.counts[:, None] * len(self.cycle.groups) + layout.groups).ravel()
        X = np.empty((candidates.sum(), self.chosen.sum(), len(self.predictors)))
        filled = 0
        for k, name in enumerate(self.predictors):
            cells = layout.per_cell(self.reader.per_stamp(name))
            lacking = np.isnan(cells)
            if max_gap:
                interpolate(cells.reshape(-1), slots.astype(float), ranks, max_gap)
                if name == self.response and self.recipe.next_period:
                    # A gap at a period's end would be filled from the response itself.
                    cells[np.minimum.accumulate(lacking[:, ::-1], axis=1)[:, ::-1]] = np.nan
                filled += (lacking & ~np.isnan(cells))[:, self.chosen].sum()
            self._drop_incomplete(name, np.isnan(cells) & self.chosen)
            if self.selection.kept.sum() < 2 and self.response:
                self._offer_groups(name, ~np.isnan(cells))
            X[:, :, k] = cells[candidates][:, self.chosen]
        if filled:
            self.notes.append(
                f"{count(filled, 'predictor value')} interpolated, in gaps of up to "
                f"{count(max_gap, self.cycle.group)}. The response is never interpolated."
            )
        return X, candidates

    def _offer_groups(self, name: str, known: Mask) -> None:
        """Sunshine is not missing at night, and must not be interpolated over it."""
        shares = known.mean(axis=0)
        (usual,) = np.nonzero((shares > 0.5 * shares.max()) & self.chosen)
        if len(usual) < 2 or np.ptp(usual) >= len(usual) or shares[self.chosen].min() > _NEVER:
            return
        first, last = (self.cycle.groups[j] for j in self.layout.groups[usual[[0, -1]]])
        ends = tuple(self.positions[usual[[0, -1]]].tolist())
        raise AmbiguousInputError(
            f"{quote(name)} has values mainly from {first} to {last}, so no {self.cycle.period} "
            f"is complete. Keep just those groups (--groups {ends[0]:g}-{ends[1]:g}).",
            "groups",
            {f"Use {first}–{last}": ends},
        )

    def _read_response(self) -> Floats:
        """Over the whole period, whichever groups the predictors keep."""
        layout, recipe, period = self.layout, self.recipe, self.cycle.period
        values = self.reader.per_stamp(self.response)
        by_period = pd.Series(values).groupby(layout.stamp_periods)
        y = by_period.agg(recipe.aggregate).to_numpy()
        readings = by_period.count().to_numpy()
        if readings.max() == 1:
            self._describe_single(~np.isnan(values))
            lacking = np.repeat((readings == 0)[:, None], len(layout.groups), axis=1)
        else:
            self.is_summary = True
            # A sum of only some readings would be too small.
            coverage = 1 if recipe.aggregate == "sum" else COVERAGE
            lacking = np.isnan(layout.per_cell(values, coverage)) & ~layout.skipped
            lacking &= (
                self.chosen | (lacking[readings > 0].mean(axis=0) < 0.5) if readings.any() else True
            )
        if not recipe.next_period:
            self._drop_incomplete(self.response, lacking)
            return y
        follows = np.r_[np.diff(layout.counts) == 1, False]
        self.selection.drop(~follows, f"the next {period} has no rows")
        self.selection.drop(
            np.roll(lacking.any(axis=1), -1), f"{self.response} is incomplete the next {period}"
        )
        return np.roll(y, -1)

    def _describe_single(self, known: Mask) -> None:
        stamps, period = self.layout.stamps, self.cycle.period
        self.notes.append(f"{quote(self.response)} has one value a {period}, used as it is.")
        if self.recipe.response_file:
            self.summary = ""
        step = usual_step(stamps.seconds[known], stamps.sites[known])[0]
        if step > 3 * len(self.cycle.groups) * self.cycle.seconds:
            self.warnings.append(
                f"{quote(self.response)} has a value only once a {step_name(step)}, and is set "
                f"against the predictors of one {period}. If it stands for the whole "
                f"{step_name(step)}, choose a longer cycle."
            )

    def _drop_incomplete(self, name: str, lacking: Mask) -> None:
        layout, cycle = self.layout, self.cycle

        def which(flags: Mask) -> str:
            if flags.sum() > 2:
                return f"{flags.sum()} of {len(flags)} {cycle.group}s"
            return " and ".join(cycle.groups[j] for j in layout.groups[flags])

        def reason(i: int) -> str:
            absent = lacking[i] & ~layout.has_rows[i]
            if not absent.any():
                return f"{name} is missing for {which(lacking[i])}"
            cause = " (daylight saving)" if layout.skipped[i][absent].all() else ""
            return f"no rows for {which(absent)}{cause}"

        self.selection.drop(lacking.sum(axis=1) > 0, reason)

    def _absent_periods(self) -> list[tuple[str, str]]:
        """Those in short gaps. Long gaps get one note, since the file never meant to have them."""
        periods, sites = self.layout.periods, self.layout.sites
        absent, gaps = [], []
        for i in np.flatnonzero((np.diff(periods) > 1) & (np.diff(sites) == 0)):
            first, last = periods[i] + 1, periods[i + 1] - 1
            if last - first < _LONGEST_LISTED_GAP:
                absent += self._labels(np.arange(first, last + 1), sites[i])
            else:
                start, end = self.cycle.labels(np.array([first])), self._labels([last], sites[i])
                gaps.append(f"from {start[0]} to {end[0]}")
        if gaps:
            self.notes.append(f"The file has no rows {_some(gaps, 'gaps')}.")
        return [(label, "no rows") for label in absent]

    def _labels(self, periods: Ints | list[int], site: int) -> list[str]:
        labels = self.cycle.labels(np.asarray(periods))
        return self.times.with_sites(labels, np.full(len(labels), site))

    def _describe_layout(self) -> None:
        layout, cycle = self.layout, self.cycle
        if len(layout.groups) < len(cycle.groups):
            self.notes.append(
                f"The file covers {len(layout.groups)} of the {len(cycle.groups)} {cycle.group}s "
                f"of a {cycle.period}, so only those are groups."
            )
        if not self.chosen.all():
            first, last = (cycle.groups[j] for j in layout.groups[self.chosen][[0, -1]])
            self.notes.append(
                f"The groups run from {first} to {last}. The response is still that of the whole "
                f"{cycle.period}."
            )
        if self.times.step[0] < cycle.seconds:
            _, is_regular = self.times.step
            need = f", and it needs {COVERAGE:.0%} of them (all, for a sum)" if is_regular else ""
            self.notes.append(f"Each {cycle.group}'s readings of a predictor are averaged{need}.")
        if layout.skipped.any():
            dates = _some(iso_dates(np.unique(layout.skipped_hours // DAY)), "days")
            self.notes.append(
                f"An hour is skipped, as when daylight saving starts, on {dates}. Such a "
                "day is kept only if the predictors are interpolated over that hour."
            )
        seconds, sites = layout.stamps.seconds, layout.stamps.sites
        twice = seconds[1:][(np.diff(seconds) == 0) & (np.diff(sites) == 0)]
        if twice.size:
            self.notes.append(
                f"An hour occurs twice, as daylight saving ends, on "
                f"{_some(iso_dates(np.unique(twice // DAY)), 'days')}. Its predictors are "
                "averaged, and both readings count towards the response."
            )


def _some(items: list[str], noun: str) -> str:
    return ", ".join(items[:3]) + (f" and {len(items) - 3} more {noun}" if len(items) > 3 else "")

"""The long shape, a row per time stamp → a Dataset with an observation per period."""

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Mask
from fusedapp.data import limits
from fusedapp.data.dataset import Dataset
from fusedapp.data.names import count, fold, quote
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.covariates import design, read_covariates
from fusedapp.data.shaping.periods import COVERAGE, Layout, interpolate
from fusedapp.data.shaping.recipe import AGGREGATES, Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import CYCLES, DAY, iso_dates
from fusedapp.data.times.times import read_times
from fusedapp.errors import InputError

_LONGEST_LISTED_GAP = 400  # periods; a mistyped year must not list centuries day by day


def build_long(table: Table, recipe: Recipe) -> Dataset:
    return _LongBuilder(table, recipe).build()


class _LongBuilder:
    def __init__(self, table: Table, recipe: Recipe) -> None:
        self.table, self.recipe = table, recipe
        self.cycle = cycle = CYCLES[recipe.cycle]
        self.predictors = tuple(dict.fromkeys(map(table.column, recipe.predictors)))
        self.response = table.column(recipe.response)
        if not self.predictors:
            raise InputError("No predictors are chosen. Choose at least one column of numbers.")
        by_weekday = recipe.weekdays or "weekend" in map(fold, recipe.covariates)
        if by_weekday and cycle.period != "day":
            raise InputError(
                f"Every {cycle.period} has all the weekdays, so neither a weekday filter nor the "
                "weekend covariate applies. Remove it, or choose a cycle within a day."
            )
        self.times = times = read_times(table, recipe.time, recipe.day_first)
        self.layout = table.memory.recall(("layout", times, cycle), lambda: Layout(times, cycle))
        self.reader = ValueReader(table, self.layout.rows, recipe.missing)
        self.selection = Selection(cycle.labels(self.layout.periods), cycle.period)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.conflicting = np.zeros(len(self.layout.stamp_starts), dtype=bool)

    def build(self) -> Dataset:
        recipe, cycle, layout, selection = self.recipe, self.cycle, self.layout, self.selection
        periods = layout.periods
        selection.filter_dates(recipe, cycle.first_days(periods), cycle.first_days(periods + 1) - 1)
        limits.check_size(int(selection.kept.sum()), len(layout.groups), len(self.predictors))
        X, candidates = self._read_predictors()
        y = self._read_response()
        days = cycle.first_days(periods + recipe.next_period)
        found = read_covariates(recipe.covariates, self.reader, layout.row_periods, days, selection)
        selection.require_some(
            "Check the time columns, the cycle and the filters, or interpolate short gaps."
        )
        covariates, covariate_names, covariate_notes = design(found, selection.kept)
        self._describe_layout()
        self._describe_repeats()
        if self.response in self.predictors and not recipe.next_period:
            self.warnings.append(
                f"{quote(self.response)} is both a predictor and the response, so it explains "
                f"itself. Remove it, or explain the next {cycle.period}'s response."
            )

        response = f"{cycle.adjective} {AGGREGATES[recipe.aggregate]} of {self.response}"
        if recipe.next_period:
            response = f"next {cycle.period}'s {AGGREGATES[recipe.aggregate]} of {self.response}"
        table, times, reader = self.table, self.times, self.reader
        rare = f"few {cycle.period}s have this {cycle.group}"
        strays = [(table.where(row), rare) for row in layout.stray_rows]
        return Dataset(
            X=X[selection.kept[candidates]],
            y=y[selection.kept],
            groups=tuple(cycle.groups[j] for j in layout.groups),
            ticks=tuple(cycle.ticks[j] for j in layout.groups),
            variables=self.predictors,
            response=response,
            group_axis=cycle.axis,
            observation=cycle.period,
            index=selection.index,
            source=table.name,
            time_ordered=True,
            covariates=covariates,
            covariate_names=covariate_names,
            left_out=(
                *sorted(selection.left_out + self._absent_periods()),
                *(*table.skipped, *times.left_out, *strays),
            ),
            notes=(*table.notes, *times.notes, *reader.notes, *self.notes, *covariate_notes),
            warnings=(*table.warnings, *times.warnings, *reader.warnings, *self.warnings),
        )

    def _per_stamp(self, name: str) -> Floats:
        values, starts = self.reader.numbers(name), self.layout.stamp_starts
        if len(starts) < len(values):
            self.conflicting |= np.fmin.reduceat(values, starts) < np.fmax.reduceat(values, starts)
        return self.layout.per_stamp(values)

    def _read_predictors(self) -> tuple[Floats, Mask]:
        """X for the periods that passed the filters, and which those are."""
        layout, max_gap = self.layout, self.recipe.max_gap
        candidates = self.selection.kept.copy()
        g = len(layout.groups)
        ranks = (layout.periods[:, None] * g + np.arange(g)).ravel()
        X = np.empty((candidates.sum(), g, len(self.predictors)))
        filled = 0
        for k, name in enumerate(self.predictors):
            cells = layout.per_cell(self._per_stamp(name))
            if max_gap:
                positions = layout.slots.ravel().astype(float)
                filled += interpolate(cells.reshape(-1), positions, ranks, max_gap)
            self._drop_incomplete(name, np.isnan(cells))
            X[:, :, k] = cells[candidates]
        if filled:
            self.notes.append(
                f"{count(filled, 'predictor value')} interpolated, in gaps of up to "
                f"{count(max_gap, self.cycle.group)}. The response is never interpolated."
            )
        return X, candidates

    def _read_response(self) -> Floats:
        layout, recipe, period = self.layout, self.recipe, self.cycle.period
        values = self._per_stamp(self.response)
        by_period = pd.Series(values).groupby(layout.stamp_periods)
        y = by_period.agg(recipe.aggregate).to_numpy()
        readings = by_period.count().to_numpy()
        if readings.max() == 1:
            self.notes.append(f"{quote(self.response)} has one value a {period}, used as it is.")
            lacking = np.repeat((readings == 0)[:, None], len(layout.groups), axis=1)
        else:
            # A sum of only some readings would be too small.
            coverage = 1 if recipe.aggregate == "sum" else COVERAGE
            lacking = np.isnan(layout.per_cell(values, coverage)) & ~layout.skipped
        if not recipe.next_period:
            self._drop_incomplete(self.response, lacking)
            return y
        follows = np.r_[np.diff(layout.periods) == 1, False]
        self.selection.drop(~follows, f"the next {period} has no rows")
        self.selection.drop(
            np.roll(lacking.any(axis=1), -1), f"{self.response} is incomplete the next {period}"
        )
        return np.roll(y, -1)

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
        periods = self.layout.periods
        absent = []
        for i in np.flatnonzero(np.diff(periods) > 1):
            first, last = periods[i] + 1, periods[i + 1] - 1
            if last - first < _LONGEST_LISTED_GAP:
                labels = self.cycle.labels(np.arange(first, last + 1))
            else:
                labels = [" to ".join(self.cycle.labels(np.array([first, last])))]
            absent += [(label, "no rows") for label in labels]
        return absent

    def _describe_layout(self) -> None:
        layout, cycle = self.layout, self.cycle
        if len(layout.groups) < len(cycle.groups):
            self.notes.append(
                f"The file covers {len(layout.groups)} of the {len(cycle.groups)} {cycle.group}s "
                f"of a {cycle.period}, so only those are groups."
            )
        if self.times.step[0] < cycle.seconds:
            need = f", and it needs {COVERAGE:.0%} of them (all, for a sum)" * self.times.step[1]
            self.notes.append(f"Each {cycle.group}'s readings of a predictor are averaged{need}.")
        if layout.skipped.any():
            dates = iso_dates(layout.skipped_hours // DAY)
            self.notes.append(
                f"An hour is skipped, as when daylight saving starts, on {_some(dates)}. Such a "
                "day is kept only if the predictors are interpolated over that hour."
            )
        twice = layout.stamp_seconds[1:][np.diff(layout.stamp_seconds) == 0]
        if twice.size:
            self.notes.append(
                f"An hour occurs twice, as daylight saving ends, on "
                f"{_some(iso_dates(np.unique(twice // DAY)))}. Its predictors are averaged, and "
                "both readings count towards the response."
            )

    def _describe_repeats(self) -> None:
        layout = self.layout
        sizes = np.diff(np.r_[layout.stamp_starts, len(layout.rows)])
        for stamps, rule in (
            ((sizes > 1) & ~self.conflicting, "with the same values, which count once"),
            (self.conflicting, "with different values, which were averaged"),
        ):
            if not stamps.any():
                continue
            start = layout.stamp_starts[stamps][0]
            first, second = (self.table.where(row) for row in layout.rows[start : start + 2])
            message = (
                f"{count(stamps.sum(), 'time stamp')} repeated {rule}; "
                f"the first is on {first} and {second}."
            )
            # The end of daylight saving repeats one hour in 8760.
            if stamps is self.conflicting and stamps.sum() > max(4, len(stamps) / 500):
                self.warnings.append(
                    f"{message} If the file holds several sites or series, keep one; if a column "
                    "gives a finer time, add it to the time columns."
                )
            else:
                self.notes.append(message)


def _some(dates: list[str]) -> str:
    return ", ".join(dates[:3]) + (f" and {len(dates) - 3} more days" if len(dates) > 3 else "")

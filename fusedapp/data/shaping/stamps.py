"""Rows that share a time stamp: their mean, and why there are several."""

import shlex

import numpy as np

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data.ambiguity import Question
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.families import find_families
from fusedapp.data.shaping.labels import levels, telling_apart
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.time_columns import year_column
from fusedapp.data.times.times import Times
from fusedapp.names import count, listing, quote


class Stamps:
    """The distinct stamps of a timeline, in its order."""

    def __init__(self, times: Times) -> None:
        self.rows = times.rows
        self.starts: Ints = np.flatnonzero(times.is_first)
        self.of_rows: Ints = np.cumsum(times.is_first) - 1
        self.seconds, self.offsets = times.seconds[self.starts], times.offsets[self.starts]
        self.sites = times.sites[self.starts]


class StampReader(ValueReader):
    """Reads one value for each stamp."""

    def __init__(self, table: Table, stamps: Stamps, recipe: Recipe) -> None:
        super().__init__(table, stamps.rows, recipe.missing, recipe.site)
        self._starts, self._recipe = stamps.starts, recipe
        self._conflicting = np.zeros(len(stamps.starts), dtype=bool)
        self._differing: set[str] = set()

    def per_stamp(self, name: str) -> Floats:
        """The mean of the rows that share each stamp: exactly their value, if they agree."""
        values = self.numbers(name)
        if len(self._starts) == len(values):
            return values
        known = ~np.isnan(values)
        low, high = np.fmin.reduceat(values, self._starts), np.fmax.reduceat(values, self._starts)
        self._conflicting |= low < high
        if (low < high).any():
            self._differing.add(name)
        sums = np.add.reduceat(np.where(known, values, 0), self._starts)
        counts = np.add.reduceat(known, self._starts, dtype=np.int64)
        return np.where(low == high, low, sums / np.where(counts, counts, np.nan))

    @property
    def notes(self) -> list[str]:
        repeated = np.diff(np.r_[self._starts, len(self.rows)]) > 1
        repeated &= not self._recipe.each_record
        same = self._about(repeated & ~self._conflicting, "the same values, which count once")
        return super().notes + same + ([] if self._are_many() else self._about_conflicts())

    @property
    def warnings(self) -> list[str]:
        if not self._are_many():
            return super().warnings
        cure = advice_on_repeats(self.table, self._recipe) or (
            "If the file holds several sites or series, keep one; if a column gives a finer "
            "time, add it to the time columns."
        )
        words = f"{self._about_conflicts()[0]} {cure}"
        if self._only_responses_differ() and self._recipe.each_record is None:
            answers = {
                "Each row is an observation": {"each_record": True},
                "Average them": {"each_record": False},
            }
            cure = "If they are records of one date, make each an observation (--each-record)."
            words = Question.of(f"{words} {cure}", answers)
        return [*super().warnings, words]

    def _only_responses_differ(self) -> bool:
        return self._differing == {self._recipe.response} - {*self._recipe.predictors}

    def _are_many(self) -> bool:
        """The end of daylight saving repeats one hour in 8760."""
        repeats = np.diff(np.r_[self._starts, len(self.rows)])[self._conflicting].sum()
        is_most = repeats > max(8, len(self.rows) / 2)
        return bool(is_most or self._conflicting.sum() > max(4, len(self._conflicting) / 500))

    def _about_conflicts(self) -> list[str]:
        return self._about(self._conflicting, "different values, which were averaged")

    def _about(self, stamps: Mask, rule: str) -> list[str]:
        if not stamps.any():
            return []
        start = self._starts[stamps][0]
        first, second = (self.table.where(row) for row in self.rows[start : start + 2])
        return [
            f"{count(stamps.sum(), 'time stamp')} repeated with {rule}; "
            f"the first is on {first} and {second}."
        ]


def repeats_explained_by(table: Table, recipe: Recipe) -> tuple[str, ...]:
    """The columns in which rows with the same time differ, if there are many such rows."""

    def find() -> tuple[str, ...]:
        taken = {*recipe.time, *recipe.predictors, recipe.response, recipe.site}
        taken |= {n for f in find_families(table) if len(f.columns) > 3 for n in f.columns.values()}
        if recipe.time:
            times = timeline(table, recipe)
            return telling_apart(table, times.rows, np.cumsum(times.is_first), taken)
        if recipe.site or not (years := year_column(table)):
            return ()
        rows = np.arange(len(table.frame))
        return telling_apart(table, rows, levels(table, years[0]).codes, {*taken, *years})

    key = (recipe.time, recipe.day_first, recipe.site, recipe.predictors, recipe.response)
    return table.memory.recall(("repeats", *key), find)


def advice_on_repeats(table: Table, recipe: Recipe) -> str:
    """Nothing, if no column explains them."""
    if not (columns := repeats_explained_by(table, recipe)):
        return ""
    column, known = columns[0], levels(table, columns[0]).names
    return (
        f"The rows differ in {listing(columns)} ({listing(known, 3)}). Give each {quote(column)} "
        f"observations of its own (--site {shlex.quote(column)}), or keep one (--where "
        f"{shlex.quote(f'{column}={known[0]}')}). If they are different variables, name them as "
        "the predictors and the response."
    )

"""Which observations are kept, and the first reason against each of the others."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from fusedapp.arrays import Ints, Mask
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.cycles import WEEKDAYS, month_number, weekday
from fusedapp.errors import InputError
from fusedapp.names import count


class Selection:
    def __init__(self, labels: Sequence[str], observation: str) -> None:
        self.labels = labels
        self.observation = observation
        self.kept: Mask = np.ones(len(labels), dtype=bool)
        self._reasons: dict[int, str] = {}

    def drop(self, unusable: Mask, reason: str | Callable[[int], str]) -> None:
        for i in np.flatnonzero(unusable & self.kept).tolist():
            self._reasons[i] = reason if isinstance(reason, str) else reason(i)
        self.kept &= ~unusable

    def reason(self, i: int) -> str:
        return self._reasons[i]

    def filter_dates(self, recipe: Recipe, first_days: Ints | None, last_days: Ints | None) -> None:
        """Keep what lies wholly in the dates and the months, and starts on a chosen weekday."""
        if first_days is None or last_days is None:
            if recipe.start or recipe.end or recipe.weekdays or recipe.months:
                raise InputError("Filtering by date or weekday needs dates. Choose a time column.")
            return
        if recipe.start:
            self.drop(first_days < _day(recipe.start), f"before {recipe.start}")
        if recipe.end:
            self.drop(last_days > _day(recipe.end), f"after {recipe.end}")
        if recipe.weekdays:
            days = weekday(first_days)
            self.drop(
                ~np.isin(days, recipe.weekdays), lambda i: f"{WEEKDAYS[days[i]]}s are not chosen"
            )
        for edge in (first_days, last_days) if recipe.months else ():
            self.drop(~np.isin(month_number(edge) % 12 + 1, recipe.months), "not in a chosen month")

    def require(self, least: int, cure: str) -> None:
        kept = int(self.kept.sum())
        if kept >= least:
            return
        common = Counter(self._reasons.values()).most_common(3)
        reasons = "; ".join(f"{reason} ({times:,})" for reason, times in common)
        need = f", and a fit needs at least {least}" if least > 1 else ""
        raise InputError(
            f"{kept} of {count(len(self.labels), self.observation)} can be used{need}. "
            + (f"Left out: {reasons}. {cure}" if reasons else "Use more data.")
        )

    @property
    def left_out(self) -> list[tuple[str, str]]:
        return [(self.labels[i], reason) for i, reason in sorted(self._reasons.items())]


def _day(date: str) -> int:
    return int(np.datetime64(date, "D").astype(np.int64))

"""A fitted model."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import estimator_title
from fusedapp.model.profile import LossProfile
from fusedapp.names import brief, count
from fusedapp.solvers.problem import CERTIFIED_GAP

if TYPE_CHECKING:
    import pandas as pd


class Segment(NamedTuple):
    """Groups start … stop − 1, which share one coefficient vector."""

    start: int
    stop: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(LossProfile):
    """The optimum of one estimator. `coef` is bit-for-bit equal inside a segment."""

    q: float
    lam: float
    weights: Floats = field(repr=False)  # (g − 1,), w_1 … w_{g−1}
    objective: float
    gap: float  # relative duality gap of these very coefficients
    solver: str  # "native" or "cvxpy": the one that gave this answer
    fell_back: bool  # solver="auto" had to turn to cvxpy
    seconds: float = field(repr=False)  # without the pilot's
    pilot: "Fit | None" = field(default=None, repr=False)

    def __repr__(self) -> str:
        changes = f", changes at {brief(self.change_points)}" * bool(self.change_points)
        return (
            f"<Fit: {self._summary}, lam={self.lam:.4g}; {count(len(self.segments), 'segment')}"
            f"{changes}; {'NOT ' * (not self.certified)}certified, gap {self.gap:.0e}>"
        )

    @property
    def _title(self) -> str:
        return estimator_title(self.loss, self.pilot is not None)

    @property
    def _summary(self) -> str:
        parameters = (f"{name}={value:g}" for name, value in self._loss.parameters.items())
        event = [] if self.event is None else [f"event={brief(self.event)}"]
        return ", ".join([self._title[0].lower() + self._title[1:], *parameters, *event])

    @property
    def certified(self) -> bool:
        """The gap proves this fit optimal to 1e-7, and its pilot too."""
        return self.gap <= CERTIFIED_GAP and (self.pilot is None or self.pilot.certified)

    @property
    def change_points(self) -> list[int]:
        """Each 0-based j with β_j ≠ β_{j−1}: the first group of a new segment."""
        return change_points(self.coef)

    @property
    def segments(self) -> list[Segment]:
        return segments(self.coef)

    def segment_table(self, data: Dataset | None = None) -> "pd.DataFrame":
        """A row for each segment, in the labels of `data`. Each β is response per unit."""
        starts = [0, *self.change_points]
        return self._table(data, starts, self.coef[starts])

    def effect_of_shift(self, variable: int, start: int, stop: int, amount: float) -> float:
        """How ŷ moves when one variable rises by `amount` in groups start … stop − 1.

        For a count it is the log of the relative risk, and for a yes or no that of the odds ratio.
        """
        return self._shift(variable, start, stop, amount)

    def changes_since(self, other: "Fit") -> tuple[list[int], list[int]]:
        """The change points gained and lost against another fit."""
        now, before = set(self.change_points), set(other.change_points)
        return sorted(now - before), sorted(before - now)


def change_points(coef: Floats) -> list[int]:
    return (np.flatnonzero((coef[1:] != coef[:-1]).any(axis=1)) + 1).tolist()


def segments(coef: Floats) -> list[Segment]:
    return [Segment(*ends) for ends in pairwise([0, *change_points(coef), len(coef)])]

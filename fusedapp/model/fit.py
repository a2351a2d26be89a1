"""A fitted model."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import estimator_title
from fusedapp.model.profile import LossProfile
from fusedapp.names import brief, count, in_a_sentence
from fusedapp.solvers.problem import CERTIFIED_GAP

if TYPE_CHECKING:
    import pandas as pd


class Segment(NamedTuple):
    """Groups start … stop − 1, which share one coefficient vector."""

    start: int
    stop: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit(LossProfile):
    """The optimum of one estimator, as `fit` and `detect` return it.

    Attributes
    ----------
    coef : array of shape (g, p)
        β in the units of the data, bit-for-bit equal inside a segment.
    intercept : float
        0 if none was fitted.
    covariate_coef : array of shape (k,)
        Of the covariates.
    loss, tau, q, lam, weights, pilot
        What was fitted. `tau` is None but for quantile loss, and `pilot` is an adaptive fit's.
    event : object
        Of a yes or no, the label of y that was taken as yes.
    objective, gap : float
        The minimum, and the relative duality gap of these very coefficients.
    solver, fell_back, seconds
        Which solver answered, whether "auto" had to turn to cvxpy, and how long it took.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> fit = fusedapp.fit(data, lam="tuned", adaptive=True)
    >>> fit.segment_table(data).round(1)
      Segment  start  stop  Length  β x1
    0     0–8      0     9       9   1.9
    1    9–11      9    12       3  -0.1
    >>> fit.predict(data).shape
    (200,)
    """

    q: float
    lam: float
    weights: Floats = field(repr=False)  # (g − 1,), w_1 … w_{g−1}
    objective: float
    gap: float
    solver: str
    fell_back: bool
    seconds: float = field(repr=False)  # without the pilot's
    pilot: "Fit | None" = field(default=None, repr=False)

    def __repr__(self) -> str:
        shape = count(len(self.segments), "segment")
        if self.change_points:
            shape += f", changes at {brief(self.change_points)}"
        proof = "certified" if self.certified else "NOT certified"
        return f"<Fit: {self._summary}, lam={self.lam:.4g}; {shape}; {proof}, gap {self.gap:.0e}>"

    @property
    def _title(self) -> str:
        return estimator_title(self.loss, self.pilot is not None)

    @property
    def _summary(self) -> str:
        parameters = (f"{name}={value:g}" for name, value in self._loss.parameters.items())
        event = [] if self.event is None else [f"event={brief(self.event)}"]
        return ", ".join([in_a_sentence(self._title), *parameters, *event])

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
        """(start, stop) of each run of equal β, with `stop` excluded."""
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

"""A fitted model."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.errors import InputError
from fusedapp.model import checks
from fusedapp.solvers.problem import CERTIFIED_GAP


class Segment(NamedTuple):
    """Groups start … stop − 1, which share one coefficient vector."""

    start: int
    stop: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """The optimum of one estimator. Coefficients are in the units of the data as given."""

    coef: Floats = field(repr=False)  # (g, p), bit-for-bit equal inside a segment
    intercept: float
    covariate_coef: Floats = field(repr=False)  # (k,)
    loss: str
    tau: float | None  # None for squared loss
    q: float
    lam: float
    weights: Floats = field(repr=False)  # (g − 1,), w_1 … w_{g−1}
    objective: float
    gap: float  # relative duality gap of these very coefficients
    solver: str  # "native" or "cvxpy": the one that gave this answer
    fell_back: bool  # solver="auto" had to turn to cvxpy
    seconds: float = field(repr=False)  # without the pilot's
    pilot: "Fit | None" = field(default=None, repr=False)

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

    def predict(self, X: Any, covariates: Any = None) -> Floats:
        """ŷ (n,) for X (n, g, p), with covariates (n, k) if the fit had them."""
        X = checks.predictors(X)
        extra = checks.covariates(covariates, len(X))
        if X.shape[1:] != self.coef.shape:
            g, p = self.coef.shape
            raise InputError(f"X must have shape (n, {g}, {p}), but its shape is {X.shape}.")
        if extra.shape[1] != len(self.covariate_coef):
            raise InputError(
                f"The fit has {len(self.covariate_coef)} covariate(s), but {extra.shape[1]} "
                "were given. Pass the same columns as covariates."
            )
        return self.intercept + np.tensordot(X, self.coef, 2) + extra @ self.covariate_coef

    def effect_of_shift(self, variable: int, start: int, stop: int, amount: float) -> float:
        """How ŷ moves when one variable rises by `amount` in groups start … stop − 1."""
        g, p = self.coef.shape
        if not (0 <= start < stop <= g and 0 <= variable < p):
            raise InputError(
                f"A shift needs 0 ≤ start < stop ≤ {g} and a variable from 0 to {p - 1}, but got "
                f"start {start}, stop {stop} and variable {variable}."
            )
        return float(amount * self.coef[start:stop, variable].sum())

    def changes_since(self, other: "Fit") -> tuple[list[int], list[int]]:
        """The change points gained and lost against another fit."""
        now, before = set(self.change_points), set(other.change_points)
        return sorted(now - before), sorted(before - now)


def change_points(coef: Floats) -> list[int]:
    return (np.flatnonzero((coef[1:] != coef[:-1]).any(axis=1)) + 1).tolist()


def segments(coef: Floats) -> list[Segment]:
    return [Segment(*ends) for ends in pairwise([0, *change_points(coef), len(coef)])]

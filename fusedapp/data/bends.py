"""A variable that bends becomes one variable for each piece: itself, clipped to that interval."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.names import split_unit


class Alternatives(NamedTuple):
    """How the total effect would differ with other bends that the data allow."""

    values: Floats  # (v,) between which each difference is straight
    differences: Floats  # (m, v)
    weights: Floats  # (m,) their probabilities

    def spread(self, values: Floats, reference: float) -> Floats:
        """The root mean square difference at each value, against the reference."""
        at = np.array([np.interp([reference, *values], self.values, d) for d in self.differences])
        return np.sqrt(self.weights @ (at[:, 1:] - at[:, :1]) ** 2)


@dataclass(frozen=True, eq=False)
class Bends:
    """Of each of the variables as the user has them."""

    names: tuple[str, ...]
    at: tuple[tuple[float, ...], ...]  # rising; none for a straight variable
    # For those that were chosen from y, which must be chosen again wherever y is held out.
    chosen: dict[int, Alternatives]
    are_lags: bool

    @property
    def flexible(self) -> list[int]:
        """The variables that bend, or that might have."""
        return [k for k, at in enumerate(self.at) if at or k in self.chosen]

    def columns(self, k: int) -> slice:
        start = sum(len(at) + 1 for at in self.at[:k])
        return slice(start, start + len(self.at[k]) + 1)

    def owner(self, piece: int) -> int:
        return next(k for k in range(len(self.at)) if piece < self.columns(k).stop)

    def cut(self, k: int, values: Floats) -> Floats:
        """With one more axis, of the pieces."""
        edges = [-math.inf, *self.at[k], math.inf]
        return np.stack([values.clip(*ends) for ends in pairwise(edges)], axis=-1)

    def pieces(self, X: Floats) -> Floats:
        return np.concatenate([self.cut(k, X[:, :, k]) for k in range(len(self.at))], axis=2)

    def whole(self, pieces: Floats) -> Floats:
        """The reverse of `pieces`."""
        parts = [
            pieces[:, :, self.columns(k)].sum(axis=2) - sum(at) for k, at in enumerate(self.at)
        ]
        return np.stack(parts, axis=2)

    @property
    def variables(self) -> tuple[str, ...]:
        """ "temp below 10", "temp 10 to 25", "temp above 25" """
        labels: list[str] = []
        for k, (name, at) in enumerate(zip(self.names, self.at, strict=True)):
            labels += [f"{split_unit(name)[0]} {span}" for span in self.spans(k)] if at else [name]
        return tuple(labels)

    def spans(self, k: int) -> list[str]:
        at, unit = [number(value) for value in self.at[k]], split_unit(self.names[k])[1]
        inner = (f"{low} to {high}" for low, high in pairwise(at))
        return [f"{span} {unit}".strip() for span in (f"below {at[0]}", *inner, f"above {at[-1]}")]


def number(value: float) -> str:
    return f"{value + 0.0:.10g}".replace("-", "−")


def round_step(size: float) -> float:
    """1, 2 or 5 times a power of ten, and at most this size."""
    power = 10.0 ** math.floor(math.log10(size))
    return power * max(k for k in (1, 2, 5) if k == 1 or k * power <= size)


def on_round_values(values: Floats, step: float) -> Floats:
    """The nearest multiples, as exactly as they can be written."""
    return np.array([float(f"{k * step:.12g}") for k in np.round(values / step)])

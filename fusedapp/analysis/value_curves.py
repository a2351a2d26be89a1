"""The effect of a variable's value against a reference: in all, and group by group."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from fusedapp.analysis.changes.evidence import Effect, Evidence
from fusedapp.analysis.changes.posterior.draws import interval
from fusedapp.arrays import Floats
from fusedapp.data.bends import Bends, on_round_values, round_step
from fusedapp.data.dataset import Dataset

_LEAST_POINTS = 50


class Curve(NamedTuple):
    """On the scale of η."""

    estimate: Floats
    lower: Floats
    upper: Floats


def bends_of(data: Dataset) -> Bends:
    """With no bends, each variable is its own only piece."""
    return data._bends or Bends(data.variables, ((),) * data.p, chosen={}, are_lags=False)


def values_of(data: Dataset, k: int) -> Floats:
    """(n, g) of a variable as the user has it."""
    bends = bends_of(data)
    return data.X[:, :, bends.columns(k)].sum(axis=2) - sum(bends.at[k])


def value_grid(data: Dataset, k: int) -> Floats:
    """Round values over the variable's range, with its bends."""
    values = values_of(data, k)
    low, high = values.min(), values.max()
    if low == high:
        return np.array([low])
    step = round_step((high - low) / _LEAST_POINTS)
    grid = on_round_values(np.arange(low, high + step, step), step)
    return np.unique([*grid[(grid >= low) & (grid <= high)], *bends_of(data).at[k]])


def _on_the_grid(data: Dataset, k: int, values: Floats) -> list[float]:
    grid = value_grid(data, k)
    return grid[np.abs(grid[:, None] - values).argmin(axis=0)].tolist()


def far_values(data: Dataset, k: int) -> list[float]:
    """A low and a high one: the 1st and 99th percentiles, or well inside an outer piece."""
    values, at = values_of(data, k).ravel(), bends_of(data).at[k]
    low, high = np.quantile(values, [0.01, 0.99])
    if at:
        low = min(low, np.quantile(values[values < at[0]], 0.1))
        high = max(high, np.quantile(values[values > at[-1]], 0.9))
    return _on_the_grid(data, k, np.array([low, high]))


def lowest_value(data: Dataset, found: Evidence, k: int) -> float | None:
    """The bend at which the response is least, if it is higher on both sides."""
    bends, (low, high) = bends_of(data), far_values(data, k)
    values = np.array([low, *bends.at[k], high])
    least = int((bends.cut(k, values) @ found.coef[:, bends.columns(k)].sum(axis=0)).argmin())
    return float(values[least]) if 0 < least < len(values) - 1 else None


def usual_reference(data: Dataset, found: Evidence, k: int) -> float:
    lowest = lowest_value(data, found, k)
    median = np.median(values_of(data, k), keepdims=True).ravel()
    return _on_the_grid(data, k, median)[0] if lowest is None else lowest


def total_curve(data: Dataset, found: Evidence, k: int, values: Floats, reference: float) -> Curve:
    """Of each value in every group. Chosen bends might lie elsewhere, which widens the band."""
    bends = bends_of(data)
    moves, own = bends.cut(k, values) - bends.cut(k, np.array(reference)), bends.columns(k)
    estimate = moves @ found.coef[:, own].sum(axis=0)
    lower, upper = interval(found._draws.coef[:, :, own].sum(axis=1) @ moves.T, found.level)
    if k in bends.chosen:
        more = special.ndtri((1 + found.level) / 2) * bends.chosen[k].spread(values, reference)
        lower = np.minimum(lower, estimate - np.hypot(estimate - lower, more))
        upper = np.maximum(upper, estimate + np.hypot(upper - estimate, more))
    return Curve(estimate, lower, upper)


def group_curve(data: Dataset, found: Evidence, k: int, value: float, reference: float) -> Curve:
    """Of one value in each group alone."""
    bends = bends_of(data)
    moves, own = np.diff(bends.cut(k, np.array([reference, value])), axis=0)[0], bends.columns(k)
    return Curve(
        found.coef[:, own] @ moves, *interval(found._draws.coef[:, :, own] @ moves, found.level)
    )


def whole(data: Dataset) -> Dataset:
    """With the variables as the user has them."""
    bends = data._bends
    return (
        replace(data, X=bends.whole(data.X), variables=bends.names, _bends=None) if bends else data
    )


def shift_weights(data: Dataset, k: int, start: int, stop: int, amount: float) -> Floats:
    """(g, p) how far each piece moves, on average, when the variable moves from where it is."""
    bends, values = bends_of(data), values_of(data, k)[:, start:stop]
    weights = np.zeros((data.g, data.p))
    moves = bends.cut(k, values + amount) - bends.cut(k, values)
    weights[start:stop, bends.columns(k)] = moves.mean(axis=0)
    return weights


def effect_of(found: Evidence, weights: Floats) -> Effect:
    ends = interval(np.tensordot(found._draws.coef, weights, 2), found.level)
    return Effect(float(np.vdot(found.coef, weights)), *ends.tolist())

"""Work along each observation's curve: keep a part of it, or remove its level and scale."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fusedapp.arrays import Floats, Mask
from fusedapp.errors import InputError
from fusedapp.names import count

_WINDOW, _DEGREE = 11, 2
_GAP = 5  # usual steps, from which a band has been removed


def in_range(positions: Floats, ends: tuple[float, float] | None) -> Mask:
    """Either end may come first, as wavenumbers are often written falling."""
    if ends is None:
        return np.ones(len(positions), dtype=bool)
    slack = 1e-9 * np.abs(positions).max()
    chosen = (positions >= min(ends) - slack) & (positions <= max(ends) + slack)
    if chosen.sum() < 2:
        raise InputError(
            f"The groups run from {positions[0]:.10g} to {positions[-1]:.10g}, and "
            f"{ends[0]:.10g}-{ends[1]:.10g} holds {chosen.sum()} of them. Keep at least 2."
        )
    return chosen


def preprocessed(X: Floats, positions: Floats, how: str) -> tuple[Floats, str]:
    """X (n, g, p), and a note."""
    g = len(positions)
    if g <= _DEGREE:
        raise InputError(f"Preprocessing needs at least 3 groups, and there are {g}. Use more.")
    if how == "snv":
        return (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, ddof=1, keepdims=True), (
            "Each curve was centred and scaled by its own standard deviation (SNV). Its values "
            "then sum to 0, so only differences between the β have a meaning, not their level."
        )
    window = min(_WINDOW, max(3, g // 4 | 1))
    parts = _unbroken(positions)
    slopes = np.concatenate(
        [_slopes(X[:, part], positions[part], window) for part in parts], axis=1
    )
    gaps = f", and never across {count(len(parts) - 1, 'gap')} in them" if len(parts) > 1 else ""
    return slopes, (
        f"Each curve was replaced by its Savitzky-Golay first derivative (a quadratic over "
        f"{window} groups{gaps}), for one unit of position."
    )


def _unbroken(positions: Floats) -> list[slice]:
    """The runs of positions between removed bands. Each has enough for a quadratic."""
    steps = np.diff(positions)
    around = sliding_window_view(np.pad(steps, _WINDOW // 2, "reflect"), _WINDOW)
    cuts = [0]
    for j in np.flatnonzero(steps > _GAP * np.median(around, axis=1)) + 1:
        if min(j - cuts[-1], len(positions) - j) > _DEGREE:
            cuts.append(int(j))
    return [slice(*ends) for ends in pairwise([*cuts, len(positions)])]


def _slopes(X: Floats, positions: Floats, window: int) -> Floats:
    """Of a quadratic fitted around each position. SciPy's filter would take them to be even."""
    g = len(positions)
    window = min(window, g)
    near = (np.arange(g) - window // 2).clip(0, g - window)[:, None] + np.arange(window)
    distances = positions[near] - positions[:, None]
    widths = np.abs(distances).max(axis=1, keepdims=True)
    powers = (distances / widths)[:, :, None] ** np.arange(_DEGREE + 1)
    weights = np.linalg.pinv(powers)[:, 1] / widths
    slopes = np.zeros_like(X)
    for k in range(window):
        slopes += (X[:, near[:, k]] - X) * weights[:, k, None]
    return slopes

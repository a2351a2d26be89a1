"""Work along each observation's curve: keep a part of it, or remove its level and scale."""

import numpy as np

from fusedapp.arrays import Floats, Mask
from fusedapp.errors import InputError

_WINDOW, _DEGREE = 11, 2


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
    from scipy.signal import savgol_filter  # slow to import

    window = min(_WINDOW, max(3, g // 4 | 1))
    slope = savgol_filter(X, window, _DEGREE, deriv=1, axis=1) if len(X) else X
    # By the chain rule, so that uneven positions are allowed for.
    spacing = savgol_filter(positions, window, 1, deriv=1)
    return slope / spacing[:, None], (
        f"Each curve was replaced by its Savitzky-Golay first derivative (a quadratic over "
        f"{window} groups), for one unit of position."
    )

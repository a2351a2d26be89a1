"""What shift of a variable, over some groups and with all else equal, the data have seen."""

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.bends import round_step
from fusedapp.data.dataset import Dataset


def typical_shift(data: Dataset, effect: float, variable: int, start: int, stop: int) -> float:
    """A round number near one standard deviation of the shifts seen; 0 if there are none.

    A spectrum never moves in one narrow band alone, and a profile may have huge coefficients
    that cancel. So the shift is also kept to one that moves y by a standard deviation, or a ratio
    by e, given the `effect` of one unit.
    """
    size = _strays(data, variable, start, stop).std()
    spread = data.y.std() if data.response_kind == "number" else 1.0
    if abs(effect) * size > spread > 0:
        size = spread / abs(effect)
    return float(f"{round_step(size):.1g}") if size else 0.0


def largest_shift(data: Dataset, variable: int, start: int, stop: int) -> float:
    return float(np.abs(_strays(data, variable, start, stop)).max())


def _strays(data: Dataset, variable: int, start: int, stop: int) -> Floats:
    """How far the variable's mean over these groups strays from what its other groups imply.

    Neighbouring hours or wavelengths rise and fall together, so that is far less than its spread.
    """
    values = data.X[:, :, variable]
    others = [part.mean(axis=1) for part in (values[:, :start], values[:, stop:]) if part.size]
    given = np.column_stack([np.ones(data.n), *(other - other.mean() for other in others)])
    inside = values[:, start:stop].mean(axis=1)
    inside = inside - inside.mean()
    strays = inside - given @ np.linalg.lstsq(given, inside)[0]
    return strays * (strays.std() > 1e-12 * np.abs(values).max())

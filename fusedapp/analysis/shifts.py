"""What shift of a variable, over some groups and with all else equal, the data have seen."""

import math
from typing import NamedTuple

import numpy as np

from fusedapp.data.dataset import Dataset


class SeenShifts(NamedTuple):
    typical: float  # a round number near one standard deviation
    largest: float


def seen_shifts(data: Dataset, variable: int, start: int, stop: int) -> SeenShifts:
    """How far the variable's mean over these groups strays from what its other groups imply.

    Neighbouring hours or wavelengths rise and fall together, so that is far less than its spread.
    """
    values = data.X[:, :, variable]
    others = [part.mean(axis=1) for part in (values[:, :start], values[:, stop:]) if part.size]
    given = np.column_stack([np.ones(data.n), *(other - other.mean() for other in others)])
    inside = values[:, start:stop].mean(axis=1)
    inside = inside - inside.mean()
    strays = inside - given @ np.linalg.lstsq(given, inside)[0]
    if strays.std() <= 1e-9 * np.abs(values).max():
        return SeenShifts(0.0, 0.0)
    power = 10.0 ** math.floor(math.log10(strays.std()))
    typical = max(step * power for step in (1, 2, 5) if step * power <= strays.std() * (1 + 1e-9))
    return SeenShifts(float(f"{typical:.1g}"), float(np.abs(strays).max()))

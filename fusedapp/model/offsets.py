"""Take large offsets out of the columns, where an intercept can take them up."""

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.solvers.design import LAST_DIGITS

# An offset that is no more than this times the range costs the solver nothing.
_HARMLESS = 1e3


def without_offsets(values: Floats) -> tuple[Floats, Floats]:
    """The columns less their offsets, and those offsets. Mere rounding error becomes 0."""
    first = values[0]
    # A few rows settle it for nearly all data.
    if not values.size or (abs(first) <= _HARMLESS * abs(values[1:4] - first).max(axis=0)).all():
        return values, np.zeros(first.shape)
    ranges = np.ptp(values, axis=0)
    offsets = np.where(abs(first) > _HARMLESS * ranges, first, 0.0)
    if not offsets.any():
        return values, offsets
    return (values - offsets) * (ranges > LAST_DIGITS * abs(offsets)), offsets

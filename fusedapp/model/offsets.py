"""Take large offsets out of the columns, where an intercept can take them up."""

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.solvers.design import LAST_DIGITS

# An offset that is no more than this times the range costs the solver nothing.
_HARMLESS = 1e3


def without_offsets(values: Floats, ranges: Floats) -> tuple[Floats, Floats]:
    """The columns less their offsets, and those offsets. Mere rounding error becomes 0."""
    offsets = np.where(np.abs(values[0]) > _HARMLESS * ranges, values[0], 0.0)
    if not offsets.any():
        return values, offsets
    return (values - offsets) * (ranges > LAST_DIGITS * np.abs(offsets)), offsets

"""The effect of a variable's value."""

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model import checks


def effect_curve(
    found: Evidence, data: Dataset, variable: str, reference: float | None = None
) -> pd.DataFrame:
    """The total effect of each value of a variable, held in every group, against a reference.

    Parameters
    ----------
    found : the evidence for `data`.
    data : the Dataset, with or without bends.
    variable : its name before any bend, such as "temp".
    reference : by default the bend where the response is least, or else about the median.

    Returns
    -------
    A row for each of some round values over the variable's range, with `value`, `estimate`,
    `lower` and `upper`. They are on the scale of β: `numpy.exp` gives a relative risk or an odds
    ratio. The interval allows for bends that were chosen from the data.
    """
    if not isinstance(found, Evidence) or not isinstance(data, Dataset):
        raise InputError("effect_curve takes an Evidence, its Dataset, and a variable's name.")
    known = value_curves.bends_of(found._labels(data)).names
    k = known.index(names.require(str(variable), known, "variable"))
    if reference is None:
        reference = value_curves.usual_reference(data, found, k)
    reference = checks.number("reference", reference, -1e100, 1e100)
    values = np.union1d(value_curves.value_grid(data, k), [reference])
    curve = value_curves.total_curve(data, found, k, values, reference)
    return pd.DataFrame({"value": values, **curve._asdict()})

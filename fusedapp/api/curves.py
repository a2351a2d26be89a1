"""The effect of a variable's value."""

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.api.options import known_options
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model import checks


@known_options()
def effect_curve(
    found: Evidence, data: Dataset, variable: str, reference: float | None = None
) -> pd.DataFrame:
    """Give the total effect of each value of a variable, held in every group, against a reference.

    Parameters
    ----------
    found : Evidence
        Of `data`.
    data : Dataset
        With or without bends.
    variable : str
        Its name before any bend, such as "temp".
    reference : float, optional
        By default the bend where the response is least, or else about the median.

    Returns
    -------
    DataFrame
        A row for each of some round values over the variable's range, with `value`, `estimate`,
        `lower` and `upper`. They are on the scale of β: `numpy.exp` gives a relative risk or an
        odds ratio. The interval allows for bends that were chosen from the data.

    Examples
    --------
    Here each degree above 20 brings one more visit, and each degree below it none.

    >>> import fusedapp, numpy as np, pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> days = pd.DataFrame({"date": pd.date_range("2030-01-01", periods=300)})
    >>> days["temp"] = rng.uniform(5, 35, 300)
    >>> days["visits"] = 50 + (days.temp - 20).clip(0) + rng.normal(size=300)
    >>> data = fusedapp.from_frame(days, "temp", "visits", lags=(0, 3), bends={"temp": [20]})
    >>> curve = fusedapp.effect_curve(fusedapp.evidence(data), data, "temp", reference=20)
    >>> [round(effect) for effect in curve.query("value in (10, 20, 30)").estimate]
    [0, 0, 10]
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

"""Predictions for a table that lacks the response."""

import pandas as pd

from fusedapp.api.options import known_options
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import Source, open_table
from fusedapp.data.shaping.new_data import arrange_like
from fusedapp.errors import InputError, warn_of
from fusedapp.export.predictions import MEDIANS, prediction_table
from fusedapp.model.profile import Profile
from fusedapp.words.amounts import is_logged


@known_options()
def predict(model: Profile, data: Dataset, new: Source) -> pd.DataFrame:
    """Predict a table that lacks the response, arranged by the steps that made `data`.

    Parameters
    ----------
    model : Fit or Evidence
        Of `data`.
    data : Dataset
        From `read`, `from_frame` or `air_quality`.
    new : DataFrame, str or path
        Laid out like the table of `data`. Counts need their exposure in it.

    Returns
    -------
    DataFrame
        A row for each observation, with its label, the "Prediction" in the response's own units
        or as the event's probability, and what lies "Outside the fitted range". An Evidence adds
        "Lower" and "Upper", which hold a new response with the probability of its `level`.
        Observations that cannot be predicted come last, with their reasons.

    See Also
    --------
    Fit.predict : For arrays, or a Dataset.

    Examples
    --------
    >>> import fusedapp, numpy as np, pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> plots = pd.DataFrame(rng.uniform(0, 9, (50, 4))).add_prefix("rain_")
    >>> plots["crop"] = 10 + 2 * (plots.rain_2 + plots.rain_3) + 0.1 * rng.normal(size=50)
    >>> data = fusedapp.from_frame(plots, x="rain", y="crop")
    >>> new = pd.DataFrame([[5, 5, 1, 1], [1, 1, 5, 5]]).add_prefix("rain_")
    >>> fusedapp.predict(fusedapp.fit(data), data, new)["Prediction"].round().tolist()
    [14.0, 30.0]
    """
    if not isinstance(model, Profile) or not isinstance(data, Dataset):
        raise InputError("predict takes a Fit or an Evidence, its Dataset, and then the new data.")
    if data.covariate_names and not len(model.covariate_coef):
        raise InputError(
            "The model was fitted without this Dataset's covariates. Fit the Dataset itself, and "
            "not its X and y: fusedapp.fit(data, ...)."
        )
    arranged = arrange_like(data, lambda options: open_table(new, options))
    model._labels(data)  # refuses a model of other data
    warn_of([*arranged.warnings, MEDIANS] if is_logged(data) else arranged.warnings)
    return prediction_table(data, arranged, {"Prediction": model})

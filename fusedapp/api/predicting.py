"""Predictions for a table that lacks the response."""

import pandas as pd

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import Source, open_table
from fusedapp.data.shaping.new_data import arrange_like
from fusedapp.errors import InputError, warn_of
from fusedapp.export.predictions import MEDIANS, prediction_table
from fusedapp.model.profile import Profile
from fusedapp.words.amounts import is_logged


def predict(model: Profile, data: Dataset, new: Source) -> pd.DataFrame:
    """Arrange `new`, a DataFrame or a file, by the steps that made `data`, and predict it.

    `model` is a Fit or an Evidence of `data`. Each observation gets a row, with its label, the
    "Prediction" in the response's own units, and what lies "Outside the fitted range". An
    Evidence adds "Lower" and "Upper", which hold a new response with the probability of its
    `level`. Observations that cannot be predicted come last, with their reasons.

    Counts need their exposure in `new`, and a yes or no gets its event's probability.
    """
    if not isinstance(model, Profile) or not isinstance(data, Dataset):
        raise InputError("predict takes a Fit or an Evidence, its Dataset, and then the new data.")
    arranged = arrange_like(data, lambda options: open_table(new, options))
    warn_of(arranged.warnings + [MEDIANS] * is_logged(data))
    return prediction_table(data, arranged, {"Prediction": model})

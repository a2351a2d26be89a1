"""Predictions for new data, as a table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.new_data import NewData
from fusedapp.model.profile import Profile
from fusedapp.names import count

OUTSIDE, UNUSED = "Outside the fitted range", "Not predicted because"


def prediction_table(data: Dataset, new: NewData, models: Mapping[str, Profile]) -> pd.DataFrame:
    """A column for each model, in the response's own units. What was left out comes last."""
    label, undo = data.observation.capitalize(), np.exp if _is_logged(data) else np.asarray
    with np.errstate(over="ignore"):
        columns = {name: undo(m.predict(new.X, new.covariates)) for name, m in models.items()}
    table = pd.DataFrame({label: new.labels, **columns, OUTSIDE: new.outside, UNUSED: ""})
    unused = pd.DataFrame(list(new.left_out), columns=[label, UNUSED]).assign(**{OUTSIDE: ""})
    return pd.concat([table, unused], ignore_index=True) if len(unused) else table


def titled(data: Dataset, new: NewData, models: Mapping[str, Profile]) -> pd.DataFrame:
    """For the app's own models, which go by their keys."""
    return prediction_table(data, new, {MODEL_TITLES[name]: m for name, m in models.items()})


def _is_logged(data: Dataset) -> bool:
    return data._origin.recipe.log_response


def summary(data: Dataset, new: NewData) -> str:
    response = data.response.removeprefix("log of " * _is_logged(data))
    said = f"Predicted: {response}, for {count(len(new.X), data.observation)}."
    if outside := sum(map(bool, new.outside)):
        said += f" Outside the fitted range, and marked as extrapolations: {outside:,}."
    return said + f" Left out, each with its reason: {len(new.left_out):,}." * bool(new.left_out)

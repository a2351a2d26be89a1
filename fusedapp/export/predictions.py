"""Predictions for new data, as a table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.new_data import NewData
from fusedapp.model.profile import Profile
from fusedapp.names import count
from fusedapp.words.amounts import is_logged, response_name

OUTSIDE, UNUSED = "Outside the fitted range", "Not predicted because"
INTERVAL = ("Lower", "Upper")


def prediction_table(data: Dataset, new: NewData, models: Mapping[str, Profile]) -> pd.DataFrame:
    """A column for each model, in the response's own units, and then the evidence's interval.

    What was left out comes last.
    """
    label, undo = data.observation.capitalize(), np.exp if is_logged(data) else np.asarray
    with np.errstate(over="ignore"):
        columns = {name: undo(m.predict(new.X, new.covariates)) for name, m in models.items()}
        for found in (model for model in models.values() if isinstance(model, Evidence)):
            ends = map(undo, found._prediction_interval(new.X, new.covariates))
            columns |= dict(zip(INTERVAL, ends, strict=True))
    table = pd.DataFrame({label: new.labels, **columns, OUTSIDE: new.outside, UNUSED: ""})
    unused = pd.DataFrame(list(new.left_out), columns=[label, UNUSED]).assign(**{OUTSIDE: ""})
    return pd.concat([table, unused], ignore_index=True) if len(unused) else table


def titled(data: Dataset, new: NewData, models: Mapping[str, Profile]) -> pd.DataFrame:
    """For the app's own models, which go by their keys."""
    return prediction_table(data, new, {MODEL_TITLES[name]: m for name, m in models.items()})


def summary(data: Dataset, new: NewData) -> str:
    said = f"Predicted: {response_name(data)}, for {count(len(new.X), data.observation)}."
    if outside := sum(map(bool, new.outside)):
        said += f" Outside the fitted range, and marked as extrapolations: {outside:,}."
    return said + f" Left out, each with its reason: {len(new.left_out):,}." * bool(new.left_out)

"""Predictions for new data, as a table."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.new_data import NewData
from fusedapp.model.profile import Profile
from fusedapp.names import count, quote
from fusedapp.words.amounts import is_logged, response_name

OUTSIDE, UNUSED = "Outside the fitted range", "Not predicted because"
RECOMMENDED = MODEL_TITLES["evidence"]
INTERVAL = ("Lower", "Upper")
MEDIANS = (
    "A fit of the logarithm predicts medians (or its τ-quantile) and not means, so the total of "
    "these predictions will fall short. For totals, fit the response itself, or as a count."
)


def prediction_table(data: Dataset, new: NewData, models: Mapping[str, Profile]) -> pd.DataFrame:
    """A column for each model, in the response's own units, and then the evidence's interval.

    What was left out comes last.
    """
    label, undo = data.observation.capitalize(), np.exp if is_logged(data) else np.asarray

    def exposure(model: Profile) -> Floats | None:
        return new.exposure if model._takes_exposure else None

    with np.errstate(over="ignore"):
        columns = {
            name: undo(m.predict(new.X, new.covariates, exposure(m))) for name, m in models.items()
        }
        for found in (model for model in models.values() if isinstance(model, Evidence)):
            ends = map(undo, found._prediction_interval(new.X, new.covariates, exposure(found)))
            columns |= dict(zip(INTERVAL, ends, strict=True))
    table = pd.DataFrame({label: new.labels, **columns, OUTSIDE: new.outside, UNUSED: ""})
    unused = pd.DataFrame(list(new.left_out), columns=[label, UNUSED]).assign(**{OUTSIDE: ""})
    return pd.concat([table, unused], ignore_index=True) if len(unused) else table


def titled(data: Dataset, new: NewData, models: Mapping[str, Profile]) -> pd.DataFrame:
    """For the app's own models, which go by their keys. The recommended one leads."""
    table = prediction_table(data, new, {MODEL_TITLES[name]: m for name, m in models.items()})
    if RECOMMENDED not in table:
        return table
    return table[list(dict.fromkeys([table.columns[0], RECOMMENDED, *INTERVAL, *table.columns]))]


def recommended_only(table: pd.DataFrame) -> pd.DataFrame:
    """Of a titled table: one prediction, its interval, and any remarks that there are."""
    remarks = [name for name in (OUTSIDE, UNUSED) if table[name].any()]
    shown = table[[table.columns[0], RECOMMENDED, *INTERVAL, *remarks]]
    return shown.rename(columns={RECOMMENDED: "Prediction"})


def summary(data: Dataset, new: NewData) -> str:
    response = response_name(data)
    if data.response_kind == "yes-no":
        response = f"the probability that {response} is {quote(data.event or 1)}"
    said = [f"Predicted: {response}, for {count(len(new.X), data.observation)}."]
    if is_logged(data):
        said.append(MEDIANS)
    if outside := sum(map(bool, new.outside)):
        said.append(f"Outside the fitted range, and marked as extrapolations: {outside:,}.")
    if new.left_out:
        said.append(f"Left out, each with its reason: {len(new.left_out):,}.")
    return " ".join(said)

"""The kind of response: what it rules out, and what the values suggest."""

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError
from fusedapp.losses import loss_of_the_mean
from fusedapp.names import quote

KIND_TITLES = {"number": "a number", "count": "a count", "yes-no": "a yes or no"}


def check_kind(recipe: Recipe) -> None:
    kind = KIND_TITLES[recipe.response_kind]
    if recipe.exposure and recipe.response_kind != "count":
        raise InputError(
            f"An exposure belongs to a count, but the response is taken as {kind}. Remove the "
            "exposure, or fit a count (--response-kind count)."
        )
    if recipe.log_response and recipe.response_kind != "number":
        raise InputError(
            f"The fit of {kind} is on a log scale already. Drop the logarithm of the response."
        )


def check_values(y: Floats, response: str, recipe: Recipe) -> None:
    try:
        loss_of_the_mean(recipe.response_kind).check(y)
    except InputError as error:
        is_averaged = (y % 1).any() and recipe.shape == "long" and not recipe.each_record
        cure = " If rows that share a date were averaged, make each an observation (--each-record)."
        raise InputError(f"In {quote(response)}: {error}{cure if is_averaged else ''}") from None


def suggested_kind(data: Dataset) -> str:
    """For a response that is fitted as a number; empty if its values suggest nothing else."""
    if data.response_kind != "number" or data._origin.recipe.log_response:
        return ""
    values = np.unique(data.y)
    if len(values) == 2:
        return "yes-no"
    return "count" if len(values) > 2 and values[0] >= 0 and not (values % 1).any() else ""

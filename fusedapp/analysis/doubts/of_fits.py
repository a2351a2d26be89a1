"""Every caution that bears on a Dataset and its fits, gathered in one list."""

from collections.abc import Mapping

import numpy as np

from fusedapp.analysis.doubts.cautions import (
    about_segments,
    few_digits,
    overdispersion,
    unlike_scales,
)
from fusedapp.analysis.tuning.methods import warnings_of_tuning
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.names import listed


def cautions(
    data: Dataset, sample: Sample, settings: Settings, fits: Mapping[str, Fit]
) -> list[str]:
    """What a reader must know before believing these fits."""
    said = [*data.warnings, *_constants(data, sample)]
    if data.g * data.p > data.n:
        said.append(
            f"There are more coefficients than observations (g·p = {data.g * data.p:,} > "
            f"n = {data.n:,}), which lies outside the paper's theory. The fits are optimal, "
            "but may not be unique."
        )
    last = [*sample.titles][-1]  # of a number, it is the quantile that needs care
    if settings.lam is None and last in fits:
        said += overdispersion(sample, fits[last])
    loss = settings.shape(last).loss_function
    said += about_segments(sample, loss) + unlike_scales(sample, data.variables)
    said += few_digits(sample, data.variables, data.response) + warnings_of_tuning(sample, settings)
    for name, fit in fits.items():
        if not fit.certified:
            said.append(
                f"{TITLE_OF[name]}: this fit is not proved optimal (its duality gap, or its "
                "pilot's, is above 1e-7), so its segments may be wrong. Try standardising, or a "
                "larger λ."
            )
    return said


def _constants(data: Dataset, sample: Sample) -> list[str]:
    said = ["The response is constant, so there is nothing to explain."] * (not np.ptp(data.y))
    outcome = (
        "it is given no effect" if sample.intercept else "its β only stands in for an intercept"
    )
    for name, is_fixed in zip(data.variables, (np.ptp(data.X, axis=0) == 0).T, strict=True):
        if is_fixed.all():
            said.append(f"{name} is the same for every {data.observation}, so {outcome}.")
        elif is_fixed.any():
            places = listed([data.groups[j] for j in np.flatnonzero(is_fixed)], most=4)
            said.append(
                f"{name} never varies at {places}, so its β there is only borrowed from the "
                "neighbouring groups."
            )
    for name, spread in zip(data.covariate_names, np.ptp(sample.covariates, axis=0), strict=True):
        if not spread:
            said.append(f"{name} is the same for every {data.observation}, so {outcome}.")
    return said

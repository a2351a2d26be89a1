"""Fit models on each fold's training rows, and read them on the rest."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.model.fit import Fit
from fusedapp.model.profile import Profile
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, part

Model = TypeVar("Model", bound=Hashable)


def baseline_of(sample: Sample) -> str:
    return "covariates" if sample.covariates.size else "constant"


def over_folds(
    sample: Sample,
    splits: Sequence[tuple[Ints, Ints]],
    models: Sequence[Model],
    *,
    fit: Callable[[Model, Sample, Progress], Profile],
    read: Callable[[Sample, Profile, Ints], Floats],
    progress: Progress,
) -> tuple[dict[Model, Floats], int]:
    """Each model's (n,) held-out readings, and how many fits could not be proved optimal."""
    readings, uncertified = {model: np.empty(sample.n) for model in models}, 0
    for fold, (training, held) in enumerate(splits):
        whole = sample.as_learnt_from(training)
        rows = whole.rows(training)
        for k, model in enumerate(readings):
            share = part(progress, fold * len(readings) + k, len(splits) * len(readings))
            fitted = fit(model, rows, share)
            readings[model][held] = read(whole, fitted, held)
            uncertified += isinstance(fitted, Fit) and not fitted.certified
            share(1.0)
    return readings, uncertified

"""The check of predictions that suits the kind of response."""

from collections.abc import Iterable

from fusedapp.analysis.checks.deviance import DevianceValidation, validate_deviance
from fusedapp.analysis.checks.validation import Validation, validate
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.progress import Progress, silent

HeldOut = Validation | DevianceValidation


def held_out(
    sample: Sample,
    settings: Settings,
    names: Iterable[str],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = silent,
) -> HeldOut:
    """Of those `names` that serve it, and of the baseline."""
    check = validate if sample.has_the_papers_four else validate_deviance
    return check(sample, settings, names, folds=folds, seed=seed, progress=progress)

"""Every doubt that bears on a Dataset, its answer and its fits, gathered in one list."""

from collections.abc import Iterable, Mapping

import numpy as np

from fusedapp.analysis.answer import Answer
from fusedapp.analysis.changes.evidence import NOT_STEPS
from fusedapp.analysis.doubts import cautions
from fusedapp.analysis.doubts.doubt import Doubt, Weight
from fusedapp.analysis.doubts.kinds.unbelieved import unbelieved
from fusedapp.analysis.tuning.methods import warnings_of_tuning
from fusedapp.data.ambiguity import Advice
from fusedapp.data.dataset import Dataset
from fusedapp.losses import Loss
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED, Settings
from fusedapp.names import listed

_KINDS = {Weight.OF_DATA: "data", Weight.OF_ANSWER: "answer", Weight.OF_FITS: "fits"}


def all_doubts(
    data: Dataset,
    sample: Sample,
    settings: Settings,
    fits: Mapping[str, Fit],
    result: Answer | None,
) -> list[Doubt]:
    """What a reader must know before believing a page or a report, the gravest first."""
    loss = settings.shape([*sample.titles][-1]).loss_function  # of a number, the quantile
    said = _of_fits(data, sample, settings, fits, result)
    return of_answer(data, sample, loss, result) + as_doubts(said, Weight.OF_FITS)


def of_answer(data: Dataset, sample: Sample, loss: Loss, result: Answer | None) -> list[Doubt]:
    tried = list(result.doubts) if result else []
    about = as_doubts([*data.warnings, *_constants(data, sample)], Weight.OF_DATA)
    about += as_doubts(cautions.few_digits(sample, data.variables, data.response), Weight.OF_DATA)
    said = result.evidence.warnings if result else cautions.about_segments(sample, loss)
    about += as_doubts((words for words in said if words != NOT_STEPS), Weight.OF_ANSWER)
    return tried + [each for each in about if each._change not in (t._change for t in tried)]


def as_doubts(warnings: Iterable[str], weight: Weight) -> list[Doubt]:
    """A Question has no one cure, since only the owner of the data can answer it."""
    found = []
    for words in dict.fromkeys(warnings):
        answers = words.answers if type(words) is Advice else {}
        action, change = next(iter(answers.items()), ("", {}))
        found.append(
            Doubt(_KINDS[weight], str(words), _weight=weight, _action=action, _change=change)
        )
    return found


def _of_fits(
    data: Dataset,
    sample: Sample,
    settings: Settings,
    fits: Mapping[str, Fit],
    result: Answer | None,
) -> list[str]:
    said = [
        f"{TITLE_OF[name]}: this fit is not proved optimal (its duality gap, or its pilot's, is "
        "above 1e-7), so its segments may be wrong. Try standardising, or a larger λ."
        for name, fit in fits.items()
        if not fit.certified
    ]
    said += cautions.unlike_scales(sample, data.variables)
    is_as_tuned = settings.lam == TUNED and settings.lam_factor == settings.adaptive_factor == 1
    if result and is_as_tuned and settings.choice("adaptive_lam") == TUNED:
        said += unbelieved(sample, fits, result.evidence, data.observation)
    last = [*sample.titles][-1]
    if settings.lam is None and last in fits:
        said += cautions.overdispersion(sample, fits[last])
    said += warnings_of_tuning(sample, settings)
    if result and not result.evidence.stepwise:
        said.append(NOT_STEPS)
    if data.g * data.p > data.n:
        said.append(
            f"There are more coefficients than observations (g·p = {data.g * data.p:,} > "
            f"n = {data.n:,}), which lies outside the paper's theory. The fits are optimal, "
            "but may not be unique."
        )
    return said


def _constants(data: Dataset, sample: Sample) -> list[str]:
    said = [] if np.ptp(data.y) else ["The response is constant, so there is nothing to explain."]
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

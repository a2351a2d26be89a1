"""Where "tuned" and "auto" become numbers."""

from dataclasses import replace
from typing import Any, NamedTuple

from fusedapp.analysis.tuning.by_prediction import tuned
from fusedapp.analysis.tuning.by_segments import tuned_lam, tuning_warnings
from fusedapp.model.estimator import Estimator
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED
from fusedapp.progress import Progress, silent

AUTO = "auto"


class Choice(NamedTuple):
    """One λ that was taken from the data."""

    lam: float
    warnings: list[str]
    uncertified: int = 0  # fits behind it that could not be proved optimal


def word_in(lam: Any) -> str | None:
    """TUNED or AUTO, if `lam` is one of them. It may be anything that a caller gave."""
    return lam if isinstance(lam, str) and lam in (TUNED, AUTO) else None


def with_lams(
    sample: Sample,
    shape: Estimator,
    lam: Any,
    pilot_lam: Any,
    rule: str = "cv",
    progress: Progress = silent,
) -> tuple[Estimator, list[Choice]]:
    """The estimator with these λ, and the choices made for it: the pilot's, and then its own.

    Each λ is a number, None for the paper's, TUNED for segments, or AUTO by `rule`.
    """
    if lam is shape.lam and pilot_lam is shape.pilot_lam:
        return shape, []  # a copy would check every setting again, which shows in a small fit
    word, pilot_word = word_in(lam), word_in(pilot_lam)
    estimator = replace(
        shape, lam=None if word else lam, pilot_lam=None if pilot_word else pilot_lam
    )
    choices = []
    if pilot_word and estimator.adaptive:
        choices.append(_choose(sample, estimator.pilot, pilot_word, rule, silent))
        estimator = replace(estimator, pilot_lam=choices[-1].lam)
    if word:
        choices.append(_choose(sample, estimator, word, rule, progress))
        estimator = replace(estimator, lam=choices[-1].lam)
    return estimator, choices


def _choose(
    sample: Sample, estimator: Estimator, word: str, rule: str, progress: Progress
) -> Choice:
    if word == TUNED:
        return Choice(tuned_lam(sample, estimator), tuning_warnings(sample, estimator))
    tuning = tuned(sample, estimator, rule, progress)
    return Choice(tuning.lam, tuning.warnings, tuning.uncertified)

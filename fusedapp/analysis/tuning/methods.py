"""The four estimators and `detect`, as Settings define them on a Sample."""

from collections.abc import Callable
from functools import partial

from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.tuning.by_segments import tuned_lam, tuning_warnings
from fusedapp.model.estimator import TITLES, Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

Method = Callable[[Sample], Fit]


def estimator_on(sample: Sample, settings: Settings, name: str) -> Estimator:
    """With any tuned λ worked out."""
    return settings.estimator(name, partial(tuned_lam, sample))


def four_fits(sample: Sample, settings: Settings) -> dict[str, Fit]:
    return {name: method(name, settings)(sample) for name in TITLES}


def warnings_of_tuning(sample: Sample, settings: Settings) -> list[str]:
    asked: list[Estimator] = []

    def tune(estimator: Estimator) -> float:
        asked.append(estimator)
        return tuned_lam(sample, estimator)

    settings.estimators(tune)
    return tuning_warnings(sample, asked)


def method(name: str, settings: Settings) -> Method:
    """A tuned λ is tuned again on each sample."""
    if name == "detect":
        return lambda sample: detect(sample, "quantile", settings.tau)
    return lambda sample: sample.fit(estimator_on(sample, settings, name))

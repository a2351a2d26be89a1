"""The four estimators and `detect`, as Settings define them on a Sample."""

from collections.abc import Callable

from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.tuning.choosing import with_lams
from fusedapp.model.estimator import TITLES, Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

Method = Callable[[Sample], Fit]


def estimator_on(sample: Sample, settings: Settings, name: str) -> Estimator:
    """With any tuned λ worked out."""
    shape = settings.shape(name)
    return settings.scaled(with_lams(sample, shape, *settings.lams(shape))[0])


def four_fits(sample: Sample, settings: Settings) -> dict[str, Fit]:
    return {name: method(name, settings)(sample) for name in TITLES}


def warnings_of_tuning(sample: Sample, settings: Settings) -> list[str]:
    said = (
        words
        for shape in map(settings.shape, TITLES)
        for choice in with_lams(sample, shape, *settings.lams(shape))[1]
        for words in choice.warnings
    )
    return list(dict.fromkeys(said))


def method(name: str, settings: Settings) -> Method:
    """A tuned λ is tuned again on each sample."""
    if name == "detect":
        return lambda sample: detect(sample, "quantile", settings.tau)
    return lambda sample: sample.fit(estimator_on(sample, settings, name))

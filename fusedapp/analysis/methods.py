"""The four estimators and `detect`, each as a function from a Sample to its Fit."""

from collections.abc import Callable

from fusedapp.analysis.changes.detection import detect
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

Method = Callable[[Sample], Fit]


def method(name: str, settings: Settings) -> Method:
    if name == "detect":
        return lambda sample: detect(sample, "quantile", settings.tau)
    return lambda sample: sample.fit(settings.estimator(name))

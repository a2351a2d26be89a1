"""Does it predict counts, or a yes or no? The deviance on rows that the fit has not seen."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.tuning.methods import method
from fusedapp.arrays import Floats, Ints
from fusedapp.model.fit import Fit
from fusedapp.model.resampling import folds_of, share_saved, standard_error
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.progress import Progress, silent

_BINS, _LEAST_IN_A_BIN = 10, 20


class Calibration(NamedTuple):
    """The observations in bins of rising prediction. A good model has observed ≈ predicted."""

    predicted: Floats  # each bin's mean
    observed: Floats
    size: Ints


@dataclass(frozen=True, eq=False)
class DevianceScore:
    """One model on held-out rows. Standard errors allow for time order, not for refitting."""

    predicted: Floats = field(repr=False)  # (n,) on the scale of y, by the fold that held each out
    deviance: float  # for an observation
    deviance_se: float
    gain: float  # the share of the baseline's deviance that the model saves
    gain_se: float
    auc: float | None  # of a yes or no: how often an event outranks a non-event of its own fold
    calibration: Calibration = field(repr=False)


@dataclass(frozen=True, eq=False)
class DevianceValidation:
    scores: dict[str, DevianceScore]
    baseline: str  # "constant"; or "covariates" if there are any
    uncertified: int  # fits that could not be proved optimal

    def __repr__(self) -> str:
        lines = [
            f"  {name:18} deviance {score.deviance:<10.4g} gain {score.gain:z.1%} "
            f"(se {score.gain_se:.1%}){'' if score.auc is None else f' auc {score.auc:.3f}'}"
            for name, score in self.scores.items()
        ]
        return "\n".join([f"<Validation by deviance, against {self.baseline}:", *lines]) + ">"


def validate_deviance(
    sample: Sample, settings: Settings, folds: int = 5, seed: int = 0, progress: Progress = silent
) -> DevianceValidation:
    """Cross-validate the plain and the adaptive fit, beside simpler models."""
    plain = settings.shape(next(iter(sample.titles)))
    loss = plain.loss_function
    sample.fit(replace(plain, lam=sample.lam_max(plain)))  # a fold would not refuse separation
    baseline = "covariates" if sample.covariates.size else "constant"
    names = list(dict.fromkeys(["constant", baseline, "one_segment", *sample.titles]))

    def fitted(name: str, rows: Sample) -> Fit:
        if name in sample.titles:
            return method(name, settings)(rows)
        if name == "one_segment":
            return rows.refit(plain, ())
        fit = rows.without_predictors(name == "covariates").refit(plain, ())
        terms = fit.covariate_coef if name == "covariates" else np.zeros(rows.covariates.shape[1])
        return replace(fit, coef=np.zeros((rows.g, rows.p)), covariate_coef=terms)

    etas, uncertified = {name: np.empty(sample.n) for name in names}, 0
    splits = folds_of(sample.order, folds, seed, sample.covariates)
    for done, (training, held) in enumerate(splits):
        whole = sample.as_learnt_from(training)
        rows = whole.rows(training)
        for k, name in enumerate(names, 1):
            fit = fitted(name, rows)
            etas[name][held] = whole.eta(fit, held)
            uncertified += not fit.certified
            progress((done + k / len(names)) / folds)

    def score(eta: Floats) -> DevianceScore:
        values, predicted = loss.value(sample.y, eta), loss.mean(eta)
        return DevianceScore(
            predicted,
            float(values.mean()),
            standard_error(values, sample.order),
            *share_saved(values, loss.value(sample.y, etas[baseline]), sample.order),
            _auc(sample.y, eta, [held for _, held in splits]) if loss.has_two_outcomes else None,
            _calibration(sample.y, predicted),
        )

    return DevianceValidation({name: score(etas[name]) for name in names}, baseline, uncertified)


def _auc(y: Floats, eta: Floats, folds: list[Ints]) -> float | None:
    """Pairs from different folds would be ranked by their intercepts, and rank a constant low."""
    won = pairs = 0.0
    for held in folds:
        events, others = eta[held][y[held] == 1], np.sort(eta[held][y[held] == 0])
        below, not_above = others.searchsorted(events), others.searchsorted(events, "right")
        won += float((below + not_above).sum()) / 2
        pairs += len(events) * len(others)
    return won / pairs if pairs else None


def _calibration(y: Floats, predicted: Floats) -> Calibration:
    count = min(_BINS, max(len(y) // _LEAST_IN_A_BIN, 2))
    edges = np.quantile(predicted, np.arange(1, count) / count)
    _, bins, size = np.unique(
        edges.searchsorted(predicted), return_inverse=True, return_counts=True
    )
    return Calibration(np.bincount(bins, predicted) / size, np.bincount(bins, y) / size, size)

"""Does it predict counts, or a yes or no? The deviance on rows that the fit has not seen."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.changes.evidence import rough_profile
from fusedapp.analysis.checks.folds import baseline_of, over_folds
from fusedapp.analysis.tuning.methods import method
from fusedapp.arrays import Floats, Ints
from fusedapp.model.profile import Profile
from fusedapp.model.resampling import folds_of, share_saved, standard_error
from fusedapp.model.rows import Rows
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
    deviances: Floats = field(repr=False)  # (n,) likewise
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

    def saving(self, name: str, other: str, rows: Rows) -> tuple[float, float]:
        """The share of the other's deviance that a model saves, and its standard error."""
        return share_saved(self.scores[name].deviances, self.scores[other].deviances, rows)

    def __repr__(self) -> str:
        lines = [
            f"  {name:18} deviance {score.deviance:<10.4g} gain {score.gain:z.1%} "
            f"(se {score.gain_se:.1%}){'' if score.auc is None else f' auc {score.auc:.3f}'}"
            for name, score in self.scores.items()
        ]
        return "\n".join([f"<Validation by deviance, against {self.baseline}:", *lines]) + ">"


def validate_deviance(
    sample: Sample,
    settings: Settings,
    names: Iterable[str],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = silent,
) -> DevianceValidation:
    """Cross-validate the named models. The baseline is always among them."""
    plain = settings.shape(next(iter(sample.titles)))
    loss = plain.loss_function
    baseline = baseline_of(sample)
    wanted = {baseline, *(name for name in names if name != "covariates")}
    offered = ("constant", "covariates", "one_segment", "evidence", *sample.titles, "detect")
    names = [name for name in offered if name in wanted]
    # A fold would not refuse separation.
    sample.without_effect(plain.loss)
    if wanted & sample.titles.keys():
        sample.fit(replace(plain, lam=sample.lam_max(plain)))

    def fitted(name: str, rows: Sample, progress: Progress) -> Profile:
        if name == "constant":
            fit = rows.without_predictors(covariates=False).refit(plain, ())
            no_terms = np.zeros(rows.covariates.shape[1])
            return replace(fit, coef=np.zeros((rows.g, rows.p)), covariate_coef=no_terms)
        if name == "covariates":
            return rows.without_effect(plain.loss)
        if name == "one_segment":
            return rows.refit(plain, ())
        if name == "evidence":
            return rough_profile(rows, loss, progress)
        return method(name, settings)(rows)

    splits = folds_of(sample.order, folds, seed, sample.covariates)
    etas, uncertified = over_folds(
        sample, splits, names, fit=fitted, read=Sample.eta, progress=progress
    )

    def score(eta: Floats) -> DevianceScore:
        values, predicted = loss.value(sample.y, eta), loss.mean(eta)
        gain, gain_se = share_saved(values, loss.value(sample.y, etas[baseline]), sample.order)
        held_out = [held for _, held in splits]
        return DevianceScore(
            predicted=predicted,
            deviances=values,
            deviance=float(values.mean()),
            deviance_se=standard_error(values, sample.order),
            gain=gain,
            gain_se=gain_se,
            auc=_auc(sample.y, eta, held_out) if loss.has_two_outcomes else None,
            calibration=_calibration(sample.y, predicted),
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

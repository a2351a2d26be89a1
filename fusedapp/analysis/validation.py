"""Does it predict? Errors on rows that the fit has not seen."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from fusedapp.analysis.methods import Method, method
from fusedapp.analysis.resampling import folds_of, losses, standard_error
from fusedapp.arrays import Floats
from fusedapp.model.estimator import ALL_TITLES
from fusedapp.model.fit import Fit
from fusedapp.model.rows import Rows
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.progress import Progress, silent

MODEL_TITLES = {
    "constant": "Constant",
    "covariates": "Covariates alone",
    **ALL_TITLES,
    "unfused_ls": "Unfused least squares",
    "unfused_quantile": "Unfused quantile",
}


@dataclass(frozen=True, eq=False)
class Score:
    """One model's held-out errors. Standard errors allow for time order, not for refitting."""

    residuals: Floats  # (n,) y − ŷ, each from the fold that held its row out
    mae: float
    mae_se: float
    quantile_loss: float  # at τ; half the MAE at τ = ½
    gain: float  # the share of the baseline's quantile loss that the model saves
    gain_se: float  # of the paired differences
    coverage: float  # the share of y at or below ŷ: near τ for a good quantile fit
    coverage_se: float


@dataclass(frozen=True, eq=False)
class Validation:
    scores: dict[str, Score]
    baseline: str  # "constant", the τ-quantile; or "covariates" if there are any
    tau: float
    uncertified: int  # fits that could not be proved optimal


def validate(
    sample: Sample,
    settings: Settings,
    names: Iterable[str] = MODEL_TITLES,
    folds: int = 5,
    seed: int = 0,
    progress: Progress = silent,
) -> Validation:
    """Cross-validate the named models. The baseline is always among them."""
    baseline = "covariates" if sample.covariates.size else "constant"
    wanted = {baseline, *(name for name in names if name != "covariates")}
    residuals = {name: np.empty(sample.n) for name in MODEL_TITLES if name in wanted}
    done = uncertified = 0
    for training, held in folds_of(sample.order, folds, seed):
        rows = sample.rows(training)
        for name, errors in residuals.items():
            if name == "constant":
                errors[held] = sample.y[held] - np.quantile(rows.y, settings.tau)
            else:
                fit = _model(name, settings)(rows)
                errors[held] = sample.residuals(fit, held)
                uncertified += not fit.certified
            done += 1
            progress(done / (folds * len(residuals)))
    scores = {
        name: _score(errors, residuals[baseline], settings.tau, sample.order)
        for name, errors in residuals.items()
    }
    return Validation(scores, baseline, settings.tau, uncertified)


def _model(name: str, settings: Settings) -> Method:
    if name.startswith("unfused"):
        return method(name.removeprefix("un"), replace(settings, lam=0.0, sparse_lam=0.0))
    if name != "covariates":
        return method(name, settings)

    def without_predictors(sample: Sample) -> Fit:
        blank = Sample(np.zeros((sample.n, 1)), sample.y, sample.covariates)
        fit = blank.fit(settings.estimator("fused_quantile"))
        return replace(fit, coef=np.zeros((sample.g, sample.p)))

    return without_predictors


def _score(residuals: Floats, baseline: Floats, tau: float, rows: Rows) -> Score:
    loss, baseline_loss = losses(residuals, tau), losses(baseline, tau)
    gains = (baseline_loss - loss) / (baseline_loss.mean() or np.inf)
    covered = (residuals <= 0).astype(float)
    return Score(
        residuals=residuals,
        mae=float(np.abs(residuals).mean()),
        mae_se=standard_error(np.abs(residuals), rows),
        quantile_loss=float(loss.mean()),
        gain=float(gains.mean()),
        gain_se=standard_error(gains, rows),
        coverage=float(covered.mean()),
        coverage_se=standard_error(covered, rows),
    )

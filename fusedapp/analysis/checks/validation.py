"""Does it predict? Errors on rows that the fit has not seen."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from fusedapp.analysis.changes.evidence import rough_profile
from fusedapp.analysis.checks.folds import baseline_of, over_folds
from fusedapp.analysis.checks.rivals import pls, ridge
from fusedapp.analysis.tuning.methods import method
from fusedapp.arrays import Floats
from fusedapp.losses import Quantile, Squared, loss_named
from fusedapp.model.estimator import KINDS, TITLE_OF
from fusedapp.model.profile import Profile
from fusedapp.model.resampling import folds_of, share_saved, standard_error
from fusedapp.model.rows import Rows
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.progress import Progress, silent

MODEL_TITLES = {
    "constant": "Constant",
    "covariates": "Covariates alone",
    "one_segment": "No change",
    "evidence": "Averaged profile",
    **TITLE_OF,
    "unfused_ls": "Unfused least squares",
    "unfused_quantile": "Unfused quantile",
    "pls": "PLS, tuned",
    "ridge": "Ridge, tuned",
}
_RIVALS = {"pls": pls, "ridge": ridge}
# The other models all aim at the quantile.
_LOSS_OF = {name: loss for name, (loss, _) in KINDS.items()} | dict.fromkeys(_RIVALS, Squared.name)


@dataclass(frozen=True, eq=False)
class Score:
    """One model's held-out errors. Standard errors allow for time order, not for refitting."""

    residuals: Floats = field(repr=False)  # (n,) y − ŷ, from the fold that held each row out
    mae: float
    mae_se: float
    rmse: float
    r2: float  # 1 − the squared error over the variance of all y; below 0 if worse than its mean
    quantile_loss: float  # at τ; half the MAE at τ = ½
    # The share of the baseline's quantile loss that the model saves. Least squares does not aim
    # at τ, so it is always judged at ½: by absolute error, against the baseline's median.
    gain: float
    gain_se: float
    coverage: float  # the share of y at or below ŷ: near τ for a good quantile fit
    coverage_se: float


@dataclass(frozen=True, eq=False)
class Validation:
    scores: dict[str, Score]
    baseline: str  # "constant", the τ-quantile; or "covariates" if there are any
    tau: float
    uncertified: int  # fits that could not be proved optimal

    def saving(self, name: str, other: str, rows: Rows) -> tuple[float, float]:
        """The share of the other's loss at τ that a model saves, and its standard error."""
        return saving(self.scores[name].residuals, self.scores[other].residuals, self.tau, rows)

    def __repr__(self) -> str:
        lines = [
            f"  {name:18} mae {score.mae:<10.4g} gain {score.gain:z.1%} (se {score.gain_se:.1%})"
            for name, score in self.scores.items()
        ]
        return (
            "\n".join([f"<Validation at tau={self.tau:g}, against {self.baseline}:", *lines]) + ">"
        )


def judged_at(name: str, tau: float) -> float:
    return loss_named(_LOSS_OF.get(name.removeprefix("un"), Quantile.name), tau).judged_at


def validate(
    sample: Sample,
    settings: Settings,
    names: Iterable[str] = MODEL_TITLES,
    folds: int = 5,
    seed: int = 0,
    progress: Progress = silent,
) -> Validation:
    """Cross-validate the named models. The baseline is always among them."""
    baseline, tau = baseline_of(sample), settings.tau
    wanted = {baseline, *(name for name in names if name != "covariates")}
    wanted -= KINDS.keys() - sample.titles.keys()
    models = [(name, tau) for name in MODEL_TITLES if name in wanted]
    models += [(baseline, judged_at(name, tau)) for name in wanted]

    def fitted(model: tuple[str, float], rows: Sample, progress: Progress) -> Profile:
        name, level = model
        return _fit(name, rows, replace(settings, tau=level), progress)

    splits = folds_of(sample.order, folds, seed, sample.covariates)
    residuals, uncertified = over_folds(
        sample, splits, models, fit=fitted, read=Sample.residuals, progress=progress
    )
    scores = {
        name: _score(errors, residuals[baseline, judged_at(name, tau)], name, tau, sample)
        for (name, level), errors in residuals.items()
        if level == tau
    }
    return Validation(scores, baseline, tau, uncertified)


def saving(residuals: Floats, baseline: Floats, tau: float, rows: Rows) -> tuple[float, float]:
    """The share of the baseline's loss that is saved, and its standard error."""
    loss, baseline_loss = (Quantile(tau).value(errors, 0.0) for errors in (residuals, baseline))
    return share_saved(loss, baseline_loss, rows)


def _fit(name: str, sample: Sample, settings: Settings, progress: Progress) -> Profile:
    no_effect, quantile = np.zeros((sample.g, sample.p)), settings.shape("fused_quantile")
    if name == "constant":
        constant = float(np.quantile(sample.y, settings.tau))
        no_covariates = np.zeros(sample.covariates.shape[1])
        return Profile(coef=no_effect, intercept=constant, covariate_coef=no_covariates)
    if name == "covariates":
        return replace(sample.without_predictors().refit(quantile, ()), coef=no_effect)
    if name in _RIVALS:
        return _RIVALS[name](sample)
    if name == "one_segment":
        return sample.refit(quantile, ())
    if name == "evidence":
        return rough_profile(sample, quantile.loss_function, progress)
    if name.startswith("unfused"):
        name, settings = name.removeprefix("un"), replace(settings, lam=0.0, sparse_lam=0.0)
    return method(name, settings)(sample)


def _score(residuals: Floats, baseline: Floats, name: str, tau: float, sample: Sample) -> Score:
    rows, squared, variance = sample.order, float(np.mean(residuals**2)), float(sample.y.var())
    gain, gain_se = saving(residuals, baseline, judged_at(name, tau), rows)
    covered = (residuals <= 0).astype(float)
    return Score(
        residuals=residuals,
        mae=float(np.abs(residuals).mean()),
        mae_se=standard_error(np.abs(residuals), rows),
        rmse=squared**0.5,
        r2=1 - squared / variance if variance else 0.0,
        quantile_loss=float(Quantile(tau).value(residuals, 0.0).mean()),
        gain=gain,
        gain_se=gain_se,
        coverage=float(covered.mean()),
        coverage_se=standard_error(covered, rows),
    )

"""Can the answer be trusted? Tuning, stability and out-of-sample checks.

`time_ordered` says that neighbouring rows are alike, so that folds and resamples must be blocks.
`clusters` are (n,) labels of rows that share an error, and so must stay together.
`progress` is called with the share done; an exception from it abandons the work.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.checks import stability as resampled
from fusedapp.analysis.checks import validation
from fusedapp.analysis.doubts.cautions import about_segments, crossing, unlike_scales
from fusedapp.analysis.tuning import by_prediction
from fusedapp.analysis.tuning.choosing import word_in
from fusedapp.api.fitting import checked, prepare, warn_if_uncertified
from fusedapp.errors import InputError, warn_of
from fusedapp.model import checks
from fusedapp.model.estimator import DECILES
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED, Settings
from fusedapp.progress import Progress, silent


def tune(
    X: Any,
    y: Any,
    *,
    rule: str = "cv",
    folds: int = 5,
    time_ordered: bool = True,
    clusters: Any = None,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> by_prediction.Tuning:
    """Choose λ for `fit(X, y, **options)` by the rule "cv", "cv-1se" or "bic"."""
    sample, estimator = prepare(X, y, time_ordered=time_ordered, clusters=clusters, **options)
    result = by_prediction.tune(sample, estimator, rule, folds, seed, progress)
    warn_of(unlike_scales(sample) + result.warnings)
    return result


def stability(
    X: Any,
    y: Any,
    *,
    resamples: int = 200,
    level: float = 0.9,
    time_ordered: bool = True,
    clusters: Any = None,
    block: int | None = None,
    use_detect: bool = False,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> resampled.Stability:
    """Refit `fit(X, y, **options)` on resamples, or `detect` on halves, in blocks of n^⅓ rows."""
    if use_detect:
        options.setdefault("loss", "quantile")
        if options.get("sample_weight") is not None:
            raise InputError("detect takes no sample_weight. Drop that, or use_detect.")
    sample, estimator = prepare(X, y, time_ordered=time_ordered, clusters=clusters, **options)

    def method(rows: Sample) -> Fit:
        return detect(rows, estimator.loss, estimator.tau) if use_detect else rows.fit(estimator)

    result = resampled.stability(
        sample, method, resamples, block, level, seed, progress, halves=use_detect
    )
    warn_of(about_segments(sample, estimator.loss_function))
    return result


def validate(
    X: Any,
    y: Any,
    *,
    covariates: Any = None,
    folds: int = 5,
    time_ordered: bool = True,
    clusters: Any = None,
    seed: int = 0,
    progress: Progress = silent,
    **settings: Any,
) -> validation.Validation:
    """Held-out errors of `evidence`, the four estimators and `detect`, beside simpler models.

    `settings` are lam, adaptive_lam, gamma, tau, q, sparse_lam, intercept and standardize.
    """
    chosen = Settings(**settings)
    sample = checked(X, y, covariates, chosen.intercept, chosen.standardize, time_ordered, clusters)
    names = validation.MODEL_TITLES
    return validation.validate(sample, chosen, names, folds, seed, progress)


def across_quantiles(
    X: Any, y: Any, taus: Iterable[float] = DECILES, **options: Any
) -> dict[float, Fit]:
    """`fit(X, y, loss="quantile", **options)` at each τ. A λ that is "auto" is chosen only once."""
    levels = [checks.number("tau", tau, 0, 1, ends="()") for tau in taus]
    is_tuned = TUNED in (word_in(options.get("lam")), word_in(options.get("pilot_lam")))
    fits: dict[float, Fit] = {}
    for tau in levels:
        if is_tuned:
            options["tau"] = tau
        if is_tuned or not fits:
            sample, estimator = prepare(X, y, loss="quantile", **options)
        fits[tau] = sample.fit(replace(estimator, tau=tau))
    warn_if_uncertified(fits.values())
    warn_of(crossing(sample, fits) if fits else [])
    return fits

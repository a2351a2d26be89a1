"""Can the answer be trusted? Tuning, stability and out-of-sample checks."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.checks import stability as resampled
from fusedapp.analysis.checks import validation
from fusedapp.analysis.checks.held_out import HeldOut, held_out
from fusedapp.analysis.doubts.cautions import about_segments, crossing, repeats, unlike_scales
from fusedapp.analysis.tuning import by_prediction
from fusedapp.analysis.tuning.choosing import word_in
from fusedapp.api.datasets import takes_dataset
from fusedapp.api.fitting import FIT_OPTIONS, checked, prepare, warn_if_uncertified
from fusedapp.api.options import known_options, parameters_of
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError, warn_of
from fusedapp.model import checks
from fusedapp.model.estimator import DECILES
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED, Settings
from fusedapp.progress import Progress, silent


@known_options(FIT_OPTIONS)
@takes_dataset
def tune(
    X: Any,
    y: Any = None,
    *,
    rule: str = "cv",
    folds: int = 5,
    time_ordered: bool = True,
    clusters: Any = None,
    seed: int = 0,
    progress: Progress = silent,
    **options: Any,
) -> by_prediction.Tuning:
    """Choose the λ that predicts best, and keep the curve that it was chosen from.

    Such a λ tends to keep too many changes. To find segments, use ``fit(data, lam="tuned")``.

    Parameters
    ----------
    X, y : Dataset, or arrays of shapes (n, g, p) and (n,)
        As for `fit`.
    rule : {"cv", "cv-1se", "bic"}, default "cv"
        The least cross-validated loss; the largest λ within a standard error of it; or the least
        extended BIC.
    folds : int, default 5
        Of the cross-validation.
    time_ordered : bool, default True
        Neighbouring rows may share an error, and so are kept together in blocks.
    clusters : array of shape (n,), optional
        Labels of rows that share an error.
    seed : int, default 0
        Equal seeds give equal results.
    progress : callable, optional
        Called with the share done. An exception from it abandons the work.
    **options
        Those of `fit`, such as `loss`, `adaptive` and `tau`.

    Returns
    -------
    Tuning
        `lam` is the rule's choice, beside `lam_min` and `lam_1se`. The curve is `lams`, `score`,
        `standard_error` and `changes`. `warnings` says if the choice is at the grid's end, and
        `uncertified` counts the fits that could not be proved optimal.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> tuning = fusedapp.tune(data, rule="cv-1se")
    >>> tuning.lam > tuning.lam_min
    True
    >>> 9 in fusedapp.fit(data, lam=tuning.lam).change_points
    True
    """
    sample, estimator = prepare(X, y, time_ordered=time_ordered, clusters=clusters, **options)
    result = by_prediction.tune(sample, estimator, rule, folds=folds, seed=seed, progress=progress)
    warn_of(unlike_scales(sample) + result.warnings)
    return result


@known_options(FIT_OPTIONS)
@takes_dataset
def stability(
    X: Any,
    y: Any = None,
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
    """Refit on resamples of the rows, to see which changes keep coming back.

    Parameters
    ----------
    X, y : Dataset, or arrays of shapes (n, g, p) and (n,)
        As for `fit`.
    resamples : int, default 200
        How many refits.
    level : float, default 0.9
        The share of the refits that lies within the bands.
    time_ordered : bool, default True
        Neighbouring rows may share an error, and so are kept together in blocks.
    clusters : array of shape (n,), optional
        Labels of rows that share an error.
    block : int, optional
        How many neighbouring rows are drawn together. By default n^⅓ if they are in time order.
    use_detect : bool, default False
        Repeat `detect` on halves of the rows, and not `fit` on resamples.
    seed : int, default 0
        Equal seeds give equal results.
    progress : callable, optional
        Called with the share done. An exception from it abandons the work.
    **options
        Those of `fit`, such as `loss`, `adaptive` and `tau`.

    Returns
    -------
    Stability
        `frequency` (g,) is the share of the refits with a change at each group. `lower` and
        `upper` (g, p) show how the estimate varies, and not where the truth lies. `fit` is that of
        all the rows, and `uncertified` counts the refits that could not be proved optimal.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> stable = fusedapp.stability(data, resamples=20, lam="tuned", adaptive=True)
    >>> float(stable.frequency[9])
    1.0
    """
    if use_detect:
        options.setdefault("loss", "quantile")
        if options.get("sample_weight") is not None:
            raise InputError("detect takes no sample_weight. Drop that, or use_detect.")
    sample, estimator = prepare(X, y, time_ordered=time_ordered, clusters=clusters, **options)

    if not use_detect:
        sample.fit(estimator)  # so that what cannot be fitted is refused before the resamples

    def method(rows: Sample) -> Fit:
        return detect(rows, estimator.loss, estimator.tau) if use_detect else rows.fit(estimator)

    result = resampled.stability(
        sample,
        method,
        resamples,
        block=block,
        level=level,
        seed=seed,
        progress=progress,
        halves=use_detect,
    )
    warn_of(repeats(sample) + about_segments(sample, estimator.loss_function))
    return result


@known_options(parameters_of(Settings))
@takes_dataset
def validate(
    X: Any,
    y: Any = None,
    *,
    loss: str = "quantile",
    covariates: Any = None,
    exposure: Any = None,
    folds: int = 5,
    time_ordered: bool = True,
    clusters: Any = None,
    seed: int = 0,
    progress: Progress = silent,
    **settings: Any,
) -> HeldOut:
    """Ask whether the models predict rows that they have not seen, beside simpler models.

    Parameters
    ----------
    X, y : Dataset, or arrays of shapes (n, g, p) and (n,)
        As for `fit`.
    loss : {"quantile", "poisson", "logistic"}, default "quantile"
        For a number, the four estimators are judged by their errors. For a count or a yes or no,
        that loss's two fits are judged by their deviance.
    covariates : array of shape (n, k), optional
        Further predictors, unpenalised like the intercept.
    exposure : array of shape (n,), optional
        Each count's population or time at risk, for "poisson".
    folds : int, default 5
        Of the cross-validation.
    time_ordered : bool, default True
        Neighbouring rows may share an error, and so are kept together in blocks.
    clusters : array of shape (n,), optional
        Labels of rows that share an error.
    seed : int, default 0
        Equal seeds give equal results.
    progress : callable, optional
        Called with the share done. An exception from it abandons the work.
    **settings
        `lam`, which may be "tuned", `adaptive_lam`, `gamma`, `tau`, `q`, `sparse_lam`, `intercept`
        and `standardize`.

    Returns
    -------
    Validation
        `scores` holds each model by name: the estimators, "evidence", "detect" and "one_segment",
        and for a number the unfused fits, "pls" and "ridge". A score's `gain` ± `gain_se` is the
        share of the loss that it saves against the `baseline`, a constant or the covariates. For a
        number it also has `mae`, `rmse`, `r2`, `quantile_loss`, `coverage` and `residuals`; for
        the others `deviance`, `predicted`, `calibration` and, for a yes or no, `auc`.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> scores = fusedapp.validate(data, folds=3).scores
    >>> scores["evidence"].gain > scores["one_segment"].gain > 0
    True
    """
    chosen = Settings(**settings)
    sample = checked(
        X,
        y,
        loss=loss,
        intercept=chosen.intercept,
        standardize=chosen.standardize,
        covariates=covariates,
        exposure=exposure,
        time_ordered=time_ordered,
        clusters=clusters,
    )
    names = validation.MODEL_TITLES
    return held_out(sample, chosen, names, folds=folds, seed=seed, progress=progress)


@known_options(FIT_OPTIONS)
@takes_dataset
def across_quantiles(
    X: Any, y: Any = None, taus: Iterable[float] = DECILES, **options: Any
) -> dict[float, Fit]:
    """Fit the quantile estimator at several τ, to see whether the tails differ from the middle.

    Parameters
    ----------
    X, y : Dataset, or arrays of shapes (n, g, p) and (n,)
        As for `fit`.
    taus : iterable of float, default 0.1, 0.2, …, 0.9
        The quantiles.
    **options
        Those of `fit`. A λ that is "auto" is chosen once, and one that is "tuned" at each τ.

    Returns
    -------
    dict of float to Fit
        By τ.

    Warns
    -----
    ReliabilityWarning
        If the fitted quantiles cross.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> fits = fusedapp.across_quantiles(data, taus=[0.1, 0.9], lam="tuned", adaptive=True)
    >>> {tau: round(fit.intercept) for tau, fit in fits.items()}
    {0.1: -1, 0.9: 1}
    """
    loss = options.pop("loss", "quantile")
    if not isinstance(X, Dataset):  # which may have brought a loss of its own
        checks.choice("loss", loss, ["quantile"])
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

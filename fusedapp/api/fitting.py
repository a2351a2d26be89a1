"""Fit one estimator, its λ path, the best segmentation, or the evidence for them all."""

from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

from fusedapp.analysis.changes import detection
from fusedapp.analysis.changes import evidence as posterior
from fusedapp.analysis.doubts.cautions import (
    about_segments,
    few_digits,
    repeats,
    separated,
    unlike_scales,
)
from fusedapp.analysis.doubts.kinds.weights import weights_as_counts
from fusedapp.analysis.tuning.choosing import AUTO, with_lams, word_in
from fusedapp.api.datasets import takes_dataset
from fusedapp.api.options import known_options, parameters_of
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError, UncertifiedWarning, warn_of
from fusedapp.losses import LOSSES, loss_named
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.labels import warn_if_misaligned
from fusedapp.model.path import Path, lam_grid
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED
from fusedapp.progress import Progress, silent


@known_options()
@takes_dataset
def fit(
    X: Any,
    y: Any = None,
    loss: str = "squared",
    lam: float | str | None = None,
    adaptive: bool = False,
    pilot_lam: float | str | None = None,
    gamma: float = 1.0,
    tau: float = 0.5,
    q: float = 2.0,
    intercept: bool = True,
    solver: str = "auto",
    *,
    covariates: Any = None,
    standardize: bool = False,
    sparse_lam: float = 0.0,
    weights: Any = None,
    sample_weight: Any = None,
    exposure: Any = None,
) -> Fit:
    """Fit one fused estimator, whose coefficients are equal within each segment of groups.

    It minimises  Σ_i loss(y_i, ŷ_i) + n·lam·Σ_j w_j ‖β_j − β_{j−1}‖_q + n·sparse_lam·Σ_j ‖β_j‖₂.

    Parameters
    ----------
    X : Dataset or array of shape (n, g, p)
        A Dataset brings its own y, covariates, time order, clusters and exposure, and the loss of
        a count or a yes or no. An array has its g groups in order, and may be (n, g) if p = 1.
    y : array of shape (n,), optional
        The response, if X is an array. For "logistic", any two labels.
    loss : {"squared", "quantile", "poisson", "logistic"}, default "squared"
        r², or r·(tau − [r < 0]); or the deviance of counts, or of a yes or no. For those two, β is
        on the log scale of the mean or the odds, and the default λ and the adaptive weights are
        free of units.
    lam : float, "tuned" or "auto", optional
        The penalty on changes. By default the paper's (ln n)^½ / n, or (ln n)^(5/2) / n if
        adaptive. "tuned" is chosen to find segments, as the app opens, and tunes the pilot too.
        "auto" predicts best over five folds; `tune` has other rules.
    adaptive : bool, default False
        Take w_j = 1 / max(n^−½, Σ_k |β_jk − β_{j−1,k}|^gamma) from a pilot, and not w_j = 1.
    pilot_lam : float, "tuned" or "auto", optional
        The λ of the pilot, which is the plain fit.
    gamma : float, default 1
        The power in the adaptive weights.
    tau : float, default 0.5
        The quantile, between 0 and 1.
    q : float, default 2
        The norm, from 1 to inf. At 1 one variable can change while the others stay level.
    intercept : bool, default True
        Fit an unpenalised constant.
    solver : {"auto", "native", "cvxpy"}, default "auto"
        Naming one forces it, with no fallback.
    covariates : array of shape (n, k), optional
        Further predictors, unpenalised like the intercept.
    standardize : bool, default False
        Penalise each variable in units of its pooled standard deviation. `coef` stays in the
        units of X.
    sparse_lam : float, default 0
        Sets whole groups exactly to zero.
    weights : array of shape (g − 1,), optional
        Your own w_j, from 0 (a free change) to inf (no change).
    sample_weight : array of shape (n,), optional
        How many times each row counts, so that n above is their sum. Weights that average less
        than 1 are scaled up to average 1.
    exposure : array of shape (n,), optional
        Each count's population or time at risk, for "poisson".

    Returns
    -------
    Fit
        With `coef` (g, p), `change_points`, `segment_table` and `predict`.

    See Also
    --------
    evidence : How sure each change and each effect is.
    path : The fits along a grid of λ.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> fit = fusedapp.fit(data, "quantile", lam="tuned", adaptive=True)
    >>> fit.change_points, fit.certified
    ([9], True)

    Arrays serve too, and a large λ fuses everything:

    >>> fusedapp.fit(data.X, data.y, lam=100).segments
    [Segment(start=0, stop=12)]
    """
    sample, estimator = prepare(**locals())
    result = sample.fit(estimator)
    warn_if_uncertified([result])
    return result


# What the functions that are built on `fit` hand on to it.
FIT_OPTIONS = (*parameters_of(fit), "time_ordered", "clusters")


@known_options(FIT_OPTIONS)
@takes_dataset
def path(X: Any, y: Any = None, loss: str = "squared", *, lams: Any = 50, **options: Any) -> Path:
    """Fit one estimator along a grid of λ, to see in which order its changes appear.

    Parameters
    ----------
    X, y : Dataset, or arrays of shapes (n, g, p) and (n,)
        As for `fit`.
    loss : str, default "squared"
        As for `fit`.
    lams : int or sequence of float, default 50
        The grid, or how many values to take from λ_max down to λ_max / 10,000.
    **options
        Those of `fit`, such as `adaptive` and `tau`.

    Returns
    -------
    Path
        With `lams`, falling, and their `fits`, `coef` and `change_points`.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> fusedapp.path(data, lams=20).change_points[:2]
    [[], [9]]
    """
    sample, estimator = prepare(X, y, loss=loss, **options)
    grid = checks.finite("lams", lams)
    if not grid.ndim and grid >= 1 and grid == int(grid):
        grid = lam_grid(sample.lam_max(estimator), int(grid))
    if grid.ndim != 1 or not grid.size:
        raise InputError(f"lams must be a count or a list of λ values, but it is {lams!r}.")
    result = Path(sample, estimator, grid)
    warn_if_uncertified(result.fits)
    return result


@known_options()
@takes_dataset
def detect(
    X: Any,
    y: Any = None,
    loss: str = "quantile",
    intercept: bool = True,
    *,
    tau: float = 0.5,
    covariates: Any = None,
    exposure: Any = None,
    time_ordered: bool = True,
    clusters: Any = None,
) -> Fit:
    """Find the most probable segments, with nothing to tune, whatever the units.

    Even the most probable set is often not the true one: `evidence` says how sure each change is.

    Parameters
    ----------
    X, y : Dataset, or arrays of shapes (n, g, p) and (n,)
        As for `fit`.
    loss : {"quantile", "squared", "poisson", "logistic"}, default "quantile"
        As for `fit`.
    intercept : bool, default True
        Fit a constant.
    tau : float, default 0.5
        The quantile, between 0 and 1.
    covariates : array of shape (n, k), optional
        Further predictors, unpenalised like the intercept.
    exposure : array of shape (n,), optional
        Each count's population or time at risk, for "poisson".
    time_ordered : bool, default True
        The errors of neighbouring rows may be alike.
    clusters : array of shape (n,), optional
        Labels of rows that share an error.

    Returns
    -------
    Fit
        The unpenalised fit on those segments: `lam` is 0, and `weights` is 0 at each change and
        inf elsewhere. Its gap certifies that fit; the search for segments is local.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> fusedapp.detect(data).segments
    [Segment(start=0, stop=9), Segment(start=9, stop=12)]
    """
    sample = checked(
        X,
        y,
        loss=loss,
        intercept=intercept,
        covariates=covariates,
        exposure=exposure,
        time_ordered=time_ordered,
        clusters=clusters,
    )
    result = detection.detect(sample, loss, tau)
    warn_if_uncertified([result])
    warn_of(repeats(sample) + about_segments(sample, result._loss) + separated(sample, result))
    return result


@known_options()
@takes_dataset
def evidence(
    X: Any,
    y: Any = None,
    loss: str = "quantile",
    intercept: bool = True,
    *,
    tau: float = 0.5,
    covariates: Any = None,
    exposure: Any = None,
    time_ordered: bool = True,
    clusters: Any = None,
    level: float = 0.9,
    seed: int = 0,
    progress: Progress = silent,
) -> posterior.Evidence:
    """Say which groups matter, by how much and where the effect changes, with probabilities.

    It averages over all segmentations, so there is nothing to tune. The app's headline comes
    from it.

    Parameters
    ----------
    X : Dataset or array of shape (n, g, p)
        A Dataset brings its own y, covariates, time order, clusters and exposure, and the loss of
        a count or a yes or no. An array has its g groups in order, and may be (n, g) if p = 1.
    y : array of shape (n,), optional
        The response, if X is an array.
    loss : {"quantile", "squared", "poisson", "logistic"}, default "quantile"
        "quantile" is about the τ-quantile of y, and "squared" about its mean. With "poisson", for
        counts, and "logistic", for a yes or no, effects are logs of relative risks and of odds
        ratios. Counts may be overdispersed.
    intercept : bool, default True
        Fit a constant.
    tau : float, default 0.5
        The quantile, between 0 and 1.
    covariates : array of shape (n, k), optional
        Further predictors, unpenalised like the intercept.
    exposure : array of shape (n,), optional
        Each count's population or time at risk, for "poisson".
    time_ordered : bool, default True
        The errors of neighbouring rows may be alike.
    clusters : array of shape (n,), optional
        Labels of rows that share an error.
    level : float, default 0.9
        Of the bands and intervals, and the probability at which a window stops growing.
    seed : int, default 0
        Equal seeds give equal results.
    progress : callable, optional
        Called with the share done. An exception from it abandons the work.

    Returns
    -------
    Evidence
        With the `probability` of a change at each group, the `windows` that hold one, `coef`
        between `lower` and `upper`, and the `stretches` of a sure sign.

    Warns
    -----
    ReliabilityWarning
        For each of the result's `warnings`.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> found = fusedapp.evidence(data)
    >>> found
    <Evidence at tau=0.5; some change 1.00; at 9 (1.00)>

    What a unit more in every group does to y, with its 90 % interval:

    >>> total = found.effect_of_shift(variable=0, start=0, stop=data.g, amount=1)
    >>> bool(total.lower < data.truth.sum() < total.upper)
    True
    """
    sample = checked(
        X,
        y,
        loss=loss,
        intercept=intercept,
        covariates=covariates,
        exposure=exposure,
        time_ordered=time_ordered,
        clusters=clusters,
    )
    result = posterior.evidence(sample, loss, tau, level=level, seed=seed, progress=progress)
    result = replace(result, warnings=(*repeats(sample), *result.warnings))
    warn_of(result.warnings)
    return result


def checked(
    X: Any,
    y: Any,
    *,
    loss: str = "squared",
    intercept: bool = True,
    standardize: bool = False,
    covariates: Any = None,
    exposure: Any = None,
    time_ordered: bool = True,
    clusters: Any = None,
    sample_weight: Any = None,
) -> Sample:
    """A Sample, with y read as this loss reads it. A Dataset brings whatever is not given."""
    reader = loss_named(checks.choice("loss", loss, tuple(LOSSES)))
    data, (coded, event) = X if isinstance(X, Dataset) else None, reader.coded(y)
    if data:
        X, time_ordered = data.X, time_ordered and data.time_ordered
        covariates = data.covariates if covariates is None else covariates
        clusters = data.clusters if clusters is None else clusters
        exposure = data.exposure if exposure is None else exposure
    if coded is not y:
        warn_if_misaligned(X=X, y=y)
    sample = Sample(
        X,
        coded,
        covariates,
        intercept=intercept,
        standardize=standardize,
        time_ordered=time_ordered,
        clusters=clusters,
        sample_weight=sample_weight,
        exposure=exposure,
        response_kind=reader.response_kind,
    )
    sample.event = event
    if data:
        sample.event, sample._bends = data.event or event, data._bends
        if covariates is data.covariates:
            sample.covariate_names = data.covariate_names
    sample.check_for(reader)
    warn_of(few_digits(sample) + reader.scarcity(sample.y, sample.sample_weight))
    return sample


def prepare(
    X: Any, y: Any, *, lam: Any = None, pilot_lam: Any = None, weights: Any = None, **options: Any
) -> tuple[Sample, Estimator]:
    """Check the arguments of `fit`, and settle any λ that is "auto" or "tuned"."""
    checks.word_for_number("lam", lam, (TUNED, AUTO))
    checks.word_for_number("pilot_lam", pilot_lam, (TUNED, AUTO))
    of_estimator = {f.name: options.pop(f.name) for f in fields(Estimator) if f.name in options}
    sample = checked(X, y, loss=of_estimator.get("loss", Estimator.loss), **options)
    if weights is not None:
        of_estimator["weights"] = checks.weights(weights, sample.g)
    shape = Estimator(**of_estimator)
    if pilot_lam is None and word_in(lam) == TUNED:
        pilot_lam = TUNED
    estimator, choices = with_lams(sample, shape, lam, pilot_lam)
    for choice in choices:
        warn_of(unlike_scales(sample) + choice.warnings)
    if word_in(lam) == TUNED:
        warn_of(weights_as_counts(sample, shape, estimator))
    return sample, estimator


def warn_if_uncertified(fits: Iterable[Fit]) -> None:
    gaps = [max(f.gap, f.pilot.gap if f.pilot else 0.0) for f in fits if not f.certified]
    if gaps:
        words = (
            f"A fit could not be proved optimal: its duality gap is {max(gaps):.1e}, above 1e-7. "
            "Try standardising or a larger λ; or solver='auto', if you named another."
        )
        warn_of([words], UncertifiedWarning)

"""Fit one estimator, its λ path, the best segmentation, or the evidence for them all."""

from collections.abc import Iterable
from typing import Any

from fusedapp.analysis.changes import detection
from fusedapp.analysis.changes import evidence as posterior
from fusedapp.analysis.doubts.cautions import about_segments, few_digits, separated, unlike_scales
from fusedapp.analysis.tuning.choosing import with_lams, word_in
from fusedapp.api.datasets import takes_dataset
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
    """Minimise  Σ_i loss(y_i, ŷ_i) + n·lam·Σ_j w_j ‖β_j − β_{j−1}‖_q + n·sparse_lam·Σ_j ‖β_j‖₂.

    Args:
        X: (n, g, p), or (n, g) for p = 1. The g groups are in order. Or a Dataset, which brings
            its own y, covariates, order, clusters and exposure.
        y: (n,). For "logistic", any two labels; `fit.event` is the one taken as yes.
        loss: "squared", r², or "quantile", r·(tau − [r < 0]); or the deviance of "poisson", for
            counts, or of "logistic", for a yes or no. For those two β is on the log scale of the
            mean or the odds, and the default λ and the adaptive weights are free of units.
        lam: None is the paper's (ln n)^½ / n, or (ln n)^(5/2) / n if adaptive. "tuned" is
            chosen to find segments, as the app opens, and tunes the pilot too. "auto" takes the
            minimum of a cross-validation over five folds in row order; `tune` has other rules.
        adaptive: w_j = 1 / max(n^−½, Σ_k |β_jk − β_{j−1,k}|^gamma), from the pilot: the plain
            fit at `pilot_lam`. Otherwise w_j = 1.
        q: from 1 to inf. At 1 one variable can change while the others stay level.
        solver: "native" or "cvxpy" forces one, with no fallback.
        covariates: (n, k) further predictors, unpenalised like the intercept.
        standardize: penalise each variable in units of its pooled standard deviation.
            `coef` stays in the units of X.
        sparse_lam: sets whole groups exactly to zero.
        weights: (g − 1,) your own w_j, from 0 (a free change) to inf (no change).
        sample_weight: (n,) how many times each row counts, so that n above is their sum. Weights
            that average less than 1 are scaled up to average 1.
        exposure: (n,) each count's population or time at risk, for "poisson".
    """
    sample, estimator = prepare(
        X,
        y,
        loss=loss,
        lam=lam,
        adaptive=adaptive,
        pilot_lam=pilot_lam,
        gamma=gamma,
        tau=tau,
        q=q,
        intercept=intercept,
        solver=solver,
        covariates=covariates,
        standardize=standardize,
        sparse_lam=sparse_lam,
        weights=weights,
        sample_weight=sample_weight,
        exposure=exposure,
    )
    result = sample.fit(estimator)
    warn_if_uncertified([result])
    return result


@takes_dataset
def path(X: Any, y: Any = None, loss: str = "squared", *, lams: Any = 50, **options: Any) -> Path:
    """`fit`, with any of its options, along a grid of λ.

    `lams` is the grid, or how many values to take from λ_max down to λ_max / 10,000.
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
    """The most probable segmentation, with nothing to tune, whatever the units.

    The Fit is the unpenalised one on those segments: `lam` is 0, and `weights` is 0 at each
    change and inf elsewhere. Its gap certifies that fit; the search for segments is local. Even
    the most probable set is often not the true one: `evidence` says how sure each change is.
    """
    sample = checked(
        X, y, covariates, intercept, False, time_ordered, clusters, loss=loss, exposure=exposure
    )
    result = detection.detect(sample, loss, tau)
    warn_if_uncertified([result])
    warn_of(about_segments(sample, result._loss) + separated(sample, result))
    return result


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
    """The probability of a change at each boundary, and the profile averaged over all of them.

    Args:
        X: (n, g, p), or (n, g) for p = 1.
        y: (n,).
        loss: "quantile" is about the τ-quantile of y, and "squared" about its mean. With
            "poisson", for counts, and "logistic", for a yes or no, effects are logs of relative
            risks and of odds ratios. Counts may be overdispersed.
        covariates: (n, k) further predictors, with no changes.
        exposure: (n,) each count's population or time at risk, for "poisson".
        time_ordered: the errors of neighbouring rows may be alike.
        clusters: (n,) labels of rows that share an error.
        level: of the bands and intervals, and the probability at which a window stops growing.
        progress: called with the share done; an exception from it abandons the work.
    """
    sample = checked(
        X, y, covariates, intercept, False, time_ordered, clusters, loss=loss, exposure=exposure
    )
    result = posterior.evidence(sample, loss, tau, level, seed, progress)
    warn_of(result.warnings)
    return result


def checked(
    X: Any,
    y: Any,
    covariates: Any,
    intercept: bool,
    standardize: bool,
    time_ordered: bool,
    clusters: Any,
    sample_weight: Any = None,
    *,
    loss: str = "squared",
    exposure: Any = None,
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
        intercept,
        standardize,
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
    X: Any,
    y: Any,
    *,
    lam: Any = None,
    pilot_lam: Any = None,
    intercept: bool = True,
    covariates: Any = None,
    standardize: bool = False,
    weights: Any = None,
    sample_weight: Any = None,
    exposure: Any = None,
    loss: str = "squared",
    time_ordered: bool = True,
    clusters: Any = None,
    **options: Any,
) -> tuple[Sample, Estimator]:
    """Check the arguments of `fit`, and settle any λ that is "auto" or "tuned"."""
    sample = checked(
        X,
        y,
        covariates,
        intercept,
        standardize,
        time_ordered,
        clusters,
        sample_weight,
        loss=loss,
        exposure=exposure,
    )
    shape = Estimator(
        loss=loss, weights=None if weights is None else checks.weights(weights, sample.g), **options
    )
    if pilot_lam is None and word_in(lam) == TUNED:
        pilot_lam = TUNED
    estimator, choices = with_lams(sample, shape, lam, pilot_lam)
    for choice in choices:
        warn_of(unlike_scales(sample) + choice.warnings)
    return sample, estimator


def warn_if_uncertified(fits: Iterable[Fit]) -> None:
    gaps = [max(f.gap, f.pilot.gap if f.pilot else 0.0) for f in fits if not f.certified]
    if gaps:
        words = (
            f"A fit could not be proved optimal: its duality gap is {max(gaps):.1e}, above 1e-7. "
            "Standardising, a larger λ or solver='auto' may help."
        )
        warn_of([words], UncertifiedWarning)

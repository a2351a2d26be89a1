"""What in the data makes a result less sure than it looks, in plain words."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from fusedapp.data.ambiguity import Advice
from fusedapp.errors import InputError
from fusedapp.losses import Loss
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample

_REPEATED_FROM = 0.05
_FEW_CLUSTERS = 20
_UNLIKE_FROM = 50
_CROSSED_FROM = 0.01
_FEW_DIGITS = 1e-12
_OVERDISPERSED_FROM = 2


def about_segments(sample: Sample, loss: Loss) -> list[str]:
    found = [_few_clusters(sample), *loss.cautions(sample.y)]
    found += loss.scarcity(sample.y, sample.sample_weight)
    return [words for words in found if words]


def unlike_scales(sample: Sample, names: Sequence[str] = ()) -> list[str]:
    names = names or [f"variable {k}" for k in range(sample.p)]
    spreads = np.sqrt(sample.X.var(axis=0).mean(axis=0))
    varying = np.flatnonzero(np.ptp(sample.X, axis=0).any(axis=0))
    if sample.standardize or len(varying) < 2:
        return []
    small, large = varying[np.argsort(spreads[varying])[[0, -1]]]
    if spreads[large] < _UNLIKE_FROM * spreads[small]:
        return []
    words = (
        f"In these units {names[large]} varies {spreads[large] / spreads[small]:,.0f} times as "
        f"much as {names[small]}. No one λ suits both, and a penalised fit can miss a change in "
        f"{names[small]}. Standardise them (--standardize)."
    )
    return [Advice.of(words, {"Standardise": {"standardize": True}})]


def few_digits(sample: Sample, names: Sequence[str] = (), response: str = "y") -> list[str]:
    """An offset changes nothing, until it leaves the variation too few of a float's digits."""
    names = names or [f"variable {k} of X" for k in range(sample.p)]
    parts = [*((name, sample.X[:, :, k]) for k, name in enumerate(names)), (response, sample.y)]
    parts += [("a covariate", column) for column in sample.covariates.T]
    return [
        f"The values of {name} lie near {level:.3g} and vary by only {spread:.2g}, so rounding has "
        "left few digits of their differences. Subtract a constant from them at the source."
        for name, values in parts
        # Two values settle it for nearly all data.
        if math.isclose(values.item(0), values.item(values[0].size), rel_tol=1e-9)
        for level, spread in [(np.abs(values[0]).max(), np.ptp(values, axis=0).max())]
        if 0 < spread <= _FEW_DIGITS * level
    ]


def overdispersion(sample: Sample, fit: Fit) -> list[str]:
    """For a fit whose λ takes the loss's law at its word."""
    fitted = len(fit.segments) * sample.p + sample.design.extra.shape[1]
    times = fit._loss.dispersion(sample.y, sample.eta(fit), sample.sample_weight, fitted)
    words = (
        f"About the fit, the response varies {times:,.1f} times as much as the {fit._loss.title} "
        "law allows. The default λ takes some of that for changes. A tuned λ allows for it."
    )
    return [words] if times >= _OVERDISPERSED_FROM else []


def separated(sample: Sample, fit: Fit) -> list[str]:
    """For a fit with no penalty, which has been followed to its limit."""
    try:
        if fit._loss.ratio:
            sample.fit(Estimator(fit.loss, lam=0.0, weights=tuple(fit.weights.tolist())))
    except InputError:
        return [
            "The recommended segments predict some outcomes perfectly (separation), so the sizes "
            "of their effects are arbitrary. Those of the evidence stay finite."
        ]
    return []


def uncertified(fits: int) -> list[str]:
    words = f"{fits:d} of the fits behind this are not proved optimal. Standardising may help."
    return [words] if fits else []


def crossing(sample: Sample, fits: Mapping[float, Fit]) -> list[str]:
    """`fits` are by τ."""
    residuals = np.array([sample.residuals(fits[tau]) for tau in sorted(fits)])
    crossed = (np.diff(residuals, axis=0) > 1e-6 * np.abs(residuals).mean()).any(axis=0)
    if crossed.mean() < _CROSSED_FROM:
        return []
    return [
        f"The fits cross: for {crossed.mean():.0%} of the observations, a lower quantile is "
        "predicted above a higher one. Each τ is fitted alone, so small differences between "
        "them are noise. A larger λ or fewer quantiles will cross less."
    ]


def repeats(sample: Sample) -> list[str]:
    """For Python, which has no headline for `doubts` to stand in. A flat row is no specimen."""
    if sample.order.clusters is not None or sample.distinct_rows == sample.n:
        return []
    varied = sample.X[np.ptp(sample.X, axis=1).any(axis=1)]
    again = len(varied) - len({row.tobytes() for row in varied})
    if again < max(2, _REPEATED_FROM * sample.n):
        return []
    return [
        f"{again:,} of the {sample.n:,} observations repeat another's predictors. If they also "
        "share an error, as those of one year or one specimen do, changes will look surer than "
        "they are. Label them with clusters=."
    ]


def _few_clusters(sample: Sample) -> str:
    if sample.order.clusters is None or sample.order.units >= _FEW_CLUSTERS:
        return ""
    return (
        f"Allowing for the error that a cluster shares takes about {_FEW_CLUSTERS} clusters, "
        f"and these data have {sample.order.units}. A real change can go unseen."
    )

"""What in the data makes any statement about changes less sure than it looks."""

import math

import numpy as np

from fusedapp.model.sample import Sample

_REPEATED_FROM = 0.05
_FEW_CLUSTERS = 10
_TIED_FROM, _NEAR_TIES = 0.2, 0.1
_FEW_IN_TAIL = 10


def cautions(sample: Sample, tau: float | None) -> list[str]:
    """`tau` is None for squared loss."""
    found = [_repeats(sample), _few_clusters(sample)]
    if tau is not None:
        found += [_ties(sample, tau), _thin_tail(sample.n, tau)]
    return [words for words in found if words]


def _repeats(sample: Sample) -> str:
    repeats = sample.n - sample.distinct_rows
    if sample.order.clusters is not None or repeats < max(2, _REPEATED_FROM * sample.n):
        return ""
    return (
        f"{repeats:,} of the {sample.n:,} observations repeat another's predictors. If they also "
        "share an error, as those of one year or one specimen do, changes will look surer than "
        "they are. Average the repeats, or label them with “clusters” in Python."
    )


def _few_clusters(sample: Sample) -> str:
    if sample.order.clusters is None or sample.order.units >= _FEW_CLUSTERS:
        return ""
    return (
        f"Allowing for the error that a cluster shares takes at least {_FEW_CLUSTERS} clusters, "
        f"and these data have {sample.order.units}. If they differ only in level, make them "
        "covariates instead."
    )


def _ties(sample: Sample, tau: float) -> str:
    values, counts = np.unique(sample.y, return_counts=True)
    ends, shares = counts.cumsum() / sample.n, counts / sample.n
    is_near = (ends - shares - _NEAR_TIES < tau) & (tau < ends + _NEAR_TIES)
    tied = np.flatnonzero(is_near & (shares >= _TIED_FROM) & (counts > 2))
    if not len(tied) or len(values) == 1:
        return ""
    most = tied[counts[tied].argmax()]
    return (
        f"{shares[most]:.0%} of the responses are exactly {values[most]:g}, so the quantile at "
        f"τ = {tau:g} hardly moves, and a real change can go unseen. Use least squares, or a τ "
        f"well outside {ends[most] - shares[most]:z.2f} to {ends[most]:.2f}."
    )


def _thin_tail(n: int, tau: float) -> str:
    beyond = math.floor(n * min(tau, 1 - tau) + 1e-9)
    if beyond >= _FEW_IN_TAIL:
        return ""
    cure = "more observations" if n < 2 * _FEW_IN_TAIL else "a τ nearer 0.5, or more observations"
    return (
        f"At τ = {tau:g} only about {beyond} of the {n:,} observations will lie "
        f"{'below' if tau < 0.5 else 'above'} the fit. That is too few to find or to place a "
        f"change reliably. Use {cure}."
    )

"""Rows of one specimen, which count as so many witnesses."""

from dataclasses import replace

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.analysis.doubts.leftover import LOG_LEVEL
from fusedapp.arrays import Floats, Ints
from fusedapp.data.shaping.copies import COPIES, copies
from fusedapp.data.shaping.labels import as_clusters, combined
from fusedapp.names import count, quote

_LEAST_CLUSTERS = 5
_REPEATED_FROM = 0.25  # the share of the rows that are not the first of their cluster
# The most of the predictors' variance that lies within clusters: of alike rows, and of copies.
_OF_ALIKE, _OF_COPIES = 0.5, 0.15


def suspect(case: Case) -> list[Suspicion]:
    data, recipe = case.whole, case.recipe
    # The rows of a series are like their neighbours by nature, and the evidence allows for that.
    if recipe.cluster or (recipe.shape == "long" and not recipe.each_record):
        return []
    labelled = {label.name: as_clusters(label.values) for label in case.labels}
    candidates = {COPIES: copies(data.X, data.y)} | labelled
    known = np.arange(data.n) if data.clusters is None else combined(np.asarray(data.clusters))
    tested = {}
    for name, clusters in candidates.items():
        units, parts = clusters.max() + 1, combined(known, clusters).max() + 1
        if not _LEAST_CLUSTERS <= units <= (1 - _REPEATED_FROM) * parts:
            continue
        inside = _share_inside(data.X, clusters) if name in labelled else 0.0
        log_p = case.leftover.log_p_of_sharing(clusters, are_copies=inside <= _OF_COPIES)
        if inside <= _OF_ALIKE and log_p <= LOG_LEVEL:
            tested[name] = log_p
    if not tested:
        return []
    # The owner knows a column by name, so one that does nearly as well as the copies is preferred.
    name = min(tested, key=lambda name: tested[name] / (1 if name in labelled else 2))
    units = int(candidates[name].max()) + 1
    rows = count(data.n, data.observation)
    if name in labelled:
        cause = (
            f"The {rows} come from only {units:,} values of {quote(name)}, and share their errors."
        )
        proviso, action = f"With each {name} counted once", f"Cluster by {name}"
    else:
        cause = f"The {rows} are near-copies of only {units:,}, and share their errors."
        proviso, action = "With near-copies counted once", "Cluster the near-copies"
    return [
        Suspicion(
            kind="replicates",
            cause=cause,
            proviso=proviso,
            action=action,
            change={"cluster": name},
            cured=replace(data, clusters=candidates[name]),
        )
    ]


def _share_inside(X: Floats, clusters: Ints) -> float:
    """Of the variable that has least of its variance there, with its baselines or without."""
    sizes, shares = np.bincount(clusters), [1.0]
    for curves in (X, X - X.mean(axis=1, keepdims=True)):
        sums, centred = np.zeros((len(sizes), *X.shape[1:])), curves - curves.mean(axis=0)
        np.add.at(sums, clusters, centred)
        inside = ((centred - (sums / sizes[:, None, None])[clusters]) ** 2).sum(axis=(0, 1))
        whole = (centred**2).sum(axis=(0, 1)) * (len(X) - len(sizes)) / (len(X) - 1)
        shares += (inside[whole > 0] / whole[whole > 0]).tolist()
    return min(shares)

"""Sites that differ in level, so that the differences between them pass for an effect."""

import re

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.analysis.doubts.leftover import LOG_LEVEL
from fusedapp.data import limits
from fusedapp.data.shaping.covariates import Covariate
from fusedapp.data.shaping.labels import as_clusters
from fusedapp.names import bare, quote

# Any other label may be an outcome, such as a diagnosis, and adjusting for that does harm.
_SITE = re.compile(
    r"(site|station|city|town|region|location|farm|shop|store|plant|cent(re|er)|clinic|hospital"
    r"|lab(oratory)?|batch|instrument|scanner)(id|name|no|nr|code)?"
)
_LEAST_ROWS_A_SITE = 8
# The share of the predictors' variance that must lie within sites, with dates and without. The
# scans of one specimen have none, and adjusting for the specimen would erase every effect.
_WITHIN_DATED, _WITHIN = 0.002, 0.1


def suspect(case: Case) -> list[Suspicion]:
    sites = (s for s in case.labels if s is case.site or _SITE.fullmatch(bare(s.name)))
    return [found for site in sites if (found := _about(case, site))]


def _about(case: Case, site: Covariate) -> Suspicion | None:
    data, labels = case.whole, as_clusters(site.values)
    sizes = np.bincount(labels)
    most = min(data.n // _LEAST_ROWS_A_SITE, limits.MAX_COVARIATES - len(data.covariate_names))
    if case.is_adjusted_for(site.name) or np.isnan(site.values).any() or not 1 < len(sizes) <= most:
        return None
    inside = sum(size * data.X[labels == k].var(axis=0).sum(axis=0) for k, size in enumerate(sizes))
    least = _WITHIN if case.days is None else _WITHIN_DATED
    if (inside <= least * data.n * data.X.var(axis=0).sum(axis=0)).all():
        return None
    columns = case.design(site)[0]
    assert columns is not None
    if (log_p := case.leftover.log_p(columns, of_rows=True)) > LOG_LEVEL:
        return None
    means = np.bincount(labels, data.y) / sizes
    return Suspicion(
        kind="site-levels",
        cause=f"The mean response differs by {quote(site.name)}, from {means.min():,.3g} to "
        f"{means.max():,.3g}, which can pass for an effect or hide one.",
        proviso=f"Within each {site.name}",
        action=f"Adjust for {site.name}",
        columns=columns,
        log_p=log_p,
        **case.adjusted_for(site),
    )

"""What moves both the predictors and the response, and should be a covariate."""

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.data.shaping.covariates import KNOTS_A_YEAR
from fusedapp.data.shaping.labels import combined
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.names import fold, quote

# The shares of the variance, of a predictor and of the response, from which it matters.
_OF_PREDICTOR, _OF_RESPONSE = 0.3, 0.05
_SITES_FROM = 0.2


def unadjusted(
    X: Floats, y: Floats, days: Ints | None, sites: Ints | None, recipe: Recipe
) -> list[str]:
    chosen, warnings = set(map(fold, recipe.covariates)), []
    values = np.column_stack([y, X[:, 0]])
    if sites is not None:
        share, values = _between(values, sites)
        if share[0] >= _SITES_FROM and fold(recipe.site) not in chosen:
            warnings.append(
                f"The sites differ in level, which makes up {share[0]:.0%} of the response's "
                f"variance and may pass for an effect. Add {quote(recipe.site)} as a covariate."
            )
    if recipe.lags and days is not None and not chosen & {"trend", "month"}:
        seasons = (days - days.min()) * KNOTS_A_YEAR // 365
        share = _between(values, combined(seasons, seasons if sites is None else sites))[0]
        if share[0] >= _OF_RESPONSE and share[1:].max() >= _OF_PREDICTOR:
            warnings.append(
                "The predictors and the response both move with the season or over the years, and "
                "that leaks into the lags as an effect that lasts. Add the covariate “trend”."
            )
    return warnings


def _between(values: Floats, labels: Ints) -> tuple[Floats, Floats]:
    """The share of each column's variance that lies between the labels, and what remains."""
    labels = combined(labels)
    sizes = np.bincount(labels)
    means = np.column_stack([np.bincount(labels, column) / sizes for column in values.T])
    within = values - means[labels]
    spare, total = len(labels) - len(sizes), values.var(axis=0, ddof=1)
    if spare < 2:
        return np.zeros(values.shape[1]), values
    return (total - (within**2).sum(axis=0) / spare) / np.where(total > 0, total, 1), within

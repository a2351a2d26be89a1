"""A covariate that stands in for a predictor, and a column that gives the response away."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.arrays import Floats
from fusedapp.names import match, quote

_STANDS_IN_FROM, _GIVES_AWAY_FROM = 0.95, 0.99  # correlations, of values and of ranks


def suspect(case: Case) -> list[Suspicion]:
    return [*_among_the_covariates(case), *_among_the_predictors(case)]


def _among_the_covariates(case: Case) -> Iterator[Suspicion]:
    data = case.whole
    for name, column in case.numbers.items():
        likeness = [_likeness(column, data.X[:, :, k]) for k in range(data.p)]
        if max(likeness) >= _STANDS_IN_FROM:
            kind, variable = "collinear", data.variables[int(np.argmax(likeness))]
            is_itself = match(name, [variable])
            cause = "is a predictor too" if is_itself else f"is nearly the same as {variable}"
            cause += ", and takes the credit for its effect"
        elif _likeness(column, data.y[:, None], by_rank=True) >= _GIVES_AWAY_FROM:
            kind, cause = "leak", "all but gives the response away, and leaves nothing to explain"
        else:
            continue
        others = np.array(data.covariate_names) != name
        yield Suspicion(
            kind=kind,
            cause=f"The covariate {quote(name)} {cause}.",
            proviso=f"Without the covariate {name}",
            action=f"Stop adjusting for {name}",
            change={"covariates": tuple(n for n in case.recipe.covariates if not match(n, [name]))},
            cured=replace(
                data,
                covariates=data._covariate_columns[:, others] if others.any() else None,
                covariate_names=tuple(other for other in data.covariate_names if other != name),
            ),
        )


def _among_the_predictors(case: Case) -> Iterator[Suspicion]:
    """A lone predictor that explains nearly all may be just what its owner hoped for."""
    data = case.whole
    for k, name in enumerate(data.variables if data.p > 1 else ()):
        if _likeness(data.y, data.X[:, :, k], by_rank=True) < _GIVES_AWAY_FROM:
            continue
        others = [other for other in range(data.p) if other != k]
        change: dict[str, Any] = {"predictors": tuple(map(case.column, others))}
        if any(match(bent, [case.column(k)]) for bent, _ in case.recipe.bends):
            change["bends"] = tuple(
                b for b in case.recipe.bends if not match(b[0], [case.column(k)])
            )
        yield Suspicion(
            kind="leak",
            cause=f"{quote(name)} all but gives the response away.",
            proviso=f"Without {name}",
            action=f"Drop {name}",
            change=change,
            cured=replace(
                data,
                X=data.X[:, :, others],
                variables=tuple(data.variables[other] for other in others),
                truth=None,
            ),
        )


def _likeness(column: Floats, values: Floats, by_rank: bool = False) -> float:
    """Its largest correlation with one of the groups, or with their mean, maximum or minimum."""
    summaries = (values.mean(axis=1), values.max(axis=1), values.min(axis=1))
    both = np.column_stack([column, *summaries, values])
    if by_rank:
        both = pd.DataFrame(both[:, np.r_[True, _correlations(both) > 0.8]]).rank().to_numpy()
    return float(_correlations(both).max(initial=0))


def _correlations(columns: Floats) -> Floats:
    """Of the first with each other, without their signs."""
    centred = columns - columns.mean(axis=0)
    scaled = centred / (np.linalg.norm(centred, axis=0) + 1e-300)
    return abs(scaled[:, 0] @ scaled[:, 1:])

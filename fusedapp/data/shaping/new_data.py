"""Arrange a file that lacks the response as the fitted data were."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import ReadOptions, Table
from fusedapp.data.shaping.build import observations
from fusedapp.data.shaping.covariates import Covariate, design, level_names
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.observations import Observations, Origin, exposure_of, left_out, refine
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.cycles import iso_dates
from fusedapp.data.times.local_time import local_time_columns
from fusedapp.errors import InputError
from fusedapp.names import fold, listing, match


class NewData(NamedTuple):
    X: Floats
    covariates: Floats | None
    labels: list[str]
    outside: list[str]  # for each, what lies outside the fitted data; "" if nothing does
    left_out: tuple[tuple[str, str], ...]
    warnings: list[str]
    exposure: Floats | None = None


def arrange_like(data: Dataset, read: Callable[[ReadOptions], Table]) -> NewData:
    """A new file need not be saved as the first was, but is taken to be if it cannot tell."""
    origin: Origin | None = data._origin
    if origin is None:
        raise InputError("These data did not come from a table. Pass new X to the fit's predict.")
    alike = replace(origin.read_as, sheet=None, member=None)
    try:
        found = ReadOptions(header=alike.header, transpose=alike.transpose)
        return _arrange(data, origin, read(found))
    except InputError as problem:
        try:
            return _arrange(data, origin, read(alike))
        except InputError:
            raise problem from None


def _arrange(data: Dataset, origin: Origin, table: Table) -> NewData:
    recipe = _for_new(origin.recipe, table)
    table = replace(table, first_weekday=origin.first_weekday)
    try:
        found = observations(table, recipe)
    except AmbiguousInputError:
        found = observations(table, replace(recipe, day_first=origin.day_first))
    _keep_groups(found, data)
    covariates = refine(found, recipe)
    exposure = exposure_of(found, recipe, origin.is_summed)
    found.selection.require(1, found.cure)
    kept = np.flatnonzero(found.selection.kept)[found.order]
    X, matrix = found.X[found.order], design(origin.terms, covariates, kept)[0]
    X = data._bends.pieces(X) if data._bends else X
    reasons = [_outside_predictors(data, X), *_outside_covariates(data, origin, covariates, kept)]
    return NewData(
        X=X,
        covariates=matrix,
        labels=[found.selection.labels[i] for i in kept],
        outside=["; ".join(filter(None, row)) for row in zip(*reasons, strict=True)],
        left_out=left_out(found),
        warnings=[warning for part in found.parts for warning in part.warnings],
        exposure=None if exposure is None else exposure[kept],
    )


def _for_new(recipe: Recipe, table: Table) -> Recipe:
    """The dates chose what to fit, and not what to predict."""

    def has(name: str) -> bool:
        return match(name, table.columns) is not None

    # Columns that have only a position are named after their range, which may be wider here.
    largest = [family.name for family in find_families(table)][:1]
    renamed = len(recipe.predictors) == 1 and "…" in recipe.predictors[0]
    renamed &= match_family(table, recipe.predictors[0]) is None
    return replace(
        recipe,
        response="",
        response_file="",
        cluster="",
        leave_out=(),
        with_files=(),
        # Rows are records only if they hold what tells one record from another.
        each_record=recipe.each_record and not recipe.response_file,
        start=None,
        end=None,
        day_first=None,
        predictors=tuple(largest) if renamed and largest else recipe.predictors,
        time=recipe.time if all(map(has, recipe.time)) else local_time_columns(table),
        where=tuple(rule for rule in recipe.where if has(rule[0])),
        site=recipe.site if has(recipe.site) else "",
    )


def _keep_groups(found: Observations, data: Dataset) -> None:
    axis = found.axis
    theirs, ours = axis.exact or axis.groups, data._origin.exact_groups
    if lacking := [group for group in ours if group not in theirs]:
        raise InputError(
            f"The new data lack the groups {listing(lacking, 6)}, which the fit needs."
        )
    if axis.title != data.group_axis and data._origin.recipe.lags:
        raise InputError(
            f"The fit's groups are “{data.group_axis}”, but the new data give “{axis.title}”. "
            "Use data with the same time step."
        )
    kept = np.isin(theirs, ours)
    found.X, found.axis = found.X[:, kept], axis._replace(positions=axis.positions[kept])


def _outside_predictors(data: Dataset, X: Floats) -> list[str]:
    low, high = data.X.min(axis=0), data.X.max(axis=0)
    beyond = np.maximum(low - X, X - high) / np.where(high > low, high - low, 1)
    beyond = beyond.reshape(len(X), -1)
    sizes, furthest = (beyond > 1e-9).sum(axis=1), beyond.argmax(axis=1)
    return [
        f"{data.variables[at % data.p]} at {data.groups[at // data.p]}"
        + (f" and {size - 1:,} more" if size > 1 else "")
        if size
        else ""
        for size, at in zip(sizes.tolist(), furthest.tolist(), strict=True)
    ]


def _outside_covariates(
    data: Dataset, origin: Origin, covariates: list[Covariate], kept: Ints
) -> list[list[str]]:
    by_name = {fold(covariate.name): covariate for covariate in covariates}
    reasons = []
    for name, known, knots in origin.terms:
        covariate = by_name[fold(name)]
        values = covariate.values[kept]
        if known:
            is_outside = ~np.isin(level_names(covariate, kept), [k.lower() for k in known])
            reason = f"a new {name}, taken for {known[0]}"
        elif knots:
            is_outside = (values < knots[0]) | (values > knots[-1])
            ends = iso_dates(np.array([knots[0], knots[-1]], dtype=np.int64))
            reason = f"the trend, which is held level outside {' to '.join(ends)}"
        else:
            fitted = data._covariate_columns[:, data.covariate_names.index(name)]
            if covariate.levels is not None:
                raise InputError(f"“{name}” holds text in the new data. Give it as numbers.")
            is_outside, reason = (values < fitted.min()) | (values > fitted.max()), name
        reasons.append([reason if flag else "" for flag in is_outside])
    return reasons

"""Bring predictors and covariates from further files. The first file keeps its rows."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.data.reading.table import Table, about
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.labels import combined
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps import carrying
from fusedapp.data.shaping.steps.partners import Partners, find_partners, second_time
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.spacing import step_name
from fusedapp.errors import InputError
from fusedapp.names import listing, quote


def further_columns(table: Table, recipe: Recipe, numeric: bool = True) -> list[str]:
    """What the further files offer, by the names that they would have in the first."""
    offered = []
    for other in table.further:
        if numeric and recipe.shape == "wide":
            offered += [family.name for family in find_families(other)]
            continue
        own = other.numeric if numeric else other.columns
        taken = {*second_time(other, recipe), names.match(recipe.site, other.columns)}
        offered += [carrying.joined_name(table, other, name) for name in own if name not in taken]
    return offered


def join_further(table: Table, recipe: Recipe) -> Table:
    if lacking := [n for n in recipe.with_files if n not in {file.name for file in table.further}]:
        raise InputError(f"Some columns are in {listing(lacking)}. Give that file too.")
    if not table.further:
        return table

    def join() -> Table:
        joined = replace(table, further=())
        for other in table.further:
            joined = _join(joined, table, other, recipe)
        offered = list(
            dict.fromkeys([*joined.columns, *further_columns(table, recipe, numeric=False)])
        )
        for name in recipe.predictors if recipe.shape == "long" else ():
            names.require(name, offered, "column")
        return joined

    return table.derived.recall(("further", recipe.for_joining()), join)


def _wanted(joined: Table, other: Table, recipe: Recipe) -> list[str]:
    """The columns that the recipe names, and that only this file has so far."""
    wanted: list[str] = []
    chosen = (
        *recipe.predictors,
        *recipe.covariates,
        recipe.exposure,
        recipe.cluster,
        "" if joined.responses else recipe.response,
    )
    for name in filter(None, chosen):
        is_wide = recipe.shape == "wide"
        if names.match(name, joined.columns) or (is_wide and match_family(joined, name)):
            continue
        if column := names.match(carrying.own_name(other, name), other.columns):
            wanted.append(column)
        elif is_wide and (family := match_family(other, name)):
            wanted += family.columns.values()
    return list(dict.fromkeys(wanted))


def _join(joined: Table, table: Table, other: Table, recipe: Recipe) -> Table:
    if not (wanted := _wanted(joined, other, recipe)):
        return replace(joined, notes=(*joined.notes, f"No column of {other.name} is used."))
    reader = ValueReader(other, np.arange(len(other.frame)), recipe.missing)
    with about(other.name):
        cells = {n: reader.numbers(n) if n in other.numeric else other.frame[n] for n in wanted}
    partners = find_partners(table, other, recipe, wanted, is_response=False)
    is_paired = carrying.paired_rows(table, other, partners)
    columns = {
        carrying.joined_name(joined, other, name): carrying.per_key(
            values, "mean" if name in other.numeric else "first", partners
        )
        .reindex(partners.first)
        .to_numpy()
        for name, values in cells.items()
    }
    said = f"From {other.name}, matched {partners.how}: {listing(columns, 4)}."
    if partners.readings.max() > 1:
        said += " Each row takes the mean of its readings there."
    said += carrying.without_partners(table, partners, is_paired)

    warnings = [*partners.warnings, *_about_steps(table, other, partners, recipe)]
    rows, once = np.flatnonzero(is_paired), combined(partners.second, partners.moments)
    numbers = [values for name, values in cells.items() if name in other.numeric]
    if numbers and (differ := carrying.disagreement(other, rows, once[rows], numbers[0][rows])):
        warnings.append(
            f"{differ} They were averaged. Give the first file the column that tells them apart, "
            "or keep only some rows."
        )
    skipped = [f"{row} was not read: {reason}." for row, reason in other.skipped[:3]]
    return replace(
        joined,
        frame=pd.concat([joined.frame, pd.DataFrame(columns)], axis=1),
        notes=(
            *(*joined.notes, said),
            *carrying.of_file(other, [*other.notes, *skipped, *partners.notes, *reader.notes]),
        ),
        warnings=(
            *(*joined.warnings, *warnings),
            *carrying.of_file(other, [*other.warnings, *reader.warnings]),
        ),
    )


def _about_steps(table: Table, other: Table, partners: Partners, recipe: Recipe) -> list[str]:
    """The groups are always the first file's, however fine or coarse another is."""
    chosen = [n for n in recipe.predictors if not names.match(n, table.columns)]
    predictors = [n for n in chosen if names.match(carrying.own_name(other, n), other.columns)]
    if not predictors or partners.aligned is None:
        return []
    ours, theirs = (step_name(spans.length) for spans in partners.aligned[:2])
    if partners.is_coarser:
        return [
            f"{quote(predictors[0])} has one value a {theirs}, which each {ours} repeats, so its "
            f"effect cannot be placed within a {theirs}. Consider it as a covariate."
        ]
    if len(chosen) == len(recipe.predictors) and partners.readings.max() > 1:
        return [
            f"{quote(predictors[0])} was averaged by the {ours}, the step of {table.name}. For "
            f"groups of one {theirs}, give {other.name} first, and {table.name} as the file of "
            "responses (--response-file)."
        ]
    return []

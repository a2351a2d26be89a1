"""Bring the response from a second file: onto the first file's rows, or as records beside them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Floats, Ints
from fusedapp.data.reading.others import RESPONSES
from fusedapp.data.reading.table import Table, about
from fusedapp.data.shaping.families import match_family
from fusedapp.data.shaping.labels import combined, levels
from fusedapp.data.shaping.recipe import AGGREGATES, Recipe
from fusedapp.data.shaping.steps import carrying, dating
from fusedapp.data.shaping.steps.partners import Partners, find_partners
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.meaning import is_series
from fusedapp.errors import InputError
from fusedapp.names import count, quote


class Link(NamedTuple):
    """What a join leaves for the builders."""

    keys: Ints  # of the first file's rows; those that share one share a response
    stamp_of: Callable[[Ints], str]  # the response of these rows, as its own file names it
    records: dating.Records | None = None  # where the response is not among the columns


def join_response(table: Table, recipe: Recipe) -> Table:
    """Covariates that only the second file has come along."""
    if table.responses is None:
        if recipe.response_file:
            raise InputError(
                f"The response is in a second file, {quote(recipe.response_file)}. Give that too."
            )
        return table
    second = table.responses
    key = ("join", recipe.for_joining())
    return table.derived.recall(key, lambda: _join(table, second, recipe))


def _join(table: Table, second: Table, recipe: Recipe) -> Table:
    reader = ValueReader(second, np.arange(len(second.frame)), recipe.missing)
    wanted = carrying.own_name(second, recipe.response)
    with about(RESPONSES):
        if not names.match(wanted, second.columns) and (family := match_family(second, wanted)):
            own, values = family.name, reader.summary(family.columns.values(), recipe.aggregate)
        else:
            own, values = second.column(wanted), reader.numbers(second.column(wanted))
    name = carrying.joined_name(table, second, own)
    if any(names.match(covariate, [name]) for covariate in recipe.covariates):
        raise InputError(f"{quote(name)} is the response. Remove it from the covariates.")

    partners = find_partners(table, second, recipe, [own], is_response=True)
    said = f"{quote(name)} is from {second.name}, matched {partners.how}."
    if dating.counts_from_dates(partners, recipe):
        records = dating.by_own_dates(table, second, partners, recipe, name=name, values=values)
        joined, link = table, Link(partners.first, lambda _: "", records)
        notes = [f"{quote(name)} is from {second.name}, and each keeps its own date."]
        warnings = dating.about_lag_zero(partners, recipe, name)
        is_used = np.isin(np.arange(len(values)), records.rows)
    else:
        is_used = carrying.paired_rows(table, second, partners)
        takers = _takers(table, partners, recipe)
        link = Link(partners.first, partial(dating.stamp_of, second, partners))
        if recipe.each_record:
            records = dating.by_partners(
                table, second, partners, recipe, takers=takers, name=name, values=values
            )
            joined, link, notes, warnings = table, link._replace(records=records), [], []
        else:
            columns = {name: (values, recipe.aggregate), **_covariates(table, reader, recipe)}
            joined = _onto_rows(table, columns, partners, takers, recipe)
            notes, warnings = _about_repeats(second, partners, is_used, values, recipe)
            if partners.readings.max() > 1:
                said += f" Each row takes the {AGGREGATES[recipe.aggregate]} of its readings there."
        said += carrying.without_partners(table, partners, is_used)
        (warnings if is_used.mean() < 0.5 else notes).insert(0, said)

    alone = [f"{second.name}, {second.where(row)}" for row in np.flatnonzero(~is_used)]
    return replace(
        joined,
        responses=None,
        link=link,
        notes=(
            *(*table.notes, *notes),
            *carrying.of_file(second, [*second.notes, *partners.notes, *reader.notes]),
        ),
        warnings=(
            *(*table.warnings, *warnings, *partners.warnings),
            *carrying.of_file(second, [*second.warnings, *reader.warnings]),
        ),
        skipped=(
            *table.skipped,
            *((f"{second.name}, {row}", reason) for row, reason in second.skipped),
            *((row, f"no partner in {table.name}") for row in alone),
        ),
    )


def _covariates(
    table: Table, reader: ValueReader, recipe: Recipe
) -> dict[str, tuple[Floats | pd.Series, str]]:
    second, columns = reader.table, {}
    for name in filter(None, (*recipe.covariates, recipe.cluster)):
        if not names.match(name, table.columns) and (found := names.match(name, second.columns)):
            is_numeric = found in second.numeric
            cells = reader.numbers(found) if is_numeric else second.frame[found]
            columns[found] = cells, "mean" if is_numeric else "first"
    is_theirs = recipe.exposure and not names.match(recipe.exposure, table.columns)
    if is_theirs and (found := names.match(recipe.exposure, second.columns)):
        columns[found] = reader.numbers(found), "sum" if recipe.aggregate == "sum" else "mean"
    return columns


def _onto_rows(
    table: Table,
    columns: dict[str, tuple[Floats | pd.Series, str]],
    partners: Partners,
    takers: Ints,
    recipe: Recipe,
) -> Table:
    carried = {
        name: carrying.per_key(values, aggregate, partners).reindex(takers).to_numpy()
        for name, (values, aggregate) in columns.items()
    }
    shares_a_value = recipe.shape == "wide" and pd.Series(takers[takers >= 0]).duplicated().any()
    return replace(
        table, frame=table.frame.assign(**carried), clusters=takers if shares_a_value else None
    )


def _takers(table: Table, partners: Partners, recipe: Recipe) -> Ints:
    """The key whose value each row of the first file takes; −1 for none.

    In a long file only one row of a site takes it, so that no sum counts it twice.
    """
    if recipe.shape == "wide" and not partners.is_coarser:
        return partners.first
    sites = levels(table, table.column(recipe.site)).codes if recipe.site else partners.first
    in_order = combined(partners.first, sites)[partners.order]
    nearest = partners.order[np.unique(in_order, return_index=True)[1]]
    takers = np.full(len(partners.first), -1)
    takers[nearest] = partners.first[nearest]
    return takers


def _about_repeats(
    second: Table, partners: Partners, is_paired: np.ndarray, values: Floats, recipe: Recipe
) -> tuple[list[str], list[str]]:
    rows = np.flatnonzero(is_paired)
    keys, once = partners.second[rows], combined(partners.second, partners.moments)[rows]
    # Readings of a series add up to their interval's response. Scattered records may not.
    are_records = partners.aligned is not None and not is_series(partners.aligned.written)
    if differ := carrying.disagreement(second, rows, keys if are_records else once, values[rows]):
        is_summary = len(np.unique(once)) > len(np.unique(keys))
        return dating.about_pooling(differ, is_summary, recipe)
    repeats = len(once) - len(np.unique(once))
    note = f"{count(repeats, 'repeated row')} of {second.name} counted once."
    return [note] if repeats else [], []

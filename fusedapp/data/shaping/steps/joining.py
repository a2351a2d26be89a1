"""Bring the response from a second file. The first file keeps its rows, and gains none."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Floats, Ints
from fusedapp.data.reading.table import Table, about_the_responses
from fusedapp.data.shaping.families import match_family
from fusedapp.data.shaping.labels import combined, levels
from fusedapp.data.shaping.periods import COVERAGE
from fusedapp.data.shaping.recipe import AGGREGATES, Recipe
from fusedapp.data.shaping.steps.partners import Partners, find_partners
from fusedapp.data.shaping.values import ValueReader
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote


class _Column(NamedTuple):
    name: str  # in the joined table
    values: Floats | pd.Series  # by row of the second file
    aggregate: str


def join_response(table: Table, recipe: Recipe) -> Table:
    """Covariates that only the second file has come along."""
    if table.responses is None:
        if recipe.response_file:
            raise InputError(
                f"The response is in a second file, {quote(recipe.response_file)}. Give that too."
            )
        return table
    second = table.responses
    # Only these choices bear on the result.
    used = replace(recipe, start=None, end=None, weekdays=(), max_gap=0, groups=None, preprocess="")
    return table.derived.recall(("join", used), lambda: _join(table, second, recipe))


def joined_name(table: Table, second: Table, name: str) -> str:
    """Both files may call their numbers "value"."""
    return f"{name} ({second.name})" if names.match(name, table.columns) else name


def _join(table: Table, second: Table, recipe: Recipe) -> Table:
    reader = ValueReader(second, np.arange(len(second.frame)), recipe.missing)
    wanted = re.sub(rf" \({re.escape(second.name)}\)$", "", recipe.response)
    with about_the_responses():
        if not names.match(wanted, second.columns) and (family := match_family(second, wanted)):
            own, values = family.name, reader.summary(family.columns.values(), recipe.aggregate)
        else:
            own, values = second.column(wanted), reader.numbers(second.column(wanted))
    columns = [_Column(joined_name(table, second, own), values, recipe.aggregate)]
    for name in recipe.covariates:
        if not names.match(name, table.columns) and (found := names.match(name, second.columns)):
            is_numeric = found in second.numeric
            cells = reader.numbers(found) if is_numeric else second.frame[found]
            columns.append(_Column(found, cells, "mean" if is_numeric else "first"))

    partners = find_partners(table, second, recipe, own)
    is_paired = np.isin(partners.second, partners.first) & (partners.second >= 0)
    if not is_paired.any():
        raise InputError(
            f"No row of {second.name} finds a partner in {table.name}, matched {partners.how}. "
            "Check that the files cover the same times, and spell their keys alike."
        )
    takers = _takers(table, partners, recipe)
    frame = table.frame.assign(
        **{column.name: _per_key(column, partners).reindex(takers).to_numpy() for column in columns}
    )
    notes, warnings = _account(table, second, partners, is_paired, columns[0])
    shares_a_value = recipe.shape == "wide" and pd.Series(takers[takers >= 0]).duplicated().any()
    alone = [f"{second.name}, {second.where(row)}" for row in np.flatnonzero(~is_paired)]
    return replace(
        table,
        frame=frame,
        responses=None,
        clusters=takers if shares_a_value else None,
        notes=(*table.notes, *notes, *_of(second, [*second.notes, *partners.notes, *reader.notes])),
        warnings=(
            *(*table.warnings, *warnings, *partners.warnings),
            *_of(second, [*second.warnings, *reader.warnings]),
        ),
        skipped=(
            *table.skipped,
            *((f"{second.name}, {row}", reason) for row, reason in second.skipped),
            *((row, f"no partner in {table.name}") for row in alone),
        ),
    )


def _takers(table: Table, partners: Partners, recipe: Recipe) -> Ints:
    """The key whose value each row of the first file takes; −1 for none.

    In a long file only a site's earliest row of a key takes it, so that no sum counts it twice.
    """
    if recipe.shape == "wide" and not partners.is_coarser:
        return partners.first
    sites = levels(table, table.column(recipe.site)).codes if recipe.site else partners.first
    in_order = combined(partners.first, sites)[partners.order]
    earliest = partners.order[np.unique(in_order, return_index=True)[1]]
    takers = np.full(len(partners.first), -1)
    takers[earliest] = partners.first[earliest]
    return takers


def _per_key(column: _Column, partners: Partners) -> pd.Series:
    """Repeats are averaged. Readings within one row's interval are then summarised."""
    once = combined(partners.second, partners.moments)
    keys = pd.Series(partners.second).groupby(once).first().to_numpy()
    values = pd.Series(column.values).groupby(once)
    if column.aggregate == "first":
        return values.first().groupby(keys).first().drop(-1, errors="ignore")
    agreed = values.min().where(values.min() == values.max(), values.mean()).groupby(keys)
    share = 1 if column.aggregate == "sum" else COVERAGE
    needed = np.ceil(share * pd.Series(partners.readings).groupby(partners.second).first())
    summary = agreed.agg(column.aggregate).where(agreed.count() >= needed)
    return summary.drop(-1, errors="ignore")


def _account(
    table: Table, second: Table, partners: Partners, is_paired: np.ndarray, response: _Column
) -> tuple[list[str], list[str]]:
    lonely = (~np.isin(partners.first, partners.second[is_paired])).sum(), (~is_paired).sum()
    said = f"{quote(response.name)} is from {second.name}, matched {partners.how}."
    if partners.readings.max() > 1:
        said += f" Each row takes the {AGGREGATES[response.aggregate]} of its readings there."
    if any(lonely):
        said += (
            f" No partner was found for {lonely[1]:,} of its {count(len(is_paired), 'row')}, nor "
            f"for {lonely[0]:,} of the {len(partners.first):,} in {table.name}."
        )
    notes, warnings = ([], [said]) if is_paired.mean() < 0.5 else ([said], [])
    once = combined(partners.second, partners.moments)[is_paired]
    by_key = pd.Series(response.values[is_paired], np.flatnonzero(is_paired)).groupby(once)
    differ = by_key.transform("min") < by_key.transform("max")
    if differ.any():
        rows = by_key.get_group(once[differ.argmax()]).index[:2]
        warnings.append(
            f"{count(differ.sum(), 'row')} of {second.name} share a key but not their values, "
            f"which were averaged; the first are {listing(map(second.where, rows))}. Give the "
            "first file the column that tells them apart, or keep only some rows."
        )
    elif repeats := len(once) - by_key.ngroups:
        notes.append(f"{count(repeats, 'repeated row')} of {second.name} counted once.")
    return notes, warnings


def _of(second: Table, sentences: list[str]) -> list[str]:
    return [f"{second.name}: {sentence}" for sentence in sentences]

"""A Table and a Recipe → a Dataset: the steps, then one of three builders."""

from dataclasses import replace
from typing import Any

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.air_quality import air_quality_recipe, is_air_quality
from fusedapp.data.shaping.bending import with_bends
from fusedapp.data.shaping.families import match_family
from fusedapp.data.shaping.guessing import complete_recipe
from fusedapp.data.shaping.kinds import check_kind, check_values
from fusedapp.data.shaping.lags.build import build_lags
from fusedapp.data.shaping.long import build_cycle
from fusedapp.data.shaping.observations import Observations, as_dataset
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.records import for_each_record
from fusedapp.data.shaping.steps.dating import own_records
from fusedapp.data.shaping.steps.filtering import keep_rows
from fusedapp.data.shaping.steps.further import join_further
from fusedapp.data.shaping.steps.joining import join_response
from fusedapp.data.shaping.steps.outcome import code_outcome, event_of
from fusedapp.data.shaping.steps.positions import spread_positions
from fusedapp.data.shaping.steps.spreading import spread_variables
from fusedapp.data.shaping.wide import build_wide
from fusedapp.data.times.cycles import iso_dates
from fusedapp.data.times.times import read_times
from fusedapp.errors import InputError
from fusedapp.names import match, quote

_STEPS = (keep_rows, code_outcome, spread_positions, spread_variables, join_further, join_response)


def guess_recipe(table: Table, **overrides: Any) -> Recipe:
    """The given Recipe fields, and a guess for each that is absent or None.

    Only an invalid override raises. Whatever is wrong with the table, `build_dataset` says.
    """
    if is_air_quality(table) and overrides.get("shape") != "wide":
        return air_quality_recipe(table, **overrides)
    return complete_recipe(table, overrides)


def build_dataset(table: Table, recipe: Recipe) -> Dataset:
    """Raises AmbiguousInputError where only the file's owner can choose between two readings."""
    if not recipe.response and table.numeric:
        cause = "Each column was read as a sample, and no" if table.read_as.transpose else "No"
        raise InputError(f"{cause} response is chosen. Choose one, or give a file of responses.")
    found = observations(table, recipe)
    _check_response(found, recipe)
    data = as_dataset(found, recipe)
    check_values(data.y, data.response, recipe)
    return with_bends(replace(data, event=event_of(keep_rows(table, recipe), recipe)), recipe)


def observations(table: Table, recipe: Recipe) -> Observations:
    """With no response in the recipe, none is read, and none is needed."""
    if not table.numeric:
        raise InputError(
            "The table has no column of numbers. Check the separator, the decimal mark and the "
            "line that holds the column names."
        )
    _check_choices(recipe)
    check_kind(recipe)
    for step in _STEPS:
        table = step(table, recipe)
    if recipe.lags and recipe.shape == "long":
        return build_lags(table, recipe)
    build = build_wide if recipe.shape == "wide" else build_cycle
    records = table.link.records if table.link else None
    if not recipe.each_record or not recipe.response or (build is build_wide and not records):
        return build(table, recipe)
    found = build(table, replace(recipe, response="", start=None, end=None, weekdays=(), months=()))
    if records is None:
        assert found.times is not None
        records = own_records(found.reader, found.times, recipe)
    return for_each_record(found, records, recipe)


def _check_choices(recipe: Recipe) -> None:
    if recipe.shape == "long" and not recipe.predictors:
        raise InputError("No predictors are chosen. Choose at least one column of numbers.")
    if not recipe.lags and (
        recipe.before or recipe.after or recipe.lag_step > 1 or recipe.working_days
    ):
        raise InputError(
            "A day to count from, a direction, a lag step and working days apply to lags. Choose "
            "the first and last lag too (--lags 0-21)."
        )
    if recipe.each_record and recipe.next_period:
        raise InputError(
            "A record is explained by its own period, and has no next one. For earlier periods, "
            "choose lags."
        )


def _check_response(found: Observations, recipe: Recipe) -> None:
    table = found.reader.table
    if recipe.exposure and match(recipe.exposure, [recipe.response]):
        raise InputError(f"{quote(recipe.exposure)} is the response. Choose another exposure.")
    if recipe.next_period:
        return
    column, family = match(recipe.response, table.columns), match_family(table, recipe.response)
    if column and any(match(name, table.columns) == column for name in recipe.covariates):
        raise InputError(f"{quote(column)} is the response. Remove it from the covariates.")
    response = column or (family.name if family else "")
    if response in found.variables and not (recipe.lags and recipe.lags[0]):
        cure = "start the lags at 1" if recipe.lags else "explain the next period's response"
        found.warnings.append(
            f"{quote(response)} is both a predictor and the response, so it explains itself. "
            f"Remove it, or {cure}."
        )


def date_range(table: Table, recipe: Recipe) -> tuple[str, str] | None:
    """The table's first and last date, before any filter; None if it has no readable times."""
    try:
        seconds = read_times(table, recipe.time, recipe.day_first).seconds
    except InputError:
        return None
    first, last = iso_dates(seconds[[0, -1]] // 86_400)
    return first, last

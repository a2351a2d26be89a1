"""A Table and a Recipe → a Dataset."""

from typing import Any

from fusedapp.data.dataset import Dataset
from fusedapp.data.names import match, quote
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.air_quality import air_quality_recipe, is_air_quality
from fusedapp.data.shaping.families import find_families
from fusedapp.data.shaping.guessing import complete_recipe
from fusedapp.data.shaping.long import build_long
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.wide import build_wide
from fusedapp.data.times.cycles import iso_dates
from fusedapp.data.times.times import read_times
from fusedapp.errors import InputError


def guess_recipe(table: Table, **overrides: Any) -> Recipe:
    """The given Recipe fields, and a guess for each that is absent or None.

    Only an invalid override raises. Whatever is wrong with the table, `build_dataset` says.
    """
    if is_air_quality(table) and overrides.get("shape") != "wide":
        return air_quality_recipe(table, **overrides)
    return complete_recipe(table, overrides)


def build_dataset(table: Table, recipe: Recipe) -> Dataset:
    """Raises AmbiguousInputError if the order of day and month is neither evident nor given."""
    if not table.numeric:
        raise InputError(
            "The table has no column of numbers. Check the separator, the decimal mark and the "
            "line that holds the column names."
        )
    if not recipe.response:
        raise InputError("No response is chosen. Choose a column of numbers.")
    response = table.column(recipe.response)
    if not recipe.next_period and any(
        match(c, table.columns) == response for c in recipe.covariates
    ):
        raise InputError(f"{quote(response)} is the response. Remove it from the covariates.")
    return (build_long if recipe.shape == "long" else build_wide)(table, recipe)


def predictor_choices(table: Table, shape: str) -> tuple[str, ...]:
    """What `Recipe.predictors` may hold: columns of numbers, or families of them."""
    return table.numeric if shape == "long" else tuple(f.name for f in find_families(table))


def date_range(table: Table, recipe: Recipe) -> tuple[str, str] | None:
    """The table's first and last date, before any filter; None if it has no readable times."""
    try:
        seconds = read_times(table, recipe.time, recipe.day_first).seconds
    except InputError:
        return None
    first, last = iso_dates(seconds[[0, -1]] // 86_400)
    return first, last

"""Propose the choices that the user has not made."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fusedapp.data.names import bare, match
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.time_columns import guess_time_columns
from fusedapp.data.times.times import read_times
from fusedapp.errors import InputError

_RESPONSE_NAME = re.compile(r"^y$|target|response|outcome|load|demand|count|consum|traffic|^pm")
_BOOKKEEPING = re.compile(
    r"nr|(?:sample|station|site)?id|index|row|unnamed\d+|column[a-z]|year|month|day|hour|minute|week(day)?"
)
_PREDICTOR_COUNT = 2


def complete_recipe(table: Table, overrides: Mapping[str, Any]) -> Recipe:
    """Names take the table's spelling. Those it lacks stay, for `build_dataset` to report."""
    given = {key: value for key, value in overrides.items() if value is not None}
    recipe = Recipe.from_dict(given)

    def spelt(name: str) -> str:
        return match(name, table.columns) or name

    time = tuple(map(spelt, recipe.time)) if "time" in given else guess_time_columns(table)
    recipe = replace(recipe, time=time, response=spelt(recipe.response))
    step = _step(table, recipe)
    if "shape" not in given:
        recipe = replace(recipe, shape=_shape(table, recipe, step))
    if "cycle" not in given and recipe.shape == "long" and step is not None:
        cycle = "hours" if step < DAY else "days" if step < 7 * DAY else "months"
        recipe = replace(recipe, cycle=cycle)

    if recipe.shape == "wide":
        found = [match_family(table, name) for name in recipe.predictors]
        named = [f.name if f else spelt(n) for n, f in zip(recipe.predictors, found, strict=True)]
        predictors = tuple(named) if "predictors" in given else _alike_families(table)
        families = [family for name in predictors if (family := match_family(table, name))]
        taken = {column for family in families for column in family.columns.values()}
    else:
        predictors, taken = tuple(map(spelt, recipe.predictors)), set()
    taken |= {*time, *predictors, *map(spelt, recipe.covariates)}

    free = [name for name in table.numeric if name not in taken and name != recipe.response]
    free = [name for name in free if _is_measurement(table, name)] or free
    if not recipe.response and (candidates := free or [*table.numeric]):
        likely = [name for name in candidates if _RESPONSE_NAME.search(bare(name))]
        recipe = replace(recipe, response=likely[0] if likely else candidates[-1])
    if recipe.shape == "long" and "predictors" not in given:
        predictors = tuple(name for name in free if name != recipe.response)[:_PREDICTOR_COUNT]
        if not predictors and recipe.response:  # one series can only explain its own future
            predictors = (recipe.response,)
            recipe = replace(recipe, next_period=given.get("next_period", True))
    return replace(recipe, predictors=predictors)


def _step(table: Table, recipe: Recipe) -> int | None:
    """Seconds between rows. Times that cannot be read are for `build_dataset` to report."""
    for day_first in dict.fromkeys((recipe.day_first, True)):
        try:
            return read_times(table, recipe.time, day_first).step[0]
        except InputError:
            continue
    return None


def _shape(table: Table, recipe: Recipe, step: int | None) -> str:
    if recipe.predictors:
        columns = all(match(name, table.columns) for name in recipe.predictors)
        families = any(match_family(table, name) for name in recipe.predictors)
        return "wide" if families and not (columns and recipe.time) else "long"
    sizes = [len(family.columns) for family in find_families(table)]
    if not sizes or not recipe.time:
        return "wide" if sizes else "long"
    # Hourly rows of sensor_1…sensor_8 are long, and daily rows of T_0…T_23 are wide.
    within_days = step is not None and step < DAY
    return "wide" if sizes[0] >= (50 if within_days else 6) else "long"


def _alike_families(table: Table) -> tuple[str, ...]:
    """The largest family, and those with much the same positions."""
    families = find_families(table)
    if not families:
        return ()
    positions = families[0].columns.keys()
    alike = [f for f in families if len(f.columns.keys() & positions) >= 0.8 * len(positions)]
    order = {name: j for j, name in enumerate(table.columns)}
    return tuple(f.name for f in sorted(alike, key=lambda f: order[next(iter(f.columns.values()))]))


def _is_measurement(table: Table, name: str) -> bool:
    """Not a constant, a row number or a part of the date."""
    column = table.frame[name]
    counter = len(column) > 2 and (np.diff(column.to_numpy()[:1000]) == 1).all()
    return column.min() < column.max() and not counter and not _BOOKKEEPING.fullmatch(bare(name))

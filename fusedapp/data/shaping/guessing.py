"""Propose the choices that the user has not made."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fusedapp.data.reading.table import Table
from fusedapp.data.reading.transposing import runs_one_way
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.labels import could_label, is_measurement, levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.stamps import repeats_explained_by
from fusedapp.data.shaping.steps.alignment import their_timeline
from fusedapp.data.shaping.steps.carrying import joined_name
from fusedapp.data.shaping.steps.filtering import keep_rows
from fusedapp.data.shaping.steps.further import further_columns
from fusedapp.data.shaping.steps.outcome import is_worded
from fusedapp.data.shaping.steps.partners import second_time
from fusedapp.data.shaping.steps.positions import guess_position_column, spread_positions
from fusedapp.data.shaping.steps.spreading import spread_variables, value_choices
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.cycles import CYCLES, DAY
from fusedapp.data.times.local_time import local_time_columns
from fusedapp.data.times.meaning import calendar_months, is_series, names_months
from fusedapp.data.times.spacing import step_name
from fusedapp.data.times.time_columns import year_column
from fusedapp.errors import InputError
from fusedapp.names import bare, match

T = TypeVar("T")

_RESPONSE_NAME = re.compile(r"^y$|target|response|outcome|load|demand|count|consum|traffic|^pm")
_VARIABLE_NAME = re.compile(
    r"variable|species|param|quantity|pollutant|element|component|measure|metric|indicator|"
    r"magnitud|datatype|wavelength|wavenumber"
)
_POSITION_NAME = re.compile(
    r"wave|lambda|^nm$|^cm1$|freq|shift|channel|band|^(?:day|hour|month)s?$"
)
_USUAL_LAGS = {"hour": 23, "day": 21, "week": 11, "month": 11}
_PREDICTOR_COUNT = 2
_SAMPLES_FROM = 10


def complete_recipe(table: Table, overrides: Mapping[str, Any]) -> Recipe:
    """Names take the table's spelling. Those it lacks stay, for `build_dataset` to report."""
    given = {key: value for key, value in overrides.items() if value is not None}
    if table.responses is not None:
        given["response_file"] = table.responses.name
    if table.further:
        given["with_files"] = (*given.get("with_files", ()), *(f.name for f in table.further))
    recipe = Recipe.from_dict(given)
    if recipe.position_column:
        table = with_variables(table, recipe)
    time = _spelt(table, *recipe.time) if "time" in given else local_time_columns(table)
    recipe = replace(recipe, time=time, site=_spelt(table, recipe.site)[0])
    if "variable_column" not in given and not recipe.position_column:
        recipe = replace(recipe, variable_column=_variable_column(table, recipe))
    if "position_column" not in given and (column := _position_column(table, recipe)):
        return complete_recipe(table, {**overrides, "position_column": column})
    if "time" not in given and not time and (recipe.variable_column or recipe.lags or recipe.site):
        recipe = replace(recipe, time=year_column(table))
    step = time_step(table, recipe)
    named = recipe.predictors and recipe.response
    if not recipe.position_column:
        table = with_variables(table, recipe if named else replace(recipe, predictors=()))
    if "shape" not in given:
        recipe = replace(recipe, shape=_shape(table, recipe, step))
    if "cycle" not in given and recipe.shape == "long" and step is not None:
        cycle = "hours" if step < DAY else "days" if step < 7 * DAY else "months"
        recipe = replace(recipe, cycle=cycle)
    return _with_kind(table, _with_columns(table, recipe, given), given)


def _with_kind(table: Table, recipe: Recipe, given: Collection[str]) -> Recipe:
    """Numbers stay a number unless told, so that a file's fits never turn on its values."""
    if "response_kind" not in given and recipe.exposure:
        recipe = replace(recipe, response_kind="count")
    elif "response_kind" not in given and is_worded(table, recipe.response):
        recipe = replace(recipe, response_kind="yes-no")
    adds_up = recipe.response_kind == "count" and "aggregate" not in given
    return replace(recipe, aggregate="sum") if adds_up else recipe


def with_variables(table: Table, recipe: Recipe) -> Table:
    """The table whose columns the recipe names, as far as the steps succeed."""
    try:
        table = spread_positions(keep_rows(table, recipe), recipe)
        return spread_variables(table, recipe)
    except InputError:
        return table


def either_way(recipe: Recipe, read: Callable[[Recipe], T]) -> T | None:
    """With the dates read as chosen, or else with the day first. `build_dataset` reports faults."""
    for day_first in dict.fromkeys((recipe.day_first, True)):
        with suppress(InputError):
            return read(replace(recipe, day_first=day_first))
    return None


def time_step(table: Table, recipe: Recipe) -> int | None:
    """Seconds between rows."""
    return either_way(recipe, lambda dated: timeline(table, dated).step[0])


def repeated_by(table: Table, recipe: Recipe) -> tuple[str, ...]:
    """The columns that tell apart rows with the same time."""
    return either_way(recipe, partial(repeats_explained_by, table)) or ()


def usual_lags(recipe: Recipe, step: int | None) -> tuple[int, int]:
    return int(recipe.response in recipe.predictors), _USUAL_LAGS.get(step_name(step or DAY), 7)


def groups_for_records(table: Table, recipe: Recipe) -> dict[str, Any]:
    """Recipe fields, if the second file does not have one response for each guessed period."""
    if table.responses is None or recipe.shape == "wide" or not recipe.time:
        return {}
    try:
        times = their_timeline(table.responses, recipe, second_time(table.responses, recipe))
    except InputError:
        return {}
    if names_months(times) and calendar_months(times) == 12:
        return {"cycle": "months"}
    is_weekly = is_series(times) and times.step[0] == 7 * DAY
    if CYCLES[recipe.cycle].period == "day" or (recipe.cycle == "days" and is_weekly):
        return {}
    return {"lags": usual_lags(recipe, time_step(table, recipe))}


def has_a_column_per_sample(table: Table) -> bool:
    """Many columns of numbers beside one of positions that run one way, and no time.

    Rows that are merely numbered from 1 are positions only if the column's name says so.
    """
    if len(table.numeric) < _SAMPLES_FROM or table.columns != table.numeric:
        return False
    title, positions = table.columns[0], table.frame.iloc[:, 0].to_numpy()
    if len(positions) < _SAMPLES_FROM or not runs_one_way(positions) or local_time_columns(table):
        return False
    if _POSITION_NAME.search(bare(title)):
        return True
    return is_measurement(table, title) and len(find_families(table)) == 0


def predictor_choices(table: Table, recipe: Recipe) -> tuple[str, ...]:
    """In a wide file without numbered columns, plain columns can be the groups."""
    families = tuple(family.name for family in find_families(table))
    own = families if families and recipe.shape == "wide" else table.numeric
    return (*own, *further_columns(table, recipe))


def response_choices(table: Table, recipe: Recipe) -> tuple[str, ...]:
    if (second := table.responses) is not None:
        keys = set(second_time(second, recipe))
        keys |= {n for n in second.numeric if match(n, table.columns) and could_label(second, n)}
        own = [name for name in second.numeric if name not in keys] or second.numeric
        return tuple(joined_name(table, second, name) for name in own)
    if recipe.shape == "long":
        return table.numeric
    members = {name for family in find_families(table) for name in family.columns.values()}
    plain = [name for name in table.numeric if name not in members]
    families = [family.name for family in find_families(table)]
    return (*plain, *families, *(name for name in table.numeric if name in members))


def _spelt(table: Table, *names: str) -> tuple[str, ...]:
    return tuple(match(name, table.columns) or name for name in names)


def _position_column(table: Table, recipe: Recipe) -> str:
    """Only for a file that has no other order: no time, and no ordered columns."""
    has_order = recipe.time or recipe.lags or recipe.variable_column or year_column(table)
    is_listed = recipe.shape == "wide" and len(recipe.predictors) > 1
    if has_order or is_listed or any(len(f.columns) > 2 for f in find_families(table)):
        return ""
    if any(match_family(table, name) for name in recipe.predictors):
        return ""
    column = guess_position_column(table)
    return "" if column in _spelt(table, *recipe.predictors, recipe.response) else column


def _variable_column(table: Table, recipe: Recipe) -> str:
    """The column among whose values the chosen names are; with none chosen, one named as such."""
    wanted = list(recipe.predictors)
    if table.responses is None:
        wanted.append(recipe.response)
    if not any(wanted):
        explaining = repeated_by(table, recipe)
        return next((name for name in explaining if _VARIABLE_NAME.search(bare(name))), "")
    files = (table, *table.further)
    unknown = [
        name
        for name in filter(None, wanted)
        if not any(match(name, file.columns) or match_family(file, name) for file in files)
    ]
    if not unknown:
        return ""

    def found(column: str) -> tuple[int, bool]:
        known = levels(table, column, any_case=False).names
        hits = sum(match(name, known) is not None for name in unknown) if len(known) <= 5000 else 0
        return hits, bool(_VARIABLE_NAME.search(bare(column)))

    numeric = set(table.numeric)
    columns = [
        name
        for name in table.columns
        if name not in recipe.time
        and (
            name not in numeric or (_VARIABLE_NAME.search(bare(name)) and could_label(table, name))
        )
    ]
    best = max(columns, key=found, default="")
    is_likely = (
        best and found(best)[0] and value_choices(table, replace(recipe, variable_column=best))
    )
    return best if is_likely else ""


def _shape(table: Table, recipe: Recipe, step: int | None) -> str:
    if recipe.lags or recipe.position_column:
        return "long" if recipe.lags else "wide"
    if recipe.predictors:
        columns = all(match(name, table.columns) for name in recipe.predictors)
        files = (table, *table.further)
        families = any(match_family(file, name) for file in files for name in recipe.predictors)
        return "wide" if families and not (columns and recipe.time) else "long"
    sizes = [len(family.columns) for family in find_families(table)]
    if not sizes or not recipe.time:
        return "wide" if sizes else "long"
    # Hourly rows of sensor_1…sensor_8 are long, and daily rows of T_0…T_23 are wide.
    within_days = step is not None and step < DAY
    return "wide" if sizes[0] >= (50 if within_days else 6) else "long"


def _with_columns(table: Table, recipe: Recipe, given: Collection[str]) -> Recipe:
    """The response and the predictors."""
    predictors, members = _spelt(table, *recipe.predictors), set()
    if recipe.shape == "wide":
        found = [match_family(table, name) for name in recipe.predictors]
        named = tuple(f.name if f else name for name, f in zip(predictors, found, strict=True))
        predictors = named if "predictors" in given else _alike_families(table)
        families = [family for name in predictors if (family := match_family(table, name))]
        members = {column for family in families for column in family.columns.values()}
    taken = {*members, *recipe.time, *predictors, *_spelt(table, *recipe.covariates), recipe.site}
    taken |= {*_spelt(table, recipe.exposure)}
    response = _spelt(table, recipe.response)[0]
    if "predictors" not in given or not response:
        taken |= set(repeated_by(table, recipe))
    free = [name for name in table.numeric if name not in taken and name != response]
    free = [name for name in free if is_measurement(table, name)] or free

    if (second := table.responses) is not None:
        own = match(recipe.response, second.numeric)
        choices = response_choices(table, recipe)
        response = (
            joined_name(table, second, own) if own else recipe.response or _likeliest(choices)
        )
    elif not response and recipe.position_column and (free or len(predictors) < 2):
        response = _likeliest(free)
    elif not response and recipe.shape == "wide" and predictors and (table.families or not free):
        # With nothing but curves, the last explains itself a period on, or the others explain it.
        if recipe.time or len(predictors) > 1:
            response = predictors[-1]
        elif not table.read_as.transpose:
            response = _likeliest(free or table.numeric)
    elif not response:
        response = _likeliest(free or table.numeric)
    if "predictors" not in given:
        others = predictors if recipe.shape == "wide" else tuple(free)
        others = tuple(name for name in others if name != response)
        predictors = others if recipe.shape == "wide" else others[:_PREDICTOR_COUNT]
        if (
            not predictors
            and response
            and (recipe.shape == "long" or match_family(table, response))
        ):
            predictors = (response,)  # one series can only explain its own future
            if "next_period" not in given and not recipe.lags:
                recipe = replace(recipe, next_period=True)
    return replace(recipe, predictors=predictors, response=response)


def _likeliest(responses: Collection[str]) -> str:
    named = [name for name in responses if _RESPONSE_NAME.search(bare(name))]
    return named[0] if named else [*responses][-1] if responses else ""


def _alike_families(table: Table) -> tuple[str, ...]:
    """The largest family, and those with much the same positions."""
    families = find_families(table)
    if not families:
        return ()
    positions = families[0].columns.keys()
    alike = [f for f in families if len(f.columns.keys() & positions) >= 0.8 * len(positions)]
    order = {name: j for j, name in enumerate(table.columns)}
    return tuple(f.name for f in sorted(alike, key=lambda f: order[next(iter(f.columns.values()))]))

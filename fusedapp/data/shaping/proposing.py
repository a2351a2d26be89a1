"""The question that a file's owner most likely has, for a page to offer.

It turns on names and values, so it is only ever offered. `guessing` is what a program gets.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping import guessing, roles
from fusedapp.data.shaping.air_quality import is_air_quality
from fusedapp.data.shaping.build import guess_recipe
from fusedapp.data.shaping.covariates import KNOTS_A_YEAR
from fusedapp.data.shaping.families import Family, find_families
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.alignment import their_timeline
from fusedapp.data.shaping.steps.carrying import own_name
from fusedapp.data.shaping.steps.further import further_columns
from fusedapp.data.shaping.steps.outcome import worded_columns
from fusedapp.data.shaping.steps.partners import second_time
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.cycles import CYCLES, DAY, month_number, weekday
from fusedapp.data.times.meaning import calendar_months, is_series, names_months
from fusedapp.data.times.spacing import months_in
from fusedapp.data.times.time_columns import year_column
from fusedapp.data.times.times import Times
from fusedapp.names import match

Choices = dict[str, Any]

# The Recipe fields that are proposed. Accepting a question makes them the user's own.
PROPOSED = (
    *("response", "predictors", "site", "each_record", "cycle", "lags", "lag_step", "before"),
    *("next_period", "response_kind", "aggregate", "exposure", "covariates"),
)
# Two summers of a tree's growth, from monthly weather.
GROWING_SEASONS = {"lags": (0, 15), "before": "09-30"}
_DATES_A_SEASON = 5  # with fewer, the trend has too few knots to follow the seasons
_STEPS_A_LAG = 7  # that a series must have
_ROWS_OF_A_SITE = 10  # with fewer, its rows are records and no series
_MOST_SITE_LEVELS = 100  # that are worth a covariate each
_LARGE_COUNT = 1000  # counts that average more are as good as numbers
_DAYS_FOR_RECORDS, _MANY_RECORDS = 150, 300


def plain_guess(table: Table, chosen: Mapping[str, Any]) -> Recipe:
    """By the layout alone. A link that names no question means this one."""
    recipe = guess_recipe(table, **chosen)
    if chosen.get("cycle") or chosen.get("lags"):
        return recipe
    groups = guessing.groups_for_records(table, recipe)
    return guess_recipe(table, **{**chosen, **groups}) if groups else recipe


def propose(table: Table, chosen: Mapping[str, Any]) -> Recipe:
    """The chosen Recipe fields, and the likeliest value for each that is absent or None.

    The response or the predictors are left empty where they must be in another file.
    """
    given = {name: value for name, value in chosen.items() if value is not None}
    if is_air_quality(table):
        return guess_recipe(table, **given)
    choices = _layout(table, given) | given

    def so_far() -> Recipe:
        recipe = guess_recipe(table, **choices)
        return replace(recipe, response="") if choices.get("response") == "" else recipe

    parts: tuple[Callable[[Table, Recipe, Choices], Choices], ...]
    parts = (_response, _repeats, _groups, _predictors, _kind, _adjustments)
    for part in parts:
        recipe = so_far()
        arranged = guessing.with_variables(table, replace(recipe, predictors=()))
        choices = part(arranged, recipe, given) | choices
    return so_far()


def is_the_only_question(table: Table, recipe: Recipe) -> bool:
    """Curves and one thing to explain, with nothing to summarise, adjust for or count."""
    if recipe.shape != "wide" or recipe != plain_guess(table, {}):
        return False
    arranged = guessing.with_variables(table, recipe)
    has_all_curves = len(recipe.predictors) == len(_curves(arranged))
    return has_all_curves and likely_responses(arranged, recipe) == [recipe.response]


def likely_responses(table: Table, recipe: Recipe) -> list[str]:
    """Single columns that could be the response, in the file's order."""
    file = table.responses or table
    members = {name for family in _curves(file) for name in family.columns.values()}
    if recipe.shape == "long" and file is table:
        members = set()
    choices = {own_name(file, name): name for name in guessing.response_choices(table, recipe)}
    plain = [name for name in file.numeric if name in choices and name not in members]
    dated = recipe if file is table else replace(recipe, time=second_time(file, recipe), site="")
    kept = {name: choices[name] for name in roles.measures(file, dated, plain)}
    if recipe.shape == "wide" or file is not table:
        kept |= {own_name(file, name): name for name in worded_columns(table)}
    shared = table.columns if file is not table else guessing.repeated_by(table, recipe)
    own = [name for name in kept if name not in shared] or kept
    return [kept[name] for name in file.columns if name in own and name != recipe.site]


def likely_predictors(table: Table, recipe: Recipe) -> list[str]:
    """Of a long table, the likeliest first."""
    names = [*roles.measures(table, recipe, table.numeric), *further_columns(table, recipe)]
    taken = {recipe.response, recipe.exposure, *recipe.covariates}
    return roles.as_drivers(n for n in names if n not in taken and not roles.is_at_risk(n))


def in_their_roles(tables: Sequence[Table]) -> tuple[int, int | None]:
    """Of files that came together: which sets the step, and which holds the response."""

    def names(k: int) -> tuple[str, ...]:
        return tables[k].numeric[:100]

    def as_responses(k: int) -> tuple[bool, bool, bool, int]:
        has_outcome = any(map(roles.is_outcome, names(k)))
        has_driver = any(map(roles.is_driver, names(k)))
        return not _curves(tables[k]), has_outcome, not has_driver, -tables[k].frame.size

    by_size = sorted(range(len(tables)), key=lambda k: -tables[k].frame.size)
    holder = max(by_size, key=as_responses)
    if holder == by_size[0] and any(map(roles.is_driver, names(holder))):
        return holder, None
    return next(k for k in by_size if k != holder), holder


def _curves(table: Table) -> list[Family]:
    """Two or three numbered columns, such as PM10 and PM2.5, are seldom a curve."""
    return [family for family in find_families(table) if len(family.columns) > 3]


def _times(table: Table, recipe: Recipe) -> Times | None:
    """Those of the response."""
    if (theirs := table.responses) is None:
        return guessing.either_way(recipe, partial(timeline, table))
    columns = second_time(theirs, recipe)
    return guessing.either_way(recipe, lambda dated: their_timeline(theirs, dated, columns))


def _are_records(times: Times) -> bool:
    """Scattered dates, or a date in each year."""
    is_yearly = calendar_months(times) == 12 and not names_months(times)
    return times.step[0] >= DAY and (is_yearly or not is_series(times))


def _layout(table: Table, given: Choices) -> Choices:
    """Settled first, so that no proposed column changes how the file is read."""
    recipe = guess_recipe(table, **given)
    if recipe.shape == "long" and not recipe.time and "time" not in given:
        recipe = guess_recipe(table, **given, time=year_column(table))
    repeats = () if recipe.variable_column else guessing.repeated_by(table, recipe)
    if repeats and not given.keys() & {"site", "variable_column"}:
        known = levels(table, repeats[0]).names
        are_variables = any(map(roles.is_driver, known)) or len(roles.pollutants(known)) > 1
        if are_variables and len(value_choices(table, recipe)) == 1:
            recipe = guess_recipe(table, **given, variable_column=repeats[0])
    fields = ("shape", "time", "variable_column", "position_column")
    return {name: getattr(recipe, name) for name in fields}


def _response(table: Table, recipe: Recipe, given: Choices) -> Choices:
    if "response" in given:
        return {}
    taken = {*given.get("predictors", ()), *recipe.covariates, recipe.exposure}
    names = [n for n in likely_responses(table, recipe) if n not in taken]
    names = [name for name in names if not roles.is_at_risk(name)]
    letters = {name.lower() for name in names if len(name) == 1}  # among many, Y is just a code
    is_y = ("y", "Y") if len(letters - {"x"}) <= 2 else ("y",)
    if named := [name for name in names if roles.is_outcome(name) or name in is_y]:
        return {"response": named[0]}
    if table.responses is not None:
        return {"response": names[0]} if names else {}
    if recipe.shape == "wide":
        is_curves_only = not names or (recipe.variable_column and _curves(table))
        varied = [name for name in names if table.frame[name].nunique() > 2]
        return {} if is_curves_only else {"response": varied[-1] if varied else names[0]}
    if not recipe.time and len(names) == 1:
        return {"response": names[0]}
    others = [name for name in names if not roles.is_driver(name)]
    if found := roles.pollutants(others):
        usual = [name for name in found if table.frame[name].notna().mean() > 0.8]
        return {"response": (usual or found)[0]}
    is_weather = len(names) > 6 and any(map(roles.is_temperature, names))
    if others and not (is_weather and (len(others) > 3 or others[-1] != names[-1])):
        return {"response": others[-1]}  # an outcome tends to stand after what explains it
    # The weather alone. Within a day, its parts explain each other.
    is_within_days = (guessing.time_step(table, recipe) or DAY) < DAY and len(names) > 1
    warmth = [name for name in roles.as_drivers(names) if roles.is_temperature(name)]
    return {"response": warmth[0] if warmth and is_within_days else ""}


def _repeats(table: Table, recipe: Recipe, given: Choices) -> Choices:
    """What rows that share a time are: sites, or records."""
    if "site" in given:
        return {}
    columns = guessing.repeated_by(table, replace(recipe, predictors=()))
    if columns and len(table.frame) >= _ROWS_OF_A_SITE * len(levels(table, columns[0]).names):
        return {"site": columns[0]}
    times = _times(table, recipe) if recipe.shape == "long" else None
    if times is None or times.is_first.mean() > 0.9:
        return {}
    return {"each_record": True} if columns or table.responses is not None else {}


def _groups(table: Table, recipe: Recipe, given: Choices) -> Choices:
    step = guessing.time_step(table, recipe)
    if recipe.shape == "wide" or step is None or given.keys() & {"cycle", "lags"}:
        return {}
    theirs = _times(table, recipe) if table.responses is not None else None
    if theirs is not None:
        groups = guessing.groups_for_records(table, recipe)
        are_rings = table.responses and any(map(roles.is_of_tree_rings, table.responses.columns))
        if are_rings and groups.get("cycle") and months_in(step) == 1:
            return GROWING_SEASONS
        if not groups.get("lags"):
            return groups
        if step == DAY and (recipe.each_record or _are_records(theirs)):
            return _season_before(len(table.frame), len(theirs.rows))
    elif step < DAY:
        return {}
    sites = len(levels(table, recipe.site).names) if recipe.site in table.columns else 1
    last = guessing.usual_lags(recipe, step)[1]
    while last > 3 and len(table.frame) // sites < _STEPS_A_LAG * last:
        last = max(lag for lag in (3, 7, 14) if lag < last)
    is_own_past = bool(recipe.response) and not likely_predictors(table, recipe)
    return {"lags": (int(is_own_past or recipe.response in given.get("predictors", ())), last)}


def _season_before(days: int, records: int) -> Choices:
    """What is measured once, such as a chick's mass, has had months to respond."""
    reach = min(_DAYS_FOR_RECORDS, max(7, days // 10))
    if records > _MANY_RECORDS and reach == _DAYS_FOR_RECORDS:
        return {"lags": (0, reach // 7), "lag_step": 7}
    return {"lags": (0, reach)}


def _predictors(table: Table, recipe: Recipe, given: Choices) -> Choices:
    if recipe.shape == "wide" or "predictors" in given:
        return {}
    names, own = likely_predictors(table, recipe), _times(replace(table, responses=None), recipe)
    if own and table.responses is None and not table.further and _lacks_history(own, names):
        return {"predictors": (), "next_period": False}
    if own and not names and recipe.response in table.numeric:
        return {"predictors": (recipe.response,), "next_period": not recipe.lags}

    def is_thin(name: str) -> bool:
        """Often missing; or, like an hour's rain, nearly always 0."""
        if name not in table.numeric:
            return False
        values = table.frame[name]
        return values.isna().mean() > 0.2 or (not recipe.lags and (values == 0).mean() > 0.7)

    names = roles.as_drivers([name for name in names if not is_thin(name)] or names)
    second = [] if recipe.lags else [name for name in names[1:2] if not roles.is_outcome(name)]
    return {"predictors": (*names[:1], *second), "next_period": False}


def _lacks_history(times: Times, predictors: Sequence[str]) -> bool:
    """A file of records does not say what went before each."""
    return _are_records(times) or (not predictors and times.is_first.mean() < 0.9)


def _values(table: Table, recipe: Recipe) -> Floats | None:
    """Of the response, by the rows of its file. None unless it is a column of numbers."""
    file = table.responses or table
    if not recipe.response or not (name := match(own_name(file, recipe.response), file.numeric)):
        return None
    values = file.frame[name].to_numpy()
    return np.where(np.isin(values, recipe.missing), np.nan, values)


def _kind(table: Table, recipe: Recipe, given: Choices) -> Choices:
    if (values := _values(table, recipe)) is None:
        return {}
    values = values[np.isfinite(values)]
    summary = {"aggregate": "sum"} if roles.adds_up(recipe.response) else {}
    if given.keys() & {"response_kind", "exposure"} or recipe.log_response or not values.size:
        return {} if recipe.response_kind == "yes-no" else summary
    if len(np.unique(values)) == 2:
        return {"response_kind": "yes-no"}
    is_summed = recipe.shape == "long" and not (
        recipe.lags or recipe.each_record or recipe.response_file
    )
    mean = values.mean() * (len(CYCLES[recipe.cycle].groups) if is_summed else 1)
    is_named = roles.counts_events(recipe.response) and mean < _LARGE_COUNT
    if values.min() < 0 or (values % 1).any() or not (is_named or values.min() == 0 < mean < 5):
        return summary
    columns = (table.responses or table).numeric
    at_risk = [name for name in columns if roles.is_at_risk(name) and name != recipe.response]
    return {"response_kind": "count", "exposure": at_risk[0] if at_risk else ""}


def _adjustments(table: Table, recipe: Recipe, given: Choices) -> Choices:
    if "covariates" in given:
        return {}
    names = _from_the_calendar(table, recipe) if recipe.time else []
    if recipe.site in table.columns:
        sites = len(levels(table, recipe.site).names)
        names += [recipe.site] if 1 < sites <= _MOST_SITE_LEVELS else []
    return {"covariates": tuple(names)}


def _from_the_calendar(table: Table, recipe: Recipe) -> list[str]:
    """What the response moves with. A series of counts gets both, as is the custom."""
    times, values = _times(table, recipe), _values(table, recipe)
    period = CYCLES[recipe.cycle].period if recipe.shape == "long" and not recipe.lags else "day"
    if times is None or values is None or period == "year" or recipe.before:
        return []
    daily = pd.Series(values[times.rows]).groupby(times.seconds // DAY).mean().dropna()
    days, y = daily.index.to_numpy(), daily.to_numpy()
    if len(days) < 40:
        return []
    if months := calendar_months(times):
        return ["month"] if months < 12 and _moves_with(y, month_number(days) % 12) else []
    is_a_series = bool(recipe.lags) and is_series(times) and not recipe.each_record
    is_custom = recipe.response_kind == "count" and is_a_series
    seasons = (days - days[0]) * KNOTS_A_YEAR // 365
    names = []
    is_dense = len(days) >= _DATES_A_SEASON * (seasons[-1] + 1)
    if seasons[-1] >= 3 and is_dense and (is_custom or _moves_with(y, seasons)):
        names.append("trend")
        y = y - pd.Series(y).groupby(seasons).transform("mean").to_numpy()
    is_daily = period == "day" and times.step[0] <= DAY
    if is_daily and (is_custom or _moves_with(y, weekday(days))):
        names.append("weekday")
    return [name for name in names if name != "trend" or not match(name, table.columns)]


def _moves_with(y: Floats, labels: Ints) -> bool:
    """Beyond doubt, by an F test, and by enough to matter."""
    from scipy.special import fdtrc  # slow to import

    kinds, n = len(np.unique(labels)), len(y)
    if kinds < 2 or n < 3 * kinds or not np.ptp(y):
        return False
    within = np.var(y - pd.Series(y).groupby(labels).transform("mean").to_numpy()) / np.var(y)
    ratio = (1 - within) / (kinds - 1) / max(within / (n - kinds), 1e-300)
    return bool(within < 0.98 and fdtrc(kinds - 1, n - kinds, ratio) < 0.001)

"""Say how a file was arranged, and let the user overrule each guess that it calls for."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping import guessing
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.labels import could_label, levels
from fusedapp.data.shaping.recipe import AGGREGATES, MAX_GAP, MAX_LAG, SHAPES, Recipe
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.data.times.cycles import CYCLES, DAY
from fusedapp.data.times.spacing import step_name
from fusedapp.errors import InputError
from fusedapp.names import listing, match, quote
from fusedapp.ui.explorer.controls import including, selection_controls
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data.questions import ways_with_repeats
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload, uploader
from fusedapp.words import findings

_CODES = (-200.0, -999.0, -9999.0, -99.0, 999.0, 9999.0)
_ELSEWHERE, _HERE, _LAGS = "In another file…", "In the first file…", "Lags"
_USUAL_LAGS = {"hour": 23, "day": 21, "week": 11, "month": 11}
_MOST_LEVELS = 1000


def recipe_controls(state: PageState, table: Table, recipe: Recipe, data: Dataset | None) -> None:
    arranged = guessing.with_variables(table, replace(recipe, predictors=()))
    step = guessing.time_step(table, recipe)
    st.header("Data")
    said = st.empty()  # so that the controls keep their places when there are no data
    if data is not None:
        said.caption(plain(_sentence(table, recipe, data)))
    with st.container():
        _layout_controls(state, table, arranged, recipe)
    with st.container():
        _response_controls(state, arranged, recipe)
    st.multiselect(
        "Predictors",
        including(guessing.predictor_choices(arranged, recipe), *recipe.predictors),
        select_all=False,
        **state.bind("predictors", recipe.predictors),
    )
    with st.container():
        if recipe.shape == "long":
            _group_controls(state, recipe, step)
    selection_controls(state, arranged, recipe)
    with st.expander("Time and rows", expanded=recipe.shape == "long" and step is None):
        _time_controls(state, table, recipe, step)
        _filter_controls(state, table, recipe)
    with st.expander("Gaps and transformations"):
        _finer_controls(state, recipe)


def _sentence(table: Table, recipe: Recipe, data: Dataset) -> str:
    each = [f"time ({listing(recipe.time)})"] * bool(recipe.time)
    each += [f"site ({quote(recipe.site)})"] * bool(recipe.site)
    each += [f"variable ({quote(recipe.variable_column)})"] * bool(recipe.variable_column)
    layout = f"a row for each {findings.listed(each) or 'observation'}"
    source = f" from {recipe.response_file}" * bool(recipe.response_file)
    return (
        f"Read as {'a column for each sample' if table.read_as.transpose else layout}. "
        f"Explaining {data.response}{source} by {', '.join(data.variables)} in {data.g} groups, "
        f"{data.span(0, data.g)}: {findings.kept(data)}."
    )


def _layout_controls(state: PageState, table: Table, arranged: Table, recipe: Recipe) -> None:
    # A file with times and no numbered columns can only be long, and the reverse only wide.
    is_wide = recipe.shape == "wide" or any(len(f.columns) > 2 for f in find_families(arranged))
    if state["shape"] or bool(recipe.time) == is_wide:
        reset = dict.fromkeys(("predictors", "lags", "groups"))
        st.radio(
            "Shape",
            SHAPES,
            format_func=str.capitalize,
            horizontal=True,
            help="Long has a row for each time stamp, wide a row for each observation.",
            **state.bind("shape", recipe.shape, lambda shape: reset | {"shape": shape}),
        )
    repeats = (recipe.site,) if recipe.site else guessing.repeated_by(arranged, recipe)
    for column in dict.fromkeys(filter(None, (recipe.variable_column, *repeats[:1]))):
        ways = ways_with_repeats(table, recipe, column)
        site, *_, pooled = ways
        now = site if column == recipe.site else pooled if state["site"] == "" else None
        now = list(ways)[1] if column == recipe.variable_column else now
        if now:  # until then, the page is asking
            bound = state.bind(f"rows.{column}", now, ways.__getitem__)
            st.selectbox(plain(f"Rows that differ in {quote(column)}"), ways, **bound)
    if recipe.variable_column and len(choices := value_choices(table, recipe)) != 1:
        bound = state.bind("value_column", recipe.value_column or None)
        options = including(choices or table.numeric, *filter(None, [recipe.value_column]))
        st.selectbox("Their values are in", options, index=None, **bound)


def _response_controls(state: PageState, table: Table, recipe: Recipe) -> None:
    def chosen(name: str) -> dict[str, Any]:
        if name == _ELSEWHERE:
            return {"wants_responses": True}
        if name == _HERE:
            return {"response": None, "response_file": "", "wants_responses": None}
        return {"response": name, "wants_responses": None}

    def received(upload: Upload) -> None:
        forgotten = dict.fromkeys(["response_file", "wants_responses"])
        # A settings file may have named the response already.
        forgotten |= {} if is_awaited else {"response": None}
        state.update(forgotten | {"responses": upload})

    is_awaited = bool(recipe.response_file) and table.responses is None
    is_asking = state["wants_responses"] or is_awaited or not recipe.response
    others = [_ELSEWHERE, *[_HERE] * bool(recipe.response_file)]
    choices = including(guessing.response_choices(table, recipe), recipe.response or _ELSEWHERE)
    st.selectbox(
        "Response",
        including(choices[:20], *others, *choices),
        **state.bind("response", _ELSEWHERE if is_asking else recipe.response, chosen),
    )
    if is_asking:
        uploader("The file of responses", "responses", received)
    is_family = match_family(table, recipe.response) and not match(recipe.response, table.columns)
    if (recipe.shape == "long" and not recipe.lags) or is_family:
        st.selectbox(
            "Summarised by its",
            AGGREGATES,
            format_func=AGGREGATES.__getitem__,
            **state.bind("aggregate", recipe.aggregate),
        )


def _group_controls(state: PageState, recipe: Recipe, step: int | None) -> None:
    unit = step_name(step or DAY)

    def chosen(name: str) -> dict[str, Any]:
        lags = (int(recipe.response in recipe.predictors), _USUAL_LAGS.get(unit, 7))
        choice = {"lags": lags} if name == _LAGS else {"cycle": name, "lags": None}
        return choice | {"groups": None, "next_period": None}

    # A cycle needs two rows to a period.
    cycles = [k for k, c in CYCLES.items() if 2 * (step or 0) <= c.seconds * len(c.groups)]
    st.selectbox(
        "Groups",
        including([*cycles, _LAGS], *[recipe.cycle] * (not recipe.lags)),
        format_func=lambda name: CYCLES[name].title if name in CYCLES else f"Lags, in {unit}s",
        **state.bind("cycle", _LAGS if recipe.lags else recipe.cycle, chosen),
    )
    if recipe.lags:
        (first, last), (left, right) = recipe.lags, st.columns(2)
        bound = state.bind("first_lag", first, lambda lag: {"lags": (lag, last)})
        left.number_input("First lag", 0, last - 1, **bound)
        bound = state.bind("last_lag", last, lambda lag: {"lags": (first, lag)})
        right.number_input("Last lag", first + 1, MAX_LAG, **bound)


def _time_controls(state: PageState, table: Table, recipe: Recipe, step: int | None) -> None:
    st.multiselect(
        "Time columns",
        including(table.columns, *recipe.time),
        placeholder="None",
        select_all=False,
        help="A time stamp; a date and an hour; year, month, day and hour; or year and week.",
        **state.bind("time", recipe.time),
    )
    if recipe.hour_ending or (step or DAY) < DAY:
        st.toggle(
            "Hour-ending stamps",
            help="01:00 names the interval that ends then, and 00:00 the last of the day before.",
            **state.bind("hour_ending", recipe.hour_ending),
        )
    if recipe.day_first is not None or any(name not in table.numeric for name in recipe.time):
        orders = {"Detect": None, "1 February": True, "2 January": False}
        shown = next(words for words, value in orders.items() if value is recipe.day_first)
        bound = state.bind("day_first", shown, lambda words: {"day_first": orders[words]})
        st.selectbox("01/02 is", orders, **bound)


def _filter_controls(state: PageState, table: Table, recipe: Recipe) -> None:
    def labels() -> list[str]:
        members = {name for family in find_families(table) for name in family.columns.values()}
        columns = [name for name in table.columns if name not in members][:100]
        columns = [name for name in columns if could_label(table, name)]
        return [name for name in columns if 1 < table.frame[name].nunique() <= _MOST_LEVELS]

    rules = dict(recipe.where)
    columns = [n for n in table.memory.recall("labels", labels) if n not in recipe.time]
    filtered = including(rules, *state["filtered"] or ())
    if not columns and not filtered:
        return

    def store(kept: dict[str, tuple[str, ...]]) -> dict[str, Any]:
        return {"where": tuple(rule for rule in kept.items() if rule[1]), "filtered": tuple(kept)}

    st.multiselect(
        "Keep rows by",
        including(columns, *filtered),
        placeholder="All rows",
        select_all=False,
        **state.bind("filtered", filtered, lambda ns: store({n: rules.get(n, ()) for n in ns})),
    )
    shown = {name: rules.get(name, ()) for name in filtered}
    for name, values in shown.items():
        known = levels(table, name, any_case=False).names if name in table.columns else ()
        st.multiselect(
            plain(name),
            including(known, *values),
            placeholder="Any",
            select_all=False,
            **state.bind(f"where.{name}", values, lambda kept, n=name: store(shown | {n: kept})),  # type: ignore[misc]
        )


def _finer_controls(state: PageState, recipe: Recipe) -> None:
    st.number_input(
        "Interpolate gaps of up to",
        0,
        MAX_GAP,
        help="In groups, and in the predictors only. At 0, incomplete observations are left out.",
        **state.bind("max_gap", recipe.max_gap),
    )
    codes = [f"{code:.15g}" for code in recipe.missing]
    st.multiselect(
        "Numbers that mean “missing”",
        including((f"{code:g}" for code in _CODES), *codes),
        accept_new_options=True,
        placeholder="None",
        select_all=False,
        **state.bind("missing", tuple(codes), _checked("missing")),
    )
    if not recipe.lags:
        shown = "-".join(f"{end:.10g}" for end in recipe.groups or ())
        st.text_input(
            "Only the groups",
            placeholder="All",
            help="The first and last, in the file's own numbers: 7-17, Apr-Sep or 1100-1600.",
            **state.bind("groups", shown, _checked("groups")),
        )
    if recipe.shape == "wide" or recipe.preprocess:
        ways = {"": "None", "snv": "SNV", "derivative": "First derivative"}
        bound = state.bind("preprocess", recipe.preprocess)
        st.selectbox("Preprocess each curve", ways, format_func=ways.__getitem__, **bound)
    st.toggle("Logarithm of the response", **state.bind("log_response", recipe.log_response))
    if recipe.next_period or (recipe.time and not recipe.lags):
        st.toggle("Next period's response", **state.bind("next_period", recipe.next_period))


def _checked(name: str) -> Callable[[Any], dict[str, Any]]:
    def store(typed: Any) -> dict[str, Any]:
        try:
            return {name: getattr(Recipe.from_dict({name: typed or None}), name)}
        except InputError as error:
            st.toast(plain(str(error)))
            return {}

    return store

"""Say how a file was arranged, and let the user overrule each guess that it calls for."""

from dataclasses import replace
from typing import Any

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping import guessing
from fusedapp.data.shaping.families import find_families, match_family
from fusedapp.data.shaping.labels import could_label, levels
from fusedapp.data.shaping.recipe import AGGREGATES, MAX_GAP, SHAPES, Recipe
from fusedapp.data.shaping.steps.outcome import worded_columns
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.time_columns import is_universal
from fusedapp.names import listing, match, quote
from fusedapp.ui.explorer.controls import including, selection_controls
from fusedapp.ui.messages import plain
from fusedapp.ui.pages.your_data import other_files
from fusedapp.ui.pages.your_data.kind_controls import for_another_response, kind_controls
from fusedapp.ui.pages.your_data.lag_controls import NO_LAGS, group_controls
from fusedapp.ui.pages.your_data.questions import (
    EACH_ROW,
    NEW_COLUMNS,
    checked,
    ways_with_repeats,
    zone_control,
)
from fusedapp.ui.state import PageState
from fusedapp.ui.uploads import Upload, uploader
from fusedapp.words import findings

_CODES = (-200.0, -999.0, -9999.0, -99.0, 999.0, 9999.0)
_ELSEWHERE, _HERE = "In another file…", "In the first file…"
_MOST_LEVELS = 1000


def recipe_controls(state: PageState, table: Table, recipe: Recipe, data: Dataset | None) -> None:
    arranged = guessing.with_variables(table, replace(recipe, predictors=()))
    step = guessing.time_step(table, recipe)
    st.header("Data")
    said = st.empty()  # so that the controls keep their places when there are no data
    if data is not None:
        example = plain(f"For example: {data._origin.worked_row}.")
        said.caption(f"{plain(_sentence(table, recipe, data))}\n\n{example}")
    with st.container():
        _layout_controls(state, table, arranged, recipe)
    with st.container():
        _response_controls(state, arranged, recipe)
    with st.container():
        kind_controls(state, arranged, recipe, data)
    with st.container():
        _predictor_controls(state, arranged, recipe)
    with st.container():
        if recipe.shape == "long":
            group_controls(state, recipe, step, data)
    selection_controls(state, arranged, recipe, by_month=True)
    with st.expander("Time and rows", expanded=recipe.shape == "long" and step is None):
        _time_controls(state, table, recipe, step)
        _filter_controls(state, table, recipe)
    with st.expander("Gaps and transformations"):
        _finer_controls(state, recipe)


def _sentence(table: Table, recipe: Recipe, data: Dataset) -> str:
    each = [f"time ({listing(recipe.time)})"] * bool(recipe.time)
    each += [f"site ({quote(recipe.site)})"] * bool(recipe.site)
    each += [f"variable ({quote(recipe.variable_column)})"] * bool(recipe.variable_column)
    if recipe.position_column:
        each = ["subject", f"position ({quote(recipe.position_column)})"]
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
    if recipe.position_column or not (recipe.time or is_wide):
        st.selectbox(
            "Positions are in",
            including(table.columns, *filter(None, [recipe.position_column])),
            index=None,
            placeholder="No column",
            help="For a file with a row for each subject and position, such as a wavelength.",
            **state.bind(
                "position_column",
                recipe.position_column or None,
                lambda name: NEW_COLUMNS | {"position_column": name or "", "time": None},
            ),
        )
    if not recipe.position_column and (state["shape"] or bool(recipe.time) == is_wide):
        reset = NO_LAGS | dict.fromkeys(("predictors", "groups"))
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
        now = EACH_ROW if recipe.each_record and not recipe.site and EACH_ROW in ways else now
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
            here = {"response": None, "response_file": "", "wants_responses": None}
            return for_another_response(state, recipe) | here
        return for_another_response(state, recipe) | {"response": name, "wants_responses": None}

    def received(upload: Upload) -> None:
        forgotten = dict.fromkeys(["response_file", "wants_responses"])
        if not is_awaited:  # or a settings file has chosen these
            forgotten |= dict.fromkeys(["response", "response_ending", "each_record"])
            forgotten |= for_another_response(state, recipe)
        state.update(forgotten | {"responses": upload})

    is_awaited = bool(recipe.response_file) and table.responses is None
    is_asking = state["wants_responses"] or is_awaited or not recipe.response
    others = [_ELSEWHERE, *[_HERE] * bool(recipe.response_file)]
    choices = [*guessing.response_choices(table, recipe)]
    # Ahead of a wide file's many numbered columns.
    choices[5:5] = table.memory.recall(("worded", table.responses), lambda: worded_columns(table))
    choices = including(choices, recipe.response or _ELSEWHERE)
    for sheet in other_files.response_tables(state, table) if table.responses else ():
        choices = including(
            choices, *guessing.response_choices(replace(table, responses=sheet), recipe)
        )
    st.selectbox(
        "Response",
        including(choices[:20], *others, *choices),
        **state.bind("response", _ELSEWHERE if is_asking else recipe.response, chosen),
    )
    if is_asking:
        uploader("The file of responses", "responses", received)
    if recipe.each_record is not None and (recipe.response_file or state["site"] is None):
        st.toggle("Each record is an observation", **state.bind("each_record", recipe.each_record))
    is_family = match_family(table, recipe.response) and not match(recipe.response, table.columns)
    is_pooled = not recipe.lags or recipe.each_record is False
    if (recipe.shape == "long" and is_pooled and not recipe.each_record) or is_family:
        st.selectbox(
            "Summarised by its",
            AGGREGATES,
            format_func=AGGREGATES.__getitem__,
            **state.bind("aggregate", recipe.aggregate),
        )


def _predictor_controls(state: PageState, table: Table, recipe: Recipe) -> None:
    def chosen(names: tuple[str, ...]) -> dict[str, Any]:
        if _ELSEWHERE in names:
            return {"wants_further": True}
        return {"predictors": names, "bends": tuple(b for b in recipe.bends if b[0] in names)}

    st.multiselect(
        "Predictors",
        including(guessing.predictor_choices(table, recipe), *recipe.predictors, _ELSEWHERE),
        select_all=False,
        **state.bind("predictors", recipe.predictors, chosen),
    )
    other_files.further_controls(state, recipe)
    if recipe.bends or not recipe.preprocess:
        _bend_controls(state, recipe)


def _bend_controls(state: PageState, recipe: Recipe) -> None:
    bends = dict(recipe.bends)
    st.multiselect(
        "Let bend",
        including(recipe.predictors, *bends),
        placeholder="None: straight lines",
        select_all=False,
        help="Gives a predictor one slope below a value and another above, as for cold and heat.",
        **state.bind(
            "bends", tuple(bends), lambda names: {"bends": tuple((n, bends.get(n)) for n in names)}
        ),
    )
    for name, at in bends.items():
        st.text_input(
            plain(f"{name} bends at"),
            placeholder="Chosen from the data",
            **state.bind(
                f"bend.{name}",
                ", ".join(f"{value:.10g}" for value in at or ()),
                lambda typed, name=name: checked("bends")(bends | {name: typed}),  # type: ignore[misc]
            ),
        )


def _time_controls(state: PageState, table: Table, recipe: Recipe, step: int | None) -> None:
    st.multiselect(
        "Time columns",
        including(table.columns, *recipe.time),
        placeholder="None",
        select_all=False,
        help="A time stamp; a date and an hour; year, month, day and hour; or year and week.",
        **state.bind("time", recipe.time),
    )
    has_hours = (step or DAY) < DAY
    if recipe.hour_ending is not None or has_hours:
        st.toggle(
            "Hour-ending stamps" if has_hours else "Each date closes its week",
            help="01:00 names the interval that ends then, and 00:00 the last of the day before."
            if has_hours
            else None,
            **state.bind("hour_ending", bool(recipe.hour_ending)),
        )
    if recipe.response_file or recipe.with_files:
        ends = {"Detect": None, "Starts": False, "Ends": True}
        shown = next(words for words, value in ends.items() if value is recipe.response_ending)
        bound = state.bind("response_ending", shown, lambda words: {"response_ending": ends[words]})
        st.selectbox("The other file's stamps name", ends, **bound)
    if recipe.zone or (
        has_hours and any(is_universal(table, n) for n in recipe.time if n in table.columns)
    ):
        zone_control(state, recipe.zone)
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
        **state.bind("missing", tuple(codes), checked("missing")),
    )
    if not recipe.lags:
        shown = "-".join(f"{end:.10g}" for end in recipe.groups or ())
        st.text_input(
            "Only the groups",
            placeholder="All",
            help="The first and last, in the file's own numbers: 7-17, Apr-Sep or 1100-1600.",
            **state.bind("groups", shown, checked("groups")),
        )
    if recipe.shape == "wide" or recipe.preprocess:
        ways = {"": "None", "snv": "SNV", "derivative": "First derivative"}
        bound = state.bind("preprocess", recipe.preprocess)
        st.selectbox("Preprocess each curve", ways, format_func=ways.__getitem__, **bound)
    if recipe.response_kind == "number" or recipe.log_response:
        st.toggle(
            "Logarithm of the response",
            help="The fits then predict medians, and not means.",
            **state.bind("log_response", recipe.log_response),
        )
    if recipe.next_period or (recipe.time and not recipe.lags):
        st.toggle("Next period's response", **state.bind("next_period", recipe.next_period))

"""Show what was guessed about a file, and let the user overrule each guess."""

from typing import Any

import streamlit as st

from fusedapp.analysis import findings
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.build import predictor_choices
from fusedapp.data.shaping.recipe import AGGREGATES, MAX_GAP, SHAPES, Recipe
from fusedapp.data.times.cycles import CYCLES
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.messages import plain
from fusedapp.ui.state import PageState

_SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "spaces"}
_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "gbk", "big5", "cp932", "cp949")
_CODES = (-200.0, -999.0, -9999.0, -99.0, 999.0, 9999.0)
_PREVIEW_COLUMNS = 30


def preview(table: Table) -> None:
    st.dataframe(table.frame.iloc[:3, :_PREVIEW_COLUMNS], hide_index=True, row_height=26, width=600)
    st.caption(f"{len(table.frame):,} rows and {len(table.columns):,} columns.")


def recipe_controls(state: PageState, table: Table, recipe: Recipe, data: Dataset | None) -> None:
    is_long = recipe.shape == "long"
    st.header("Data")
    said = st.empty()  # so that the controls keep their places when there are no data
    if data is not None:
        said.caption(
            plain(
                f"Explaining {data.response} by {', '.join(data.variables)} in {data.g} groups, "
                f"{data.span(0, data.g)}: {findings.kept(data)}."
            )
        )
    st.radio(
        "Shape",
        SHAPES,
        format_func=str.capitalize,
        horizontal=True,
        help="Long has a row for each time stamp, wide a row for each observation.",
        **state.bind("shape", recipe.shape, lambda shape: {"shape": shape, "predictors": None}),
    )
    st.selectbox(
        "Response",
        including(table.numeric, recipe.response),
        **state.bind("response", recipe.response),
    )
    if is_long:
        st.selectbox(
            "Summarised by its",
            AGGREGATES,
            format_func=AGGREGATES.__getitem__,
            **state.bind("aggregate", recipe.aggregate),
        )
    # In a wide file without numbered columns, plain columns can be the groups.
    choices = predictor_choices(table, recipe.shape) or table.numeric
    st.multiselect(
        "Predictors",
        including(choices, *recipe.predictors),
        select_all=False,
        **state.bind("predictors", recipe.predictors),
    )
    st.multiselect(
        "Time columns",
        including(table.columns, *recipe.time),
        placeholder="None",
        select_all=False,
        help="A time stamp; a date and an hour; or year, month, day and hour.",
        **state.bind("time", recipe.time),
    )
    if is_long:
        st.selectbox(
            "Groups",
            CYCLES,
            format_func=lambda name: CYCLES[name].title,
            **state.bind("cycle", recipe.cycle),
        )
    with st.expander("Gaps, dates and lags"):
        _finer_controls(state, recipe)


def _finer_controls(state: PageState, recipe: Recipe) -> None:
    st.toggle("Next period's response", **state.bind("next_period", recipe.next_period))
    st.number_input(
        "Interpolate gaps of up to",
        0,
        MAX_GAP,
        help="In groups, and in the predictors only. At 0, incomplete periods are left out.",
        **state.bind("max_gap", recipe.max_gap),
    )
    codes = [f"{code:.15g}" for code in recipe.missing]
    st.multiselect(
        "Numbers that mean “missing”",
        including((f"{code:g}" for code in _CODES), *codes),
        accept_new_options=True,
        placeholder="None",
        select_all=False,
        **state.bind("missing", tuple(codes), _numbers_only),
    )
    orders = {"Detect": None, "1 February": True, "2 January": False}
    shown = next(words for words, value in orders.items() if value is recipe.day_first)
    st.selectbox(
        "01/02 is", orders, **state.bind("day_first", shown, lambda w: {"day_first": orders[w]})
    )


def _numbers_only(codes: tuple[str, ...]) -> dict[str, Any]:
    try:
        return {"missing": Recipe(missing=codes).missing}  # type: ignore[arg-type]
    except ValueError as error:
        st.toast(plain(str(error)))
        return {}


def reading_controls(state: PageState, table: Table | None) -> None:
    """These show even when the file could not be read, since they may be the cure."""

    def overrule(name: str, label: str, options: dict[str, str]) -> None:
        found = getattr(table.read_as, name) if table else None
        st.selectbox(
            label,
            including(options, *filter(None, [state[name]])),
            index=None,
            format_func=lambda value: options.get(value, value),
            placeholder=f"Detected: {options.get(found, found)}" if found else "Detect",
            **state.bind(name),
        )

    overrule("encoding", "Encoding", {name: name for name in _ENCODINGS})
    overrule("separator", "Separator", _SEPARATORS)
    overrule("decimal", "Decimal mark", {".": "point", ",": "comma"})
    st.number_input(
        "Line of the column names", 1, value=None, placeholder="Detect", **state.bind("header_line")
    )
    for name, label in (("sheet", "Sheet"), ("member", "File in the zip")):
        names = getattr(table, f"{name}s", ())
        if len(names) > 1 or state[name]:
            overrule(name, label, {each: each for each in names})

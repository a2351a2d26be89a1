"""Which columns give the time, and what shape the table has."""

import streamlit as st

from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.families import find_families
from fusedapp.data.shaping.recipe import SHAPES, Recipe
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.time_columns import is_universal
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.questions import zone_control
from fusedapp.ui.pages.your_data.row_controls import NEW_COLUMNS, way_controls
from fusedapp.ui.state import PageState

NO_LAGS = dict.fromkeys(("lags", "before", "after", "lag_step", "working_days"))


def layout_controls(draft: Draft) -> None:
    _time_controls(draft.state, draft.table, draft.recipe, draft.step)
    _shape_controls(draft)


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
        label = "The other file's stamps name"
        _detected_or(state, recipe, "response_ending", label, {"Starts": False, "Ends": True})
    if recipe.zone or (
        has_hours and any(is_universal(table, n) for n in recipe.time if n in table.columns)
    ):
        zone_control(state, recipe.zone)
    if recipe.day_first is not None or any(name not in table.numeric for name in recipe.time):
        _detected_or(
            state, recipe, "day_first", "01/02 is", {"1 February": True, "2 January": False}
        )


def _detected_or(
    state: PageState, recipe: Recipe, name: str, label: str, told: dict[str, bool]
) -> None:
    values = {"Detect": None, **told}
    shown = next(words for words, value in values.items() if value is getattr(recipe, name))
    st.selectbox(label, values, **state.bind(name, shown, lambda words: {name: values[words]}))


def _shape_controls(draft: Draft) -> None:
    state, table, recipe = draft.state, draft.table, draft.recipe
    # A file with times and no numbered columns can only be long, and the reverse only wide.
    is_wide = recipe.shape == "wide" or any(
        len(f.columns) > 2 for f in find_families(draft.arranged)
    )
    if recipe.position_column or not (recipe.time or is_wide):
        st.selectbox(
            "Positions are in",
            including(table.columns, recipe.position_column),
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
    if recipe.variable_column:
        way_controls(draft, recipe.variable_column)
    if recipe.variable_column and len(choices := value_choices(table, recipe)) != 1:
        bound = state.bind("value_column", recipe.value_column or None)
        options = including(choices or table.numeric, recipe.value_column)
        st.selectbox("Their values are in", options, index=None, **bound)

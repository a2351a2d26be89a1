"""“More”: the rarer choices, and how the file was read."""

from functools import partial

import streamlit as st

from fusedapp.data.shaping.recipe import MAX_GAP, Recipe
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.pages.your_data.draft import Draft
from fusedapp.ui.pages.your_data.file_controls import reading_controls
from fusedapp.ui.pages.your_data.layout_controls import layout_controls
from fusedapp.ui.pages.your_data.questions import checked
from fusedapp.ui.pages.your_data.row_controls import row_controls
from fusedapp.ui.state import PageState

_CODES = (-200.0, -999.0, -9999.0, -99.0, 999.0, 9999.0)


def more_controls(draft: Draft) -> None:
    sections = {
        "Rows": partial(row_controls, draft),
        "Values": partial(_value_controls, draft.state, draft.recipe),
        "Time and layout": partial(layout_controls, draft),
        "How it is read": partial(reading_controls, draft.state, draft.table),
    }
    if not draft.has_an_order:  # they are then needed, and stand in the sentence
        del sections["Time and layout"]
    for tab, controls in zip(st.tabs(list(sections)), sections.values(), strict=True):
        with tab:
            controls()


def _value_controls(state: PageState, recipe: Recipe) -> None:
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
    if recipe.response_kind == "number" or recipe.log_response:
        st.toggle(
            "Logarithm of the response",
            help="The fits then predict medians, and not means.",
            **state.bind("log_response", recipe.log_response),
        )
    if recipe.next_period or (recipe.time and not recipe.lags):
        st.toggle("Next period's response", **state.bind("next_period", recipe.next_period))

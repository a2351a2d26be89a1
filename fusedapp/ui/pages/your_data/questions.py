"""Ask what only the file's owner knows, with a button for each answer."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.guessing import repeated_by, with_variables
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.names import listing, quote
from fusedapp.ui.messages import advice, plain
from fusedapp.ui.state import PageState

_NEW_COLUMNS = dict.fromkeys(("shape", "predictors", "response", "covariates", "next_period"))


def ask(state: PageState, question: str, answers: Mapping[str, Mapping[str, Any]]) -> None:
    st.info(advice(question), icon=":material/help:")
    with st.container(horizontal=True):
        for words, values in answers.items():
            st.button(plain(words), on_click=state.update, args=(values,))


def about_repeats(state: PageState, table: Table, recipe: Recipe) -> bool:
    """Whether there was anything to ask."""
    arranged = with_variables(table, recipe)
    if not (columns := repeated_by(arranged, recipe)):
        return False
    known = levels(arranged, columns[0]).names
    ask(
        state,
        f"Several rows have the same time, and differ in {quote(columns[0])}: "
        f"{listing(known, 4)}. What should be done with them?",
        ways_with_repeats(table, recipe, columns[0], known[0]),
    )
    return True


def ways_with_repeats(
    table: Table, recipe: Recipe, column: str, one: str | None = None
) -> dict[str, dict[str, Any]]:
    """In words, and as the values that each sets."""
    is_spread = recipe.variable_column == column
    undone = {"variable_column": "", "value_column": None} | _NEW_COLUMNS if is_spread else {}
    ways: dict[str, dict[str, Any]] = {"Treat each as a site": undone | {"site": column}}
    if one is not None:
        ways[f"Keep only {quote(one)}"] = {"where": (*recipe.where, (column, (one,)))}
    if is_spread or (not recipe.variable_column and len(value_choices(table, recipe)) == 1):
        ways["Treat each as a variable"] = _NEW_COLUMNS | {"variable_column": column, "site": None}
    pooled = "Average them" if recipe.shape == "long" else "Pool them"
    return ways | {pooled: undone | {"site": ""}}

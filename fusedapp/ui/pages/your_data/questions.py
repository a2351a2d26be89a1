"""Ask what only the file's owner knows, with a button for each answer."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.guessing import repeated_by, with_variables
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.steps.spreading import value_choices
from fusedapp.data.times.zones import SAME, zone_names
from fusedapp.errors import InputError
from fusedapp.names import listing, quote
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.messages import advice, plain
from fusedapp.ui.state import PageState

NEW_COLUMNS = dict.fromkeys(
    ("shape", "predictors", "response", "covariates", "next_period", "exposure", "bends")
)

EACH_ROW = "Treat each row as an observation"


def ask(state: PageState, question: str, answers: Mapping[str, Mapping[str, Any]]) -> None:
    st.info(advice(question), icon=":material/help:")
    with st.container(horizontal=True):
        for words, values in answers.items():
            st.button(plain(words), on_click=state.update, args=(values,))
    if any("zone" in values for values in answers.values()):
        zone_control(state, "", "asked_zone")


def zone_control(state: PageState, zone: str, name: str = "zone") -> None:
    st.selectbox(
        "Time zone",
        including(zone_names().values(), *filter(None, [zone])),
        index=None,
        placeholder="As written",
        format_func=lambda name: "One clock in all the files" if name == SAME else name,
        help="Stamps that state no zone are in this one, and those in UTC are converted to it.",
        width=300,
        **state.bind(name, zone or None, lambda chosen: {"zone": chosen}),
    )


def checked(name: str) -> Callable[[Any], dict[str, Any]]:
    """Stores what was typed as the Recipe has it, or says what is wrong with it."""

    def store(typed: Any) -> dict[str, Any]:
        try:
            return {name: getattr(Recipe.from_dict({name: typed or None}), name)}
        except InputError as error:
            st.toast(plain(str(error)))
            return {}

    return store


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
    undone = {"variable_column": "", "value_column": None} | NEW_COLUMNS if is_spread else {}
    ways: dict[str, dict[str, Any]] = {"Treat each as a site": undone | {"site": column}}
    if one is not None:
        ways[f"Keep only {quote(one)}"] = {"where": (*recipe.where, (column, (one,)))}
    if is_spread or (not recipe.variable_column and len(value_choices(table, recipe)) == 1):
        ways["Treat each as a variable"] = NEW_COLUMNS | {"variable_column": column, "site": None}
    pooled = "Average them" if recipe.shape == "long" else "Pool them"
    if recipe.shape == "wide" or recipe.response_file or is_spread:
        return ways | {pooled: undone | {"site": ""}}
    ways["Treat each as a site"]["each_record"] = None
    ways[EACH_ROW] = {"site": "", "each_record": True}
    return ways | {pooled: {"site": "", "each_record": False}}

"""Ask what only the file's owner knows, with a button for each answer."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st

from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.times.zones import SAME, zone_names
from fusedapp.errors import InputError
from fusedapp.ui.explorer.controls import including
from fusedapp.ui.messages import advice, explained, plain
from fusedapp.ui.state import PageState


def ask(state: PageState, question: str, answers: Mapping[str, Mapping[str, Any]]) -> None:
    st.info(advice(question), icon=":material/help:")
    with st.container(horizontal=True):
        for words, values in answers.items():
            st.button(plain(words), on_click=state.update, args=(values,))
    if any("zone" in values for values in answers.values()):
        zone_control(state, "", "asked_zone")


@contextmanager
def asking(state: PageState) -> Iterator[None]:
    """Input with two readings ends the block with a question, and bad input with its message."""
    with explained():
        try:
            yield
        except AmbiguousInputError as doubt:
            answers = {words: {doubt.option: value} for words, value in doubt.choices.items()}
            ask(state, str(doubt), answers)


def zone_control(state: PageState, zone: str, name: str = "zone") -> None:
    st.selectbox(
        "Time zone",
        including(zone_names().values(), zone),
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

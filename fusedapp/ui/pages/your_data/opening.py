"""The page's state, and what opens and closes an analysis: files, an example, or settings."""

from dataclasses import asdict, fields
from typing import Any

import streamlit as st

from fusedapp.data.reading.table import ReadOptions
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.sources.examples import EXAMPLES
from fusedapp.errors import InputError
from fusedapp.export.saved import FORMAT, Saved
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.model.settings import TUNED
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.lam_controls import starting_from
from fusedapp.ui.jobs import work
from fusedapp.ui.state import MODEL, OPENS_TUNED, PageState, Parameter, one_of, switch
from fusedapp.ui.uploads import Upload

RECIPE = [field.name for field in fields(Recipe)]
READING = [field.name for field in fields(ReadOptions)]
_PARAMETERS = (
    layout.PARAMETERS
    | OPENS_TUNED
    | {
        "response_kind": Parameter(None, one_of(RESPONSE_KINDS).parse),
        "example": Parameter(None, one_of(EXAMPLES).parse),
        # A link that does not say `ask` means the fits of the plain guess, with no question.
        "ask": Parameter(True, switch(True).parse, in_links=False),
    }
)
_FILES = ("upload", "responses", "further", "arrived", "new_data")
_OF_THE_FILES = ("unasked", "loaded", "filtered", "pin", "steps", "amount_of", "problem")


def page_state() -> PageState:
    state = PageState("your_data", _PARAMETERS, [*RECIPE, *READING, "accepted"])
    is_a_link = any(map(state.link_named, _PARAMETERS))
    names_the_model = any(map(state.link_named, ["v", *MODEL]))
    if state.link_named("example") and state["example"]:
        lams = {} if names_the_model else starting_from(TUNED)
        state.update(dict.fromkeys(_FILES) | _no_choices() | lams)
    elif state.link_named("ask") and not is_open(state):
        state.update({"response_kind": None})  # it was of a question that is gone
    elif state.link_named("step") or (is_a_link and not names_the_model):
        state.update({"ask": True})  # there are no fits that it could promise
    return state


def is_open(state: PageState) -> bool:
    return bool(state["upload"] or state["example"] or state["arrived"])


def open_files(state: PageState, *uploads: Upload) -> None:
    """In place of any that are open."""
    if is_open(state) and not all(map(_is_settings, uploads)):
        close(state)
    add_files(state, *uploads)
    if not state["ask"] and not state["accepted"] and len(state["arrived"] or ()) == 1:
        state.update({"unasked": "link"})


def add_files(state: PageState, *uploads: Upload) -> None:
    """The page finds their roles, since that takes reading them."""
    state.update({"arrived": tuple(u for u in uploads if not _is_settings(u)), "problem": None})
    for upload in filter(_is_settings, uploads):
        try:
            saved = Saved.from_json(upload.content)
        except InputError as error:
            state.update({"problem": f"{upload.name}: {error}"})
        else:
            state.update(asdict(saved.settings) | values_of(saved))
            st.toast("Settings loaded.")


def values_of(saved: Saved) -> dict[str, Any]:
    """A settings file is a question that was accepted."""
    if saved.recipe is None:
        return {}
    return asdict(saved.recipe) | asdict(saved.reading) | {"accepted": True, "loaded": saved.recipe}


def open_example(state: PageState, name: str) -> None:
    close(state)
    state.update({"example": name, "ask": False})  # nothing is asked, and the link stays short


def close(state: PageState) -> None:
    """A λ is in its file's units."""
    state.update(dict.fromkeys(_FILES) | _no_choices() | starting_from(TUNED))
    state.update(state.defaults("example", "ask", "response_kind", "sparse_lam"))
    work.forget()


def _no_choices() -> dict[str, Any]:
    """But the kind of response, which a link may hold."""
    names = [*RECIPE, *READING, "accepted", *_OF_THE_FILES]
    return dict.fromkeys(name for name in names if name != "response_kind")


def _is_settings(upload: Upload) -> bool:
    start = upload.content[:200]
    return start.lstrip().startswith(b"{") and FORMAT.encode() in start

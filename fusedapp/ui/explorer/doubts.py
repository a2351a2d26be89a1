"""The doubts below the chart, and the buttons that apply their cures."""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any

import streamlit as st

from fusedapp.analysis.doubts.doubt import Doubt, Weight
from fusedapp.model.settings import Settings
from fusedapp.names import count
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain
from fusedapp.words.doubts import beside_the_headline
from fusedapp.words.headline import in_headline

_SHOWN = 3


def below(view: View) -> list[Doubt]:
    return beside_the_headline(view.doubts, view.answer)


def signpost(view: View) -> str:
    grave = [doubt for doubt in below(view) if doubt._weight < Weight.OF_FITS]
    return f"⚠ {count(len(grave), 'warning')} below" if grave else "More below"


def headline_cures(view: View) -> dict[str, Callable[[], None]]:
    """By the words of their buttons."""
    cures = {d._action: _cure(view, d) for d in (in_headline(view.answer) if view.answer else ())}
    return {action: cure for action, cure in cures.items() if cure}


def show(view: View) -> None:
    doubts = below(view)
    room = max(_SHOWN - (len(view.doubts) - len(doubts)), 1)
    for doubt in doubts[:room]:
        _one(view, doubt)
    if rest := doubts[room:]:
        with st.expander(f"{count(len(rest), 'more note')}"):
            for doubt in rest:
                _one(view, doubt)


def _one(view: View, doubt: Doubt) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if doubt._weight < Weight.OF_FITS:
            st.warning(plain(doubt.text), icon=":material/warning:")
        else:
            st.info(plain(doubt.text), icon=":material/info:")
        if cure := _cure(view, doubt):
            st.button(plain(doubt._action), key=f"cure.{doubt.text}", on_click=cure)


def _cure(view: View, doubt: Doubt) -> Callable[[], None] | None:
    """None if this page has no such setting."""
    values: dict[str, Any] = dict(doubt._change)
    if not values.keys() <= {field.name for field in fields(Settings)}:
        if view.made_by.recipe is None:
            return None
        cured = replace(view.made_by, recipe=replace(view.made_by.recipe, **values))
        known = view.values_of(cured)
        if not values.keys() <= known.keys():
            return None
        values = {name: known[name] for name in values}
    return partial(view.state.update, values) if values else None

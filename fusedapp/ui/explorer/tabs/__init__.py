"""The tabs under the profiles, each of a few sections. Only the open tab is computed."""

from collections.abc import Callable

import streamlit as st

from fusedapp.ui import components
from fusedapp.ui.explorer.tabs import (
    data,
    export,
    fit,
    new_data,
    path,
    prediction,
    segments,
    stability,
    tuning,
    what_if,
)
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import explained

# The sections' names are part of links.
_TABS: dict[str, dict[str, Callable[[View], None]]] = {
    "What matters?": {"segments": segments.show},
    "Do the fits hold up?": {"stability": stability.show, "tuning": tuning.show, "path": path.show},
    "Does it predict?": {"prediction": prediction.show, "fit": fit.show, "new_data": new_data.show},
    "What if?": {"what_if": what_if.show},
    "Data and downloads": {"export": export.show, "data": data.show},
}
SECTIONS = {section: title for title, sections in _TABS.items() for section in sections}


def show(view: View) -> None:
    state = view.state
    firsts = {next(iter(sections)): title for title, sections in _TABS.items()}
    title = SECTIONS[state["tab"]]
    first = next(iter(_TABS[title]))
    with st.container(key="tabs"), state.tabs("tab", firsts, first)[1]:
        for name, section in _TABS[title].items():
            with st.container(key=f"section-{name}"), explained():
                section(view)
    target = "tabs" if state["tab"] == first else f"section-{state['tab']}"
    components.reveal("tabs", target if state.link_named("tab") else None)

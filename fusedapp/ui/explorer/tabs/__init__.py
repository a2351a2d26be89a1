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

# By its name, which is part of links: each section, and what to say if it takes a while.
_TABS: dict[str, dict[str, tuple[Callable[[View], None], str]]] = {
    "What matters?": {"segments": (segments.show, "Drawing the effects…")},
    "Do the fits hold up?": {
        "stability": (stability.show, "Fitting the resamples…"),
        "tuning": (tuning.show, "Choosing λ…"),
        "path": (path.show, "Solving along λ…"),
    },
    "Does it predict?": {
        "prediction": (prediction.show, "Predicting held-out data…"),
        "fit": (fit.show, "Drawing the fitted values…"),
        "new_data": (new_data.show, "Predicting the new data…"),
    },
    "What if?": {"what_if": (what_if.show, "Working out what would follow…")},
    "Data and downloads": {
        "export": (export.show, "Preparing the downloads…"),
        "data": (data.show, "Drawing the data…"),
    },
}
SECTIONS = {section: title for title, sections in _TABS.items() for section in sections}


def show(view: View) -> None:
    state = view.state
    firsts = {next(iter(sections)): title for title, sections in _TABS.items()}
    title = SECTIONS[state["tab"]]
    first = next(iter(_TABS[title]))
    with st.container(key="tabs"), state.tabs("tab", firsts, first)[1]:
        for name, (section, doing) in _TABS[title].items():
            with st.container(key=f"section-{name}"), explained(), st.spinner(doing):
                section(view)
    target = "tabs" if state["tab"] == first else f"section-{state['tab']}"
    components.reveal("tabs", target if state.link_named("tab") else None)

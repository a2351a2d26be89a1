"""The explorer, from top to bottom."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from fusedapp.analysis import findings
from fusedapp.analysis.changes.cautions import cautions
from fusedapp.model.estimator import paper_lam
from fusedapp.plots import profiles
from fusedapp.plots.style import Figure
from fusedapp.ui import components, work
from fusedapp.ui.explorer import pinning, tabs
from fusedapp.ui.explorer.controls import model_controls, one_click_changes
from fusedapp.ui.explorer.sliders import model_sliders
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import explained, plain, warn
from fusedapp.ui.state import MODEL, one_of

PARAMETERS = MODEL | {"tab": one_of(tabs.TABS)}
# The browser lays out all that it has received before it draws, so the chart goes alone.
_HEAD_START_SECONDS = 0.1


def explore(make_view: Callable[[], View | None], data_controls: Callable[[], None]) -> None:
    """The controls show even if the data are refused, so that the user can undo the cause."""
    view, top = None, st.container()
    with top, explained():
        view = make_view()
        if view and work.is_quick(view.data):
            _profiles(view)
            time.sleep(_HEAD_START_SECONDS)
    with st.sidebar:
        data_controls()
        if view is None:
            return
        model_controls(view)
    if not work.is_quick(view.data):
        with st.spinner("Solving…", show_time=True), top:
            _profiles(view)
    with st.sidebar:
        pinning.button(view)
    st.session_state["explored"] = view.data
    _findings(view)
    name, tab = view.state.tabs("tab", {name: title for name, (title, _) in tabs.TABS.items()})
    with tab, explained():
        tabs.TABS[name][1](view)
    st.caption(plain(f"Data: {view.data.source}. Method: {findings.PAPER}."))


def _profiles(view: View) -> None:
    def frame(name: str, value: float) -> list[profiles.Panel]:
        moved: dict[str, Any] = {name: value}
        return profiles.panels(view.fits_at(replace(view.settings, **moved)), view.sample.scales)

    def move(values: Mapping[str, float]) -> None:
        # The paper's λ is kept as such, so that it follows n and stays out of the link.
        papers = {
            "lam": paper_lam(view.data.n, False),
            "adaptive_lam": paper_lam(view.data.n, True),
        }
        view.state.update({k: None if v == papers.get(k) else v for k, v in values.items()})

    def preview(values: dict[str, Any]) -> Figure:
        other = view.imagine(values)
        return other.profile_figure(pinning.ghosts(other))

    clicks = one_click_changes(view.state).items()
    figures = {view.state.widget_key(name): partial(preview, values) for name, values in clicks}
    components.live_chart(
        view.state.page,
        view.profile_figure(pinning.ghosts(view)),
        model_sliders(view.sample, view.settings, view.data.fingerprint),
        move,
        frame if work.is_quick(view.data) else None,
        f"{findings.kept(view.data)} · {findings.effort(view.fits)}",
        components.Previews(figures, view.key("previews", id(view.state["pin"]))),
    )


def _findings(view: View) -> None:
    with st.container():
        for caution in findings.cautions(view.data, view.fits) + cautions(
            view.sample, view.settings.tau
        ):
            warn(caution)
        pinning.differences(view)
        st.markdown(plain(view.summary()))
        changes = len(view.fits[findings.HEADLINE].change_points)
        if view.settings.adaptive_lam is None and changes > max(3, view.data.g / 2):
            st.caption(
                "The paper's λ takes no account of units, and is too small for these data. Raise "
                "it, use “Choose λ”, or see the recommended segments below."
            )

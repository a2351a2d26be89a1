"""The explorer, from top to bottom."""

import time
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from fusedapp import precompile
from fusedapp.analysis.workload import can_solve_ahead
from fusedapp.plots import profiles
from fusedapp.plots.sliders import fits_at, model_sliders
from fusedapp.plots.style import Figure
from fusedapp.ui import components
from fusedapp.ui.explorer import doubts, lam_controls, pinning, tabs
from fusedapp.ui.explorer.controls import model_controls, one_click_changes
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import turns, waiting, work
from fusedapp.ui.messages import explained, heading, plain
from fusedapp.ui.state import MODEL, one_of, switch
from fusedapp.words import findings, kinds

PARAMETERS = MODEL | {"tab": one_of(tabs.SECTIONS), "shared_axis": switch(default=False)}
# The browser lays out all that it has received before it draws, so the chart goes alone.
_HEAD_START_SECONDS = 0.1


def title_row(title: str) -> None:
    with st.container(key="title-row"):
        heading(title)


def explore(make_view: Callable[[], View | None], data_controls: Callable[[], None]) -> None:
    """The controls show even if the data are refused, so that the user can undo the cause."""
    view, explorer, is_refused = None, st.container(key="explorer"), False
    top = explorer.container()
    with top, explained():
        view = make_view()
        if view and view.is_quick:
            is_refused = True  # unless the fits succeed
            doing = waiting.COMPILING if precompile.is_awaited() else "Fitting…"
            with turns.in_front():
                with st.spinner(doing, show_time=True):  # it shows only after half a second
                    _ = view.fits
                is_refused = False
                _profiles(view)
            work.await_job(view.awaited)
            time.sleep(_HEAD_START_SECONDS)
            turns.stand_back()
        elif view:
            with st.spinner("Preparing the model…", show_time=True):
                _ = view.sample
    with st.sidebar:
        data_controls()
        if view is None:
            work.await_job(None)
            return
        model_controls(view)
    lam_row = explorer.container(key="lam-source", horizontal=True, vertical_alignment="center")
    with lam_row:
        lam_controls.switch(view)
    if is_refused:
        return
    if not view.is_quick:
        # The browser starts this job, once it has had the processor to itself to draw the chart.
        work.await_job(view.awaited, start=False)
        components.preload()
        with waiting.solving(), top:
            _profiles(view)
        time.sleep(_HEAD_START_SECONDS)
    with lam_row:
        lam_controls.typed(view)
    with st.sidebar:
        pinning.button(view)
    st.session_state["explored"] = view.data
    with st.container(key="below"):
        with st.container():
            doubts.show(view)
            pinning.differences(view)
        turns.stand_back()
        tabs.show(view)
    ours = "" if view.sample.has_the_papers_four else "ours, after "
    st.caption(plain(f"Data: {view.data.source}. Method: {ours}{findings.PAPER}."))


def _profiles(view: View) -> None:
    sliders = model_sliders(view.sample, view.settings, view.data.fingerprint)

    def frame(name: str, value: float) -> list[profiles.Panel]:
        fits = fits_at(view.sample, view.settings, name, value)
        return profiles.panels(fits, view.sample.scales)

    def move(values: Mapping[str, float]) -> None:
        # The paper's λ is kept as such, so that it follows n and stays out of the link.
        papers = {s.name: s.usual for s in sliders if s.name in ("lam", "adaptive_lam")}
        view.state.update({k: None if v == papers.get(k) else v for k, v in values.items()})

    def preview(values: Mapping[str, Any]) -> Figure:
        other = view.imagine(values)
        return other.profile_figure(other.answer, pinning.ghosts(other))

    clicks = one_click_changes(view).items() if view.is_quick else ()
    figures = {view.state.widget_key(name): partial(preview, values) for name, values in clicks}
    previews_of = view.key("previews", id(view.state["pin"]), view.state["shared_axis"])
    if about := kinds.of_response(view.data):
        st.caption(plain(about))
    components.live_chart(
        view.state.page,
        view.profile_figure(view.answer, pinning.ghosts(view)),
        sliders,
        on_move=move,
        frame=frame if can_solve_ahead(view.data, view.settings) else None,
        status=f"{findings.kept(view.data)} · {findings.effort(view.fits)}",
        previews=components.Previews(figures, previews_of),
        awaited=components.Awaited(
            job=view.awaited, failure=view.failure, slider="tau", cures=doubts.headline_cures(view)
        ),
        below=doubts.signpost(view),
    )

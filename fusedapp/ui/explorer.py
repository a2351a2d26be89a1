"""The one explorer that every source of data shares."""

from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import streamlit as st

from fusedapp.analysis import findings
from fusedapp.plots import profiles
from fusedapp.ui import components, pinning, tabs, work
from fusedapp.ui.controls import model_controls
from fusedapp.ui.messages import explained, plain, warn
from fusedapp.ui.sliders import model_sliders
from fusedapp.ui.state import MODEL, one_of
from fusedapp.ui.view import View

PARAMETERS = MODEL | {"tab": one_of(tabs.TABS)}


def explore(view: View) -> None:
    data, state = view.data, view.state
    st.session_state["explored"] = data
    with st.sidebar:
        model_controls(view)
    quick = work.is_quick(data)
    with st.container(), nullcontext() if quick else st.spinner("Solving…", show_time=True):
        sliders = model_sliders(view.sample, view.settings, data.fingerprint)
        figure = view.profile_figure(pinning.ghosts(view))
    with st.sidebar:
        pinning.button(view)

    def frame(name: str, value: float) -> list[profiles.Panel]:
        moved: dict[str, Any] = {name: value}
        fits = view.fits_at(replace(view.settings, **moved))
        return profiles.panels(fits, view.sample.scales)

    status = f"{findings.kept(data)} · {findings.effort(view.fits)}"
    components.live_chart(
        state.page, figure, sliders, state.update, frame if quick else None, status
    )
    with st.container():
        for caution in findings.cautions(data, view.fits):
            warn(caution)
        pinning.differences(view)
        st.markdown(plain(view.summary()))
        if view.settings.adaptive_lam is None and (
            len(view.fits[findings.HEADLINE].change_points) > max(3, data.g / 2)
        ):
            st.caption(
                "The paper's λ takes no account of units, and is too small for these data. Raise "
                "it, use “Choose λ”, or see the recommended segments below."
            )

    name, tab = state.tabs("tab", {name: title for name, (title, _) in tabs.TABS.items()})
    with tab, explained():
        tabs.TABS[name][1](view)
    st.caption(plain(f"Data: {data.source}. Method: {findings.PAPER}."))

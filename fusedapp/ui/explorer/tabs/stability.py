"""How often each change comes back when the data are resampled."""

import streamlit as st

from fusedapp.analysis.findings import places
from fusedapp.analysis.methods import method
from fusedapp.analysis.resampling import block_length
from fusedapp.analysis.stability import stability
from fusedapp.model.estimator import ALL_TITLES
from fusedapp.plots.diagnostics import band_figure, frequency_figure
from fusedapp.ui import components, work
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain, warn_uncertified

_FIRM = 0.7


def show(view: View) -> None:
    data, state = view.data, view.state
    block = block_length(view.sample.order)
    drawn = f"blocks of {block} {data.observation}s" if block > 1 else f"single {data.observation}s"
    st.caption(
        f"Draws {drawn} and fits again, to see which changes come back. The four estimators draw "
        "with replacement; the recommendation gets half of the data each time."
    )
    resamples, seed = state["resamples"] or 200, state["resampling_seed"] or 0
    with parts.controls_row():
        name = parts.pick_estimator(view, ALL_TITLES)
        st.selectbox("Resamples", (50, 200, 500), width=120, **state.bind("resamples", resamples))
        st.number_input("Seed", 0, width=140, **state.bind("resampling_seed", seed))
    result = work.on_request(
        "Resample",
        view.key("stability", name, resamples, seed),
        lambda progress: stability(
            view.sample,
            method(name, view.settings),
            resamples,
            seed=seed,
            progress=progress,
            halves=name == "detect",
        ),
    )
    if result is None:
        return
    warn_uncertified(result.uncertified)
    firm = [j for j in range(data.g) if result.frequency[j] >= _FIRM]
    said = f"Changes in at least {_FIRM:.0%} of the resamples: {places(data, firm)}."
    if result.frequency.sum() > data.g / 2:
        said += " At this λ most boundaries are changes in any resample, so that says little."
    st.markdown(plain(said))
    alt = "How often each boundary is a change."
    components.chart(frequency_figure(data, result), "frequencies", alt, data)
    alt = "The profile, with bands from the resamples."
    components.chart(band_figure(data, name, result, view.sample.scales), "bands", alt, data)
    st.caption(
        "The bands show how far the estimate moves from sample to sample, one group at a time. "
        "They are not confidence bands for the true β: the penalty shrinks jumps in every refit "
        "alike. In simulation, the adaptive quantile bands held it about two times in three, "
        "and half the time next to a change."
    )

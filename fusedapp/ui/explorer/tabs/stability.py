"""How often each change comes back when the data are resampled."""

import streamlit as st

from fusedapp.analysis.checks.stability import Stability, stability
from fusedapp.analysis.tuning.methods import estimator_on
from fusedapp.export import checks
from fusedapp.model.resampling import block_length
from fusedapp.progress import Progress
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import waiting
from fusedapp.ui.messages import plain


def show(view: View) -> None:
    data, state, sample = view.data, view.state, view.sample
    st.header("On resamples", anchor=False)
    block = block_length(sample.order)
    drawn = f"blocks of {block} {data.observation}s" if block > 1 else f"single {data.observation}s"
    st.caption(
        plain(f"Draws {drawn} with replacement and fits again, to see which changes come back.")
    )
    resamples, seed = state["resamples"] or 200, state["resampling_seed"] or 0
    with parts.controls_row():
        name = parts.pick_estimator(view, sample.titles)
        st.selectbox("Resamples", (50, 200, 500), width=120, **state.bind("resamples", resamples))
        st.number_input("Seed", 0, width=140, **state.bind("resampling_seed", seed))

    def compute(progress: Progress) -> Stability:
        # λ stays as it is: tuning on a resample would be fooled by its repeated rows.
        estimator = estimator_on(sample, view.settings, name)
        return stability(
            sample, lambda rows: rows.fit(estimator), resamples, seed=seed, progress=progress
        )

    if result := waiting.on_request(
        "Resample", view.key("stability", name, resamples, seed), compute
    ):
        parts.show_check(view, checks.of_stability(sample, data, name, result))

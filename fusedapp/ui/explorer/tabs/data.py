"""The data themselves, and what was left out."""

import streamlit as st

from fusedapp.export.tables import left_out
from fusedapp.plots import observations
from fusedapp.plots.captioned import captioned
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain
from fusedapp.words import findings


def show(view: View) -> None:
    data = view.data
    st.header("The data", anchor=False)
    figures = {
        f"profiles-{k}": (
            observations.variable_profiles(data, k),
            f"Profiles of {data.variables[k]}.",
        )
        for k in parts.shown_variables(view)
    }
    figures["response"] = observations.response_histogram(data), f"Histogram of {data.response}."
    if view.peak_hours:
        figures["peaks"] = (
            observations.peak_histogram(data, view.peak_hours()),
            "Hours of the peak.",
        )
    parts.charts(
        [captioned(figure, f"data-{name}", alt, data) for name, (figure, alt) in figures.items()]
    )
    st.header(findings.kept(data), anchor=False)
    if data.notes:
        st.markdown("\n".join(f"- {plain(note)}" for note in data.notes))
    if data.left_out:
        parts.table(left_out(data))

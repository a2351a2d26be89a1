"""The data themselves, and what was left out."""

import streamlit as st

from fusedapp.analysis import findings
from fusedapp.export.tables import left_out
from fusedapp.plots import observations
from fusedapp.ui import components
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain

_VARIABLES_AT_ONCE = 4


def show(view: View) -> None:
    data = view.data
    variables = range(data.p) if data.p <= _VARIABLES_AT_ONCE else [parts.pick_variable(view)]
    figures = {
        f"profiles-{k}": (
            observations.variable_profiles(data, k),
            f"Profiles of {data.variables[k]}.",
        )
        for k in variables
    }
    figures["response"] = observations.response_histogram(data), f"Histogram of {data.response}."
    if view.peak_hours:
        figures["peaks"] = (
            observations.peak_histogram(data, view.peak_hours()),
            "Hours of the peak.",
        )
    for cell, (name, (figure, alt)) in zip(parts.grid(len(figures)), figures.items(), strict=True):
        with cell:
            components.chart(figure, f"data-{name}", alt, data)
    st.subheader(findings.kept(data), anchor=False)
    if data.notes:
        st.markdown("\n".join(f"- {plain(note)}" for note in data.notes))
    if data.left_out:
        parts.table(left_out(data))

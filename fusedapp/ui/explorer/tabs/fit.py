"""Fitted against observed."""

import streamlit as st

from fusedapp.model.estimator import TITLES
from fusedapp.plots.diagnostics import fitted_against_observed
from fusedapp.ui import components
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain


def show(view: View) -> None:
    data = view.data
    st.caption(
        plain(f"Each point is one {data.observation}.")
        + " The fits have seen them, which flatters the fits; “Does it predict?” holds some out."
    )
    for cell, (name, fit) in zip(parts.grid(4), view.fits.items(), strict=True):
        with cell:
            figure = fitted_against_observed(data, name, fit.predict(data.X, data.covariates))
            components.chart(
                figure, f"fitted-{name}", f"{TITLES[name]}: observed against fitted.", data
            )

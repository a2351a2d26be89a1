"""Fitted against observed."""

import streamlit as st

from fusedapp.model.estimator import TITLE_OF
from fusedapp.plots.captioned import captioned
from fusedapp.plots.diagnostics import fitted_against_observed
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain


def show(view: View) -> None:
    data = view.data
    st.header("On the data that it has seen", anchor=False)
    st.caption(plain(f"Each point is one {data.observation}. Having seen them flatters the fits."))
    parts.charts(
        [
            captioned(figure, f"fitted-{name}", f"{TITLE_OF[name]}: observed against fitted.", data)
            for name, fit in view.fits.items()
            for figure in [
                fitted_against_observed(
                    data, name, fit.predict(data.X, data.covariates, data.exposure)
                )
            ]
        ]
    )

"""A page that solves nothing: a switch flips between two stored charts. `latency` runs it."""

import streamlit as st

import fusedapp
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.plots import profiles
from fusedapp.plots.style import Figure
from fusedapp.ui import components


@st.cache_resource
def stored_figure(intercept: bool) -> Figure:
    air = fusedapp.air_quality()
    sample = Sample.of(air, intercept)
    fits = four_fits(sample, Settings())
    return profiles.profile_figure(air, profiles.panels(fits))


st.set_page_config(layout="wide", initial_sidebar_state=260)
st.html(components.WEB / "page.css")
st.title("Idle")
components.chart(stored_figure(st.sidebar.toggle("Intercept", True)), "idle", "", None)

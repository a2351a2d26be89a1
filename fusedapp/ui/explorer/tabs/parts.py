"""Pieces that several tabs use."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusedapp.analysis.findings import HEADLINE
from fusedapp.ui.explorer.view import View


def pick_estimator(view: View, titles: Mapping[str, str]) -> str:
    """The choice carries over from tab to tab."""
    chosen = view.state["estimator"] if view.state["estimator"] in titles else HEADLINE
    bound = view.state.bind("estimator", chosen)
    st.selectbox("Estimator", titles, format_func=titles.__getitem__, width=240, **bound)
    return chosen


def pick_variable(view: View) -> int:
    names = view.data.variables
    chosen = names.index(view.state["variable"]) if view.state["variable"] in names else 0
    if len(names) > 1:
        st.selectbox("Variable", names, width=240, **view.state.bind("variable", names[chosen]))
    return chosen


def grid(cells: int) -> list[DeltaGenerator]:
    """Two to a row."""
    return [cell for _ in range(-(-cells // 2)) for cell in st.columns(2)][:cells]


def controls_row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def table(rows: Any, **formats: str) -> None:
    """Numbers get four digits unless a column is given another printf format."""
    frame = pd.DataFrame(rows)
    columns = {
        name: st.column_config.NumberColumn(format=formats.get(name, "%.4g"))
        for name in frame.select_dtypes("float")
    }
    st.dataframe(frame, hide_index=True, column_config=columns, placeholder="–")

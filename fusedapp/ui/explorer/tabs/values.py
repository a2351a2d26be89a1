"""For a variable that bends: the effect of each value, against a reference that can be moved."""

import streamlit as st

from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.data.bends import number
from fusedapp.export import checks
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View


def show(view: View, found: Evidence) -> None:
    data, state, bends = view.data, view.state, value_curves.bends_of(view.data)
    if not (bent := {bends.names[k]: k for k in bends.flexible}):
        return
    st.header("The effect of each value", anchor=False)
    name = next(iter(bent))
    if len(bent) > 1:
        name = parts.pick(view, "bent", "Variable that bends", {n: n for n in bent})
    k, chosen = bent[name], []
    grid = value_curves.value_grid(data, k).tolist()
    usual = value_curves.usual_reference(data, found, k), value_curves.far_values(data, k)[1]
    for column, label, default in zip(st.columns(2), ("Against", "At"), usual, strict=True):
        key = f"{label}.{name}"
        chosen.append(state[key] if state[key] in grid else default)
        column.select_slider(label, grid, format_func=number, **state.bind(key, chosen[-1]))
    parts.show_check(view, checks.of_values(data, found, k, *chosen))

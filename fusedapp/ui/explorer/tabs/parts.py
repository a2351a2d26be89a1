"""Pieces that several tabs use."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.export.checks import Check
from fusedapp.plots.captioned import file_name
from fusedapp.plots.style import Figure
from fusedapp.ui import components
from fusedapp.ui.explorer import history
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import turns
from fusedapp.ui.messages import plain, warn

_VARIABLES_AT_ONCE = 4


def pick(
    view: View, name: str, label: str, titles: Mapping[str, str], usual: str | None = None
) -> str:
    """The choice carries over from tab to tab."""
    chosen = view.state[name] if view.state[name] in titles else usual or next(iter(titles))
    bound = view.state.bind(name, chosen)
    st.selectbox(label, titles, format_func=titles.__getitem__, width=240, **bound)
    return chosen


def pick_estimator(view: View, titles: Mapping[str, str]) -> str:
    return pick(view, "estimator", "Estimator", titles, [*titles][-1])  # the paper's choice is last


def pick_variable(view: View, usual: int = 0, names: Sequence[str] = ()) -> int:
    names = names or view.data.variables
    if len(names) == 1:
        return 0
    return names.index(pick(view, "variable", "Variable", {n: n for n in names}, names[usual]))


def shown_variables(view: View) -> Sequence[int]:
    return range(view.data.p) if view.data.p <= _VARIABLES_AT_ONCE else [pick_variable(view)]


def evidence(view: View) -> Evidence | None:
    """Says so if it is not there. The page runs again when it arrives."""
    if not view.answer:
        st.caption(plain(view.answering.failure or "Weighing the evidence…"))
    return view.answer.evidence if view.answer else None


def charts(figures: Sequence[Figure]) -> None:
    """They are captioned."""
    cells = grid(len(figures)) if len(figures) > 1 else [st.container()]
    for cell, figure in zip(cells, figures, strict=False):
        with cell:
            components.captioned_chart(figure)


def show_check(view: View, check: Check) -> None:
    """And keep it for the report."""
    history.record(view, check)
    if check.finding:
        st.markdown(plain(check.finding))
    for words in check.warnings:
        warn(words)
    charts(check.figures)
    if check.table is not None:
        table(check.table)
    if check.note:
        st.caption(plain(check.note))


def grid(cells: int) -> list[DeltaGenerator]:
    """Two to a row."""
    return [cell for _ in range(-(-cells // 2)) for cell in st.columns(2)][:cells]


def controls_row() -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="bottom")


def table(rows: Any, **formats: str) -> None:
    """Numbers get four digits unless a column is given another printf format."""
    turns.stand_back()  # a table is the slowest thing on a page to send
    frame = pd.DataFrame(rows)
    columns = {
        name: st.column_config.NumberColumn(format=formats.get(name, "%.4g"))
        for name in frame.select_dtypes("float")
    }
    st.dataframe(frame, hide_index=True, column_config=columns, placeholder="–")


def download(
    view: View,
    label: str,
    name: str,
    content: Callable[[], str | bytes],
    needs_answer: bool = False,
) -> None:
    """The run that brings the headline would drop a click on a file that is yet to be made."""
    is_ready = not needs_answer or (view.awaited is None and view.answer is not None)
    st.download_button(
        label,
        content() if view.awaited and is_ready else content,
        file_name(name, view.data),
        icon=":material/download:",
        on_click="ignore",
        disabled=not is_ready,
        help=None if is_ready else "It needs the headline.",
    )

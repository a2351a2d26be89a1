"""A study's summary as the paper's three lessons, a growth plot and a table."""

import pandas as pd
import streamlit as st

from fusedapp.analysis.study import lessons
from fusedapp.analysis.study.design import RESULT_TITLES
from fusedapp.analysis.study.summary import beside_the_paper
from fusedapp.data.sources.simulation import ERROR_LAWS
from fusedapp.export.tables import spreadsheet_csv
from fusedapp.plots import study
from fusedapp.ui import components
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.messages import warn
from fusedapp.ui.state import PageState
from fusedapp.words import findings

_CELL = ["p", "g", "n", "segments"]
RECOMMENDED = (
    "“Recommended” is ours, and not the paper's: the most probable set of changes, refitted by the "
    "quantile loss with no penalty. It has no λ to choose."
)


def show(state: PageState, summary: pd.DataFrame) -> None:
    with st.container():
        if failed := summary.failed.sum():
            warn(f"{failed:,} fits failed. The table counts them, and the means leave them out.")
    cells = list(dict.fromkeys(map(tuple, summary[_CELL].to_numpy().tolist())))
    usual = next((cell for cell in cells if cell[1] == 100), cells[-1])
    cell = state["cell"] if state["cell"] in cells else usual
    labels = {f"p = {p}, g = {g}, n = {n}, segments = {k}": (p, g, n, k) for p, g, n, k in cells}
    shown = list(labels)[cells.index(cell)]
    bound = state.bind("cell", shown, lambda label: {"cell": labels[label]})
    st.selectbox("Cell", labels, width=340, label_visibility="collapsed", **bound)
    if "detect" in set(summary.estimator):
        st.caption(RECOMMENDED)
    _lessons(summary[(summary[_CELL] == list(cell)).all(axis=1)])
    _growth(state, summary, cell)
    _table(summary)


def _lessons(rows: pd.DataFrame) -> None:
    """Each lesson is claimed only where the cell shows it."""
    detection, why = lessons.about_detection(rows)
    error = lessons.about_error(rows)
    plots = {
        "overestimation": (detection, f"Changes found for each true one: 1 is right. {why}"),
        "false_changes": (detection, "Changes found where there is none."),
        "mad": (error, "Mean absolute error of the coefficients."),
        "recovery": ("Are the true changes found?", "The share of them that were."),
        "exact": ("Is every change right?", "The share of runs with exactly the true set."),
    }
    has_true_changes = rows.recovery.notna().any()
    for measure in ["false_changes"] if has_true_changes else ["overestimation", "recovery"]:
        del plots[measure]
    for place, (measure, (title, words)) in zip(parts.grid(len(plots)), plots.items(), strict=True):
        with place:
            st.header(title, anchor=False)
            st.caption(words)
            components.chart(study.comparison(rows, measure), f"study-{measure}", words, None)
    for words in lessons.against_the_paper(rows):
        st.caption(words)


def _growth(state: PageState, summary: pd.DataFrame, cell: tuple[int, int, int, str]) -> None:
    st.header("As n grows", anchor=False)
    p, g, _, segments = cell
    rows = summary[(summary.p == p) & (summary.segments == segments)]
    if rows[rows.g == g].n.nunique() > 1:
        rows = rows[rows.g == g]
    if rows.n.nunique() < 2:
        st.caption("This needs a design with more than one g, or more than one n.")
        return
    laws = list(rows.errors.unique())
    law = state["law"] if state["law"] in laws else laws[0]
    st.selectbox(
        "Errors",
        laws,
        format_func=lambda k: ERROR_LAWS.get(k, k),
        width=200,
        **state.bind("law", law),
    )
    for place, measure in zip(parts.grid(2), ("mad", "false_changes"), strict=True):
        with place:
            alt = f"{study.MEASURE_TITLES[measure]} against n."
            components.chart(
                study.growth(rows[rows.errors == law], measure), f"growth-{measure}", alt, None
            )
    st.caption("The dashed line has the slope of the paper's rate; its height is arbitrary.")


def _table(summary: pd.DataFrame) -> None:
    st.header("Every cell", anchor=False)
    table = summary[["p", "g", "n", "segments", "errors"]].assign(
        Estimator=summary.estimator.map(RESULT_TITLES),
        Runs=summary.replications,
        Failed=summary.failed,
    )
    for measure in study.MEASURE_TITLES:
        table[study.MEASURE_TITLES[measure]] = beside_the_paper(summary, measure)
    parts.table(table)
    st.caption(
        "Mean ± its Monte Carlo standard error, with the published figure in brackets. "
        f"{findings.MEASURES_EXPLAINED} Published figures: {findings.PAPER}."
    )
    st.download_button(
        "Summary (CSV)",
        lambda: spreadsheet_csv(summary),
        "fusedapp-synthetic-study.csv",
        icon=":material/download:",
        on_click="ignore",
    )

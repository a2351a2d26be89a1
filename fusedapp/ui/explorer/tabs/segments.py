"""What matters and where it changes, then each estimator's own segments."""

import streamlit as st

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.checks.accuracy import accuracy
from fusedapp.export.tables import segment_table, stretch_table, terms_in_brief, window_table
from fusedapp.plots.evidence import averaged_profiles
from fusedapp.ui.explorer.tabs import parts, values
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain
from fusedapp.words import findings, kinds


def show(view: View) -> None:
    data = view.data
    with st.container():
        if found := parts.evidence(view):
            _averaged(view, found)
    st.header(f"The {'four' if len(view.fits) == 4 else 'two'} fits", anchor=False)
    if data.truth is not None:
        _against_the_truth(view)
    fit = view.fits[parts.pick_estimator(view, view.sample.titles)]
    parts.table(segment_table(data, fit))
    terms = terms_in_brief(data, fit)
    said = f"Each β is the change in {data.response} for one unit of the variable in one group."
    said = kinds.of_coefficients(fit) if fit._loss.ratio else said
    said += " A fit must name exact boundaries, however unsure they are, and it shrinks its jumps."
    if view.settings.sparse_lam:
        zero = [j for j, row in enumerate(fit.coef) if not row.any()]
        said += f" Groups set to zero: {findings.places(data, zero, most=24)}."
    st.caption(plain(f"{said} {terms}."))


def _averaged(view: View, found: Evidence) -> None:
    assert view.answer is not None
    values.show(view, found)
    st.header("The effect, and its sum", anchor=False)
    parts.table(stretch_table(view.data, view.answer))
    parts.charts(averaged_profiles(view.data, found, parts.shown_variables(view)))
    st.caption(
        "Where the chart is shaded, the effect's sign is sure. The 90% bands can be too narrow "
        "where the data cannot show the shape, and a sum is surer than its parts. They average "
        "over steps, bumps and stretches of nothing, and do not depend on λ, γ or q."
    )
    if not (windows := window_table(view.data, found)).empty:
        parts.table(windows)


def _against_the_truth(view: View) -> None:
    data, rows = view.data, []
    assert data.truth is not None
    for name, fit in view.fits.items():
        score = accuracy(fit, data.X, data.y, data.truth, data.covariates)
        rows.append(
            {
                "Estimator": view.sample.titles[name],
                "MED": round(score.med, 9) + 0.0,  # no "-0.000"
                "MAD": score.mad,
                "Recovery": score.recovery,
                "Overestimation": score.overestimation,
                "Found": findings.places(data, score.found, most=5),
                "Missed": findings.places(data, score.missed, most=5),
                "False": findings.places(data, score.false, most=5),
            }
        )
    parts.table(rows, MED="%.3f", MAD="%.3f", Recovery="%.2f", Overestimation="%.2f")
    st.caption(findings.MEASURES_EXPLAINED)

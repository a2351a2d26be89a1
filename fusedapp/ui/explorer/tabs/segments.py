"""The segments of every estimator side by side, and each one's coefficients."""

from collections.abc import Mapping

import streamlit as st

from fusedapp.analysis import findings
from fusedapp.analysis.accuracy import accuracy
from fusedapp.export.tables import segment_table, unpenalised_terms
from fusedapp.model.estimator import ALL_TITLES
from fusedapp.model.fit import Fit
from fusedapp.plots.segments import STRIP_ALT, estimator_strip
from fusedapp.ui import components, work
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain, warn_uncertified


def show(view: View) -> None:
    data = view.data
    above = st.container()
    if not view.has_recommended:
        work.on_request("Recommend a segmentation", view.key("detect"), view.recommended)
    fits = view.fits_and_recommended()
    with above:
        if data.truth is not None:
            _against_the_truth(view, fits)
        components.chart(estimator_strip(data, fits), "segments", STRIP_ALT, data)
    if "detect" in fits:
        st.markdown(
            f"**Recommended:** {plain(findings.changes(data, fits['detect']))}. This is the "
            "most probable set of changes, whatever λ is. Its places are often uncertain."
        )
        warn_uncertified(not fits["detect"].certified)
    fit = fits[parts.pick_estimator(view, {name: ALL_TITLES[name] for name in fits})]
    parts.table(segment_table(data, fit))
    terms = ", ".join(f"{term} {value:.4g}" for term, value in unpenalised_terms(data, fit))
    said = f"Each β is the change in {data.response} for one unit of the variable in one group."
    if view.settings.sparse_lam:
        zero = [j for j, row in enumerate(fit.coef) if not row.any()]
        said += f" Groups set to zero: {findings.places(data, zero, most=24)}."
    st.caption(plain(f"{said} {terms}."))


def _against_the_truth(view: View, fits: Mapping[str, Fit]) -> None:
    data, rows = view.data, []
    assert data.truth is not None
    for name, fit in fits.items():
        score = accuracy(fit, data.X, data.y, data.truth, data.covariates)
        rows.append(
            {
                "Estimator": ALL_TITLES[name],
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

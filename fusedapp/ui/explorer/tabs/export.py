"""Take the analysis away, or bring its settings back."""

from collections.abc import Callable
from dataclasses import asdict

import streamlit as st

from fusedapp.analysis.findings import HEADLINE
from fusedapp.export import tables
from fusedapp.export.report import report
from fusedapp.export.saved import Saved
from fusedapp.export.snippet import snippet
from fusedapp.plots.captioned import captioned, file_name
from fusedapp.plots.diagnostics import fitted_against_observed
from fusedapp.plots.segments import STRIP_ALT, estimator_strip
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import refuse


def show(view: View) -> None:
    data, fits = view.data, view.fits_and_recommended()
    code = snippet(data, view.saved, view.file)

    def html() -> str:
        fitted = fits[HEADLINE].predict(data.X, data.covariates)
        figures = [
            view.profile_figure(),
            captioned(estimator_strip(data, fits), "segments", STRIP_ALT, data),
            captioned(
                fitted_against_observed(data, HEADLINE, fitted),
                "fitted",
                "Observed against fitted.",
                data,
            ),
        ]
        return report(data, view.saved, fits, view.summary(), figures, code)

    def offer(label: str, name: str, content: Callable[[], str | bytes]) -> None:
        st.download_button(
            label, content, file_name(name, data), icon=":material/download:", on_click="ignore"
        )

    with st.container(horizontal=True):
        offer("Report (HTML)", "report.html", html)
        offer(
            "Settings (JSON)", "settings.json", lambda: view.saved.to_json(tables.provenance(data))
        )
    with st.container(horizontal=True):
        offer(
            "Segments (CSV)",
            "segments.csv",
            lambda: tables.to_csv(tables.all_segments(data, fits), data),
        )
        offer(
            "Coefficients (CSV)",
            "coefficients.csv",
            lambda: tables.to_csv(tables.all_coefficients(data, fits), data),
        )
        offer(
            "Fitted values (CSV)",
            "fitted.csv",
            lambda: tables.to_csv(tables.fitted_values(data, fits), data),
        )
        if data.left_out:
            offer(
                "Left out (CSV)", "left-out.csv", lambda: tables.to_csv(tables.left_out(data), data)
            )
    st.caption("Every figure has PNG and SVG buttons at its top right.")
    st.subheader("The same numbers in Python", anchor=False)
    st.code(code)
    st.subheader("Load settings", anchor=False)
    _load(view)


def _load(view: View) -> None:
    key = f"{view.state.page}.settings_file"

    def received() -> None:
        view.state.update({"settings_problem": None})
        if (upload := st.session_state[key]) is None:
            return
        try:
            saved = Saved.from_json(upload.getvalue())
            of_data = view.values_of(saved)
        except ValueError as error:
            view.state.update({"settings_problem": str(error)})
            return
        view.state.update(asdict(saved.settings) | dict(of_data))
        st.toast(
            "Settings loaded."
            if of_data
            else "The model's settings are loaded. The file's data settings are for another page."
        )

    st.file_uploader(
        "Settings file",
        key=key,
        on_change=received,
        max_upload_size=1,
        label_visibility="collapsed",
    )
    if view.state["settings_problem"] and st.session_state[key]:
        refuse(view.state["settings_problem"])

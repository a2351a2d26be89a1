"""Take the analysis away, or bring its settings back."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial

import pandas as pd
import streamlit as st

from fusedapp.analysis.doubts.gathering import all_doubts
from fusedapp.export import tables
from fusedapp.export.report import report
from fusedapp.export.saved import Saved
from fusedapp.export.snippet import snippet
from fusedapp.ui.explorer import history
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import refuse
from fusedapp.ui.uploads import Upload, uploader
from fusedapp.words.doubts import beside_the_headline


def show(view: View) -> None:
    data, fits, result = view.data, view.fits, view.answer
    code, checks = snippet(data, view.saved, view.file, fits), history.checks_run(view)

    def html() -> str:
        assert result
        doubts = all_doubts(data, view.sample, view.settings, fits, result)
        cautions = [doubt.text for doubt in beside_the_headline(doubts, result)]
        figure = view.profile_figure(result)
        return report(
            data,
            view.saved,
            fits,
            result,
            cautions=cautions,
            profiles=figure,
            checks=checks,
            code=code,
            sample=view.sample,
        )

    def evidence() -> bytes:
        assert result
        return tables.to_csv(tables.evidence_table(data, result.evidence), data)

    def offer_table(title: str, name: str, table: Callable[[], pd.DataFrame]) -> None:
        offer(f"{title} (CSV)", f"{name}.csv", lambda: tables.to_csv(table(), data))

    offer = partial(parts.download, view)
    with st.container(horizontal=True):
        # While it is being made, page.css says so.
        with st.container(key="report" if result and not view.awaited else None, width="content"):
            offer("Report (HTML)", "report.html", html, needs_answer=True)
        offer(
            "Settings (JSON)", "settings.json", lambda: view.saved.to_json(tables.provenance(data))
        )
        offer("Evidence (CSV)", "evidence.csv", evidence, needs_answer=True)
        offer_table("Segments", "segments", partial(tables.all_segments, data, fits))
        offer_table("Coefficients", "coefficients", partial(tables.all_coefficients, data, fits))
        offer_table("Fitted values", "fitted", partial(tables.fitted_values, data, fits))
        if data.left_out:
            offer_table("Left out", "left-out", partial(tables.left_out, data))
    st.caption(
        "The report is one file that opens offline, with its sliders and the checks that you have "
        "run. Every figure has PNG and SVG buttons at its top right."
    )
    st.header("Load settings", anchor=False)
    _load(view)
    with st.expander("The same numbers in Python"):
        st.code(code, wrap_lines=True)


def _load(view: View) -> None:
    def received(upload: Upload) -> None:
        try:
            saved = Saved.from_json(upload.content)
            of_data = view.values_of(saved)
        except ValueError as error:
            view.state.update({"settings_problem": (view.saved, f"{upload.name}: {error}")})
            return
        view.state.update(asdict(saved.settings) | dict(of_data) | {"settings_problem": None})
        st.toast(
            "Settings loaded."
            if of_data
            else "The model's settings are loaded. The file's data settings are for another page."
        )

    uploader("Settings file", "settings", received, megabytes=1, label_visibility="collapsed")
    settings_then, problem = view.state["settings_problem"] or (None, "")
    if settings_then == view.saved:
        refuse(problem)

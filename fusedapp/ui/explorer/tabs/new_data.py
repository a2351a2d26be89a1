"""Predict the response for a file that lacks it."""

from functools import partial

import streamlit as st

from fusedapp.data.reading.table import read_table
from fusedapp.data.shaping.new_data import arrange_like
from fusedapp.export import predictions, tables
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import work
from fusedapp.ui.messages import plain, warn
from fusedapp.ui.uploads import Upload, uploader

_ROWS_SHOWN = 1000


def show(view: View) -> None:
    data, state = view.data, view.state
    if view.made_by.recipe is None:
        return
    st.header("Predict new data", anchor=False)
    st.caption("Bring a file laid out like these data. It needs no response.")
    uploader(
        "New data",
        "new_data",
        lambda upload: state.update({"new_data": upload}),
        label_visibility="collapsed",
    )
    upload: Upload | None = state["new_data"]
    if upload is None or not (found := parts.evidence(view)):
        return
    new = work.session_memory("new data", 1).recall(
        (data, upload.identity),
        lambda: arrange_like(data, partial(read_table, upload.content, upload.name)),
    )
    table = predictions.titled(data, new, {"evidence": found, **view.fits})
    st.markdown(plain(f"{upload.name}. {predictions.summary(data, new)}"))
    for words in new.warnings:
        warn(words)
    parts.download(view, "Predictions (CSV)", "predictions.csv", lambda: tables.to_csv(table, data))
    parts.table(predictions.recommended_only(table).head(_ROWS_SHOWN))
    what = "The event's true probability" if found._loss.has_two_outcomes else "A new response"
    st.caption(
        f"{what} falls between Lower and Upper with probability 90%. We recommend this prediction, "
        f"which is the headline's. The download calls it “{predictions.RECOMMENDED}”, and adds "
        "each fit's for comparison."
    )

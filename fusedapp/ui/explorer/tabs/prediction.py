"""Errors on held-out data."""

import streamlit as st

from fusedapp.analysis.checks.held_out import held_out
from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.export import checks
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import waiting

_MODELS = [name for name in MODEL_TITLES if name != "detect"]


def show(view: View) -> None:
    st.header("On data that it has not seen", anchor=False)
    folds = "in blocks of time" if view.data.time_ordered else "drawn at random"
    others = "the two fits and simpler models"
    if view.sample.has_the_papers_four:
        others = "the four fits, simpler models, PLS and ridge"
    st.caption(
        f"Predicts each fifth of the data, {folds}, from the rest. The headline does this for "
        f"the averaged profile; here {others} stand beside it."
    )
    result = waiting.on_request(
        "Check the predictions",
        view.key("validation"),
        lambda progress: held_out(view.sample, view.settings, _MODELS, progress=progress),
    )
    if result:
        names = ["evidence", *(name for name in result.scores if name != "evidence")]
        name = parts.pick(view, "model", "Model", {name: MODEL_TITLES[name] for name in names})
        parts.show_check(view, checks.of_prediction(view.data, result, name))

"""Where the four λ come from: tuning, the paper, or the user's own hand."""

from typing import Any

import streamlit as st

from fusedapp.model.settings import FACTORS, TUNED, exact_lams
from fusedapp.ui.explorer.view import View
from fusedapp.ui.state import PageState

_SOURCES = {"Tuned": TUNED, "Paper's": None}


def starting_from(lam: str | None) -> dict[str, Any]:
    return {"lam": lam, "adaptive_lam": None} | dict.fromkeys(FACTORS.values(), 1.0)


def for_another_loss(state: PageState) -> dict[str, Any]:
    """A λ that is a number is in one loss's units."""
    return starting_from(None if state["lam"] is None else TUNED) | {"sparse_lam": 0.0}


def _source(state: PageState) -> str | None:
    if isinstance(state["lam"], tuple):
        return None
    return "Tuned" if state["lam"] == TUNED else "Paper's"


def one_click_change(state: PageState) -> dict[str, dict[str, Any]]:
    """With λ of the user's own, neither is selected, and a click could mean either."""
    other = [lam for words, lam in _SOURCES.items() if words != _source(state)]
    return {"source": starting_from(other[0])} if len(other) == 1 else {}


def switch(view: View) -> None:
    state, renamed = view.state, {} if view.sample.has_the_papers_four else {"Paper's": "Default"}
    st.radio(
        "Where λ starts from",
        _SOURCES,
        index=None,
        format_func=lambda words: renamed.get(words, words),
        horizontal=True,
        label_visibility="collapsed",
        **state.bind("source", _source(state), lambda words: starting_from(_SOURCES[words])),
    )


def typed(view: View) -> None:
    lams = {name: float(fit.lam) for name, fit in view.fits.items()}
    with st.popover("Type λ"):
        other = "“Default” gives the paper's formula, freed of units. Typing one fixes both."
        if view.sample.has_the_papers_four:
            other = "“Paper's” gives the paper's formula, which ignores units. "
            other += "Typing one fixes all four."
        st.caption(f"“Tuned” gives each fit the λ that finds its segments best. {other}")
        for name, title in view.sample.titles.items():

            def store(lam: float, name: str = name) -> dict[str, Any]:
                return exact_lams(lams | {name: lam})

            st.number_input(
                title,
                min_value=0.0,
                step=lams[name] / 10 or 0.01,
                format="%.6g",
                **view.state.bind(f"typed_{name}", lams[name], store),
            )

"""Choose λ by another rule, and give each of the four its choice."""

from dataclasses import replace

import streamlit as st

from fusedapp.analysis.tuning.by_prediction import RULES, tuned_four
from fusedapp.export import checks
from fusedapp.model.settings import exact_lams
from fusedapp.ui.explorer.lam_controls import starting_from
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import waiting


def show(view: View) -> None:
    state, rule = view.state, view.state["rule"] or "cv"
    every = "all four" if len(view.fits) == 4 else "both"
    label = f"Choose λ for {every}"
    st.header("With λ chosen another way", anchor=False)
    folds = "blocks of time" if view.data.time_ordered else "random folds"
    st.caption(
        f"“Tuned” looks for segments. Cross-validation, over five {folds}, aims at prediction and "
        "tends to keep spare changes. One standard error and the BIC are stricter."
    )
    st.selectbox(
        "Rule", RULES, format_func=RULES.__getitem__, width=320, **state.bind("rule", rule)
    )
    key = (view.data.fingerprint, replace(view.settings, **starting_from(None)), rule)
    is_new = not waiting.has_result(key)
    tunings = waiting.on_request(
        label, key, lambda progress: tuned_four(view.sample, view.settings, rule, progress)
    )
    if tunings is None:
        return
    chosen = exact_lams({name: tuning.lam for name, tuning in tunings.items()})
    if is_new:
        state.update(chosen)
        st.rerun()
    if replace(view.settings, **chosen) == view.settings:
        st.success(
            f"The {'four' if len(view.fits) == 4 else 'two'} fits above now use these λ.",
            icon=":material/check:",
        )
    else:
        st.button(label, type="primary", key="tune-again", on_click=state.update, args=(chosen,))
    parts.show_check(view, checks.of_tuning(view.data, tunings))

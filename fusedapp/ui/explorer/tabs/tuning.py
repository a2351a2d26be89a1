"""Choose λ from the data, and move the sliders there."""

from dataclasses import replace

import streamlit as st

from fusedapp.analysis.tuning import RULES, Tuning, tune
from fusedapp.data.names import count
from fusedapp.model.estimator import TITLES
from fusedapp.plots.diagnostics import tuning_figure
from fusedapp.progress import Progress, part
from fusedapp.ui import components, work
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import warn_uncertified


def show(view: View) -> None:
    rule = view.state["rule"] or "cv"
    folds = "contiguous blocks" if view.data.time_ordered else "random folds"
    st.caption(
        f"Cross-validation, over five {folds}, aims at prediction and tends to keep spare "
        "changes. One standard error and the BIC are stricter. The two losses share a slider, "
        "so use one estimator's choice at a time."
    )
    st.selectbox(
        "Rule", RULES, format_func=RULES.__getitem__, width=320, **view.state.bind("rule", rule)
    )
    curve = "bic" if rule == "bic" else "cv"  # both cross-validation rules read one curve
    # No curve depends on its own λ. An adaptive one depends on its pilot's, and says which.
    lamless = replace(view.settings, lam=None, adaptive_lam=None)

    def compute(progress: Progress) -> tuple[float | None, dict[str, Tuning]]:
        return view.settings.lam, {
            name: tune(
                view.sample,
                estimator,
                curve,
                progress=part(progress, i, 4),
            )
            for i, (name, estimator) in enumerate(view.settings.estimators().items())
        }

    key = (view.data.fingerprint, lamless, curve)
    result = work.on_request("Choose λ for all four", key, compute)
    if result is None:
        return
    pilot_lam, tunings = result
    warn_uncertified(sum(tuning.uncertified for tuning in tunings.values()))
    if pilot_lam != view.settings.lam:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.info("λ has moved since, and the adaptive curves are for its earlier value.")
            st.button("Clear the curves", on_click=work.discard, args=(key,))
    for cell, (name, tuning) in zip(parts.grid(4), tunings.items(), strict=True):
        with cell:
            _choice(view, name, replace(tuning, rule=rule), pilot_lam)


def _choice(view: View, name: str, tuning: Tuning, pilot_lam: float | None) -> None:
    alt = f"{TITLES[name]}: the criterion against λ."
    components.chart(tuning_figure(name, tuning), f"tuning-{name}", alt, view.data)
    adaptive = view.settings.estimator(name).adaptive
    changes = count(int(tuning.changes[tuning.lams == tuning.lam][0]), "change")
    st.button(
        f"Use {'adaptive ' * adaptive}λ = {tuning.lam:.3g} ({changes})",
        key=f"use-{name}",
        on_click=view.state.update,
        args=({"lam": pilot_lam, "adaptive_lam": tuning.lam} if adaptive else {"lam": tuning.lam},),
    )

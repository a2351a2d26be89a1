"""Errors on held-out data."""

import streamlit as st

from fusedapp.analysis import findings
from fusedapp.analysis.validation import MODEL_TITLES, validate
from fusedapp.plots.diagnostics import gain_figure, residual_figure
from fusedapp.ui import components, work
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain, warn_uncertified


def show(view: View) -> None:
    data, tau = view.data, view.settings.tau
    folds = "contiguous fifth" if data.time_ordered else "random fifth"
    st.caption(f"Predicts each {folds} of the data from the rest, at the present settings.")
    result = work.on_request(
        "Check the predictions",
        view.key("validation"),
        lambda progress: validate(view.sample, view.settings, progress=progress),
    )
    if result is None:
        return
    warn_uncertified(result.uncertified)
    components.chart(gain_figure(result), "gains", "Held-out loss saved by each model.", data)
    rows = [
        {
            "Model": MODEL_TITLES[name],
            "Mean absolute error": f"{score.mae:.4g} ± {score.mae_se:.2g}",
            f"Quantile loss, τ = {tau:g}": f"{score.quantile_loss:.4g}",
            "Loss saved": f"{score.gain:.1%} ± {score.gain_se:.1%}",
            "At or below the prediction": f"{score.coverage:.0%} ± {score.coverage_se:.0%}",
        }
        for name, score in result.scores.items()
    ]
    parts.table(rows)
    st.caption(
        f"In the table, ± is one standard error. A good quantile fit has {tau:.0%} of the "
        "responses at or below it. Least squares aims at the mean, so compare it by the absolute "
        "error. If you chose λ by looking at these data, the errors are somewhat too small."
    )
    name = parts.pick_estimator(view, {name: MODEL_TITLES[name] for name in result.scores})
    if name != result.baseline:
        st.markdown(plain(f"{MODEL_TITLES[name]}: {findings.verdict(data, result, name)}."))
    for cell, in_order in zip(parts.grid(2), (False, True), strict=True):
        with cell:
            figure = residual_figure(data, name, result.scores[name].residuals, in_order)
            slug = "residuals-in-order" if in_order else "residuals"
            components.chart(figure, slug, "Held-out residuals.", data)

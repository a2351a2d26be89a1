"""Shift a variable, and look across the quantiles."""

from dataclasses import replace

import streamlit as st

from fusedapp.model.estimator import ALL_TITLES, DECILES, TITLES
from fusedapp.model.fit import Fit
from fusedapp.plots import style
from fusedapp.plots.segments import strip
from fusedapp.progress import Progress
from fusedapp.ui import components, work
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.messages import plain, warn_uncertified


def show(view: View) -> None:
    st.subheader("Shift a variable", anchor=False)
    _shift(view)
    st.subheader("Segments across τ", anchor=False)
    _across_quantiles(view)


def _shift(view: View) -> None:
    data, state = view.data, view.state
    amount = 2.0 if state["amount"] is None else state["amount"]
    ends = []
    with parts.controls_row():
        variable = parts.pick_variable(view)
        st.number_input("Changes by", step=0.5, width=160, **state.bind("amount", amount))
        for label, share in (("From", 14 / 24), ("To", 21 / 24)):
            chosen = state[f"shift_{label}"]
            ends.append(data.groups.index(chosen) if chosen in data.groups else int(share * data.g))
            st.selectbox(
                label, data.groups, width=140, **state.bind(f"shift_{label}", data.groups[ends[-1]])
            )
    start, stop = min(ends), max(ends) + 1
    fits, direction = view.fits_and_recommended(), "lower" if amount < 0 else "higher"
    st.markdown(
        plain(
            f"Where {data.variables[variable]} is {abs(amount):g} {direction} "
            f"throughout {data.span(start, stop)}, and all else is equal, the predicted "
            f"{data.response} differs by:"
        )
    )
    with st.container(horizontal=True):
        for name, fit in fits.items():
            effect = fit.effect_of_shift(variable, start, stop, amount)
            st.metric(ALL_TITLES[name], f"{effect:+.3g}")
    st.caption(
        f"The response averages {data.y.mean():.4g}. This is an association in these data. It "
        "does not say that changing the variable would cause the difference."
    )


def _across_quantiles(view: View) -> None:
    st.caption("Do high responses follow the same segments as low ones?")
    name = parts.pick_estimator(view, {k: v for k, v in TITLES.items() if k.endswith("quantile")})
    estimator = view.settings.estimator(name)

    def compute(progress: Progress) -> dict[float, Fit]:
        fits = {}
        for tau in DECILES:
            fits[tau] = view.sample.fit(replace(estimator, tau=tau))
            progress(len(fits) / len(DECILES))
        return fits

    fits = work.on_request(
        "Fit nine quantiles", view.key("taus", name), compute, view.has_time_to_spare
    )
    if fits is not None:
        warn_uncertified(sum(not fit.certified for fit in fits.values()))
        rows = {f"τ = {tau:g}": fit.coef for tau, fit in reversed(fits.items())}
        figure = strip(view.data, rows, [style.ESTIMATOR_COLOURS[name]] * len(rows))
        components.chart(figure, "quantiles", "Segments for τ from 0.1 to 0.9.", view.data)

"""Shift a variable, and look across the quantiles."""

from dataclasses import replace

import streamlit as st

from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.checks.shifts import typical_shift
from fusedapp.analysis.tuning.methods import method
from fusedapp.analysis.value_curves import bends_of, effect_of, shift_weights
from fusedapp.export import checks
from fusedapp.model.estimator import DECILES, titles_of
from fusedapp.model.fit import Fit
from fusedapp.progress import Progress
from fusedapp.ui.explorer.tabs import parts
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import waiting

_QUANTILE_FITS = titles_of("quantile")


def show(view: View) -> None:
    st.header("Shift a variable", anchor=False)
    with st.container():
        if found := parts.evidence(view):
            _shift(view, found)
    if view.fits.keys() >= _QUANTILE_FITS.keys():
        st.header("Segments across τ", anchor=False)
        _across_quantiles(view)


def _shift(view: View, found: Evidence) -> None:
    """It opens on the headline's stretch."""
    assert view.answer is not None
    data, state, first = view.data, view.state, view.answer.findings[0]
    whole, usual = value_curves.whole(data), range(data.g)
    if first.stretches:
        usual = range(first.stretches[0].first, first.stretches[0].last + 1)
    ends = []
    with parts.controls_row():
        variable = parts.pick_variable(view, bends_of(data).owner(first.variable), whole.variables)
        for label, end in (("From", usual[0]), ("To", usual[-1])):
            chosen = state[f"shift_{label}"]
            ends.append(data.groups.index(chosen) if chosen in data.groups else end)
            bound = state.bind(f"shift_{label}", data.groups[ends[-1]])
            st.selectbox(label, data.groups, width=140, **bound)
        start, stop = min(ends), max(ends) + 1
        moved = effect_of(found, shift_weights(data, variable, start, stop, 1.0)).estimate
        typical = typical_shift(whole, moved, variable, start, stop) or 1.0
        # An amount is in one variable's units, and must not follow the user to another.
        unit = (data.source, whole.variables[variable])
        amount = state["amount"] if state["amount_of"] == unit else typical
        st.number_input(
            "Changes by",
            step=typical,
            format="%g",
            width=160,
            help="It starts at a shift that is typical of these groups, given the others.",
            **state.bind("amount", amount, lambda value: {"amount": value, "amount_of": unit}),
        )
    parts.show_check(view, checks.of_shift(data, found, view.fits, (variable, start, stop, amount)))


def _across_quantiles(view: View) -> None:
    st.caption("Do high responses follow the same segments as low ones?")
    name = parts.pick_estimator(view, _QUANTILE_FITS)

    def compute(progress: Progress) -> dict[float, Fit]:
        fits = {}
        for tau in DECILES:
            fits[tau] = method(name, replace(view.settings, tau=tau))(view.sample)
            progress(len(fits) / len(DECILES))
        return fits

    # Nine tunings are too much work to start unasked.
    unasked = view.is_quick and not view.settings.is_tuned
    if fits := waiting.on_request("Fit nine quantiles", view.key("taus", name), compute, unasked):
        parts.show_check(view, checks.of_quantiles(view.sample, view.data, name, fits))

"""The explorer on simulated data, where the truth is known."""

from dataclasses import asdict, fields
from typing import Any

import streamlit as st

from fusedapp.data.dataset import Dataset
from fusedapp.data.limits import MAX_COEFFICIENTS
from fusedapp.data.shaping.kinds import KIND_TITLES
from fusedapp.data.sources.simulation import ERROR_LAWS, Scenario, simulate
from fusedapp.export.saved import Saved
from fusedapp.ui.explorer import layout
from fusedapp.ui.explorer.lam_controls import for_another_loss
from fusedapp.ui.explorer.view import View
from fusedapp.ui.jobs import work
from fusedapp.ui.state import PageState, Parameter, number, one_of, switch

# name: (label, default, least, most, step, help). The defaults are the paper's Figure 1.
_DIALS: dict[str, tuple[str, Any, Any, Any, Any, str]] = {
    "n": ("n", 80, 2, 100_000, 20, "Observations."),
    "g": ("g", 20, 1, MAX_COEFFICIENTS, 1, "Ordered groups."),
    "p": ("p", 3, 1, 20, 1, "Variables in each group."),
    "segments": ("Segments", 2, 1, MAX_COEFFICIENTS, 1, "One more than the true changes."),
    "jump": ("Jump", 1.0, 0.0, 1000.0, 0.25, "Jump size: a factor on every true change."),
    "noise": ("Noise", 1.0, 0.0, 1000.0, 0.25, "Noise scale: a factor on the errors."),
    "mean_count": ("Mean", 5.0, 0.01, 1e6, 1.0, "The mean count."),
    "dispersion": ("Dispersion", 1.0, 1.0, 1000.0, 1.0, "Variance over mean: 1 is Poisson."),
    "event_share": ("Events", 0.3, 0.01, 0.99, 0.05, "The share of observations that are a yes."),
    "correlation": ("Corr.", 0.0, -0.99, 0.99, 0.1, "The correlation of neighbouring groups."),
    "seed": ("Seed", 0, 0, 2**32, 1, "The same seed gives the same data."),
}
# The dials that only one kind of response has.
_KIND_OF = {
    "noise": "number",
    "mean_count": "count",
    "dispersion": "count",
    "event_share": "yes-no",
}
_FEWEST_FOR_EVENTS = 500  # each says far less than a number does
_PARAMETERS = (
    layout.PARAMETERS
    | {name: number(*dial[1:4]) for name, dial in _DIALS.items()}
    | {"errors": Parameter("cauchy", one_of(ERROR_LAWS).parse)}
    | {"response_kind": one_of(KIND_TITLES)}
    | {"intercept": switch(False)}  # as in the paper
)


def show() -> None:
    state = PageState("simulation", _PARAMETERS)
    layout.title_row("Do the estimators find changes that we planted?")
    layout.explore(lambda: _view(state), lambda: _data_controls(state))


def _view(state: PageState) -> View:
    scenario = Scenario(**{field.name: state[field.name] for field in fields(Scenario)})
    seed = state["seed"]

    def draw() -> Dataset:
        with st.spinner("Simulating…"):
            return simulate(scenario, seed)

    data = work.session_memory("simulated", 1).recall((scenario, seed), draw)
    made_by = Saved(scenario=scenario, seed=seed)
    return View(data=data, state=state, made_by=made_by, values_of=_values_of)


def _data_controls(state: PageState) -> None:
    def chosen(kind: str) -> dict[str, Any]:
        """Without an intercept, a count could only average about 1, and a yes or no a half."""
        n = state["n"] if kind == "number" else max(state["n"], _FEWEST_FOR_EVENTS)
        return for_another_loss(state) | {
            "response_kind": kind,
            "intercept": kind != "number",
            "n": n,
        }

    kind = state["response_kind"]
    st.header("Data")
    with st.container(horizontal=True, gap="xsmall"):
        for name, (label, _, least, most, step, words) in _DIALS.items():
            if _KIND_OF.get(name, kind) == kind:
                st.number_input(
                    label, least, most, step=step, help=words, width=88, **state.bind(name)
                )
    st.selectbox(
        "Response",
        KIND_TITLES,
        format_func=KIND_TITLES.__getitem__,
        **state.bind("response_kind", store=chosen),
    )
    if kind == "number":
        st.selectbox(
            "Errors", ERROR_LAWS, format_func=ERROR_LAWS.__getitem__, **state.bind("errors")
        )
    st.button(
        "New sample",
        icon=":material/casino:",
        width="stretch",
        help="Draw again, with the next seed.",
        on_click=state.update,
        args=({"seed": (state["seed"] + 1) % 2**32},),
    )
    st.caption(
        "At g = 20, p = 3 and 2 segments, β is that of the paper's Figure 1"
        + ("." if kind == "number" else ", scaled down.")
    )


def _values_of(saved: Saved) -> dict[str, Any]:
    if saved.scenario is None:
        return {}
    values = asdict(saved.scenario) | {"seed": saved.seed}
    return {name: _PARAMETERS[name].parse(str(value)) for name, value in values.items()}

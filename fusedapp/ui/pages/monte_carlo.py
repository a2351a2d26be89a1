"""Run the paper's simulation study, or open one that the command ran."""

import time
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from fusedapp.analysis.study import design as paper
from fusedapp.analysis.study.design import StudyDesign
from fusedapp.analysis.study.replication import Job, Row, replicate
from fusedapp.analysis.study.summary import read_summary, summarise
from fusedapp.analysis.study.workers import jobs_of
from fusedapp.data.sources.simulation import ERROR_LAWS
from fusedapp.errors import InputError
from fusedapp.model.estimator import ALL_TITLES
from fusedapp.ui.jobs import waiting
from fusedapp.ui.messages import heading
from fusedapp.ui.pages import study_results
from fusedapp.ui.state import PageState, number, some_of
from fusedapp.ui.uploads import Upload, uploader

_LISTS = {
    "p": ("Variables, p", (1,), (1, 2, 3, 5)),
    "g": ("Groups, g", (20, 100, 200), (10, 20, 50, 100, 200, 400)),
    "segments": ("Segments", ("5",), ("1", "2", "3", "5", "10", paper.FIFTH)),
    "errors": ("Errors", paper.PAPER_ERRORS, tuple(ERROR_LAWS)),
    "estimators": ("Estimators", tuple(ALL_TITLES), tuple(ALL_TITLES)),
    "n": ("Observations, n", (), (50, 100, 200, 400, 800, 1600)),
}
# name: (label, default, least, most, step)
_NUMBERS = {
    "replications": ("Replications", 25, 2, 1000, 25),
    "seed": ("Seed", 0, 0, 2**32, 1),
    "jump": ("Jump size", 1.0, 0.0, 1000.0, 0.25),
    "noise": ("Noise scale", 1.0, 0.0, 1000.0, 0.25),
    "correlation": ("Correlation of neighbours", 0.0, -0.99, 0.99, 0.1),
}
_PARAMETERS = {name: some_of(*spec[1:]) for name, spec in _LISTS.items()} | {
    name: number(*spec[1:4]) for name, spec in _NUMBERS.items()
}
_MOST_REPLICATIONS = 50_000
_SECONDS_BETWEEN_UPDATES = 1.2


@dataclass
class _Run:
    design: StudyDesign
    jobs: list[Job]
    rows: list[Row] = field(default_factory=list)
    going: bool = True

    @property
    def done(self) -> int:
        return len(self.rows) // len(self.design.estimators)

    def advance(self) -> None:
        ends = time.monotonic() + _SECONDS_BETWEEN_UPDATES
        while self.done < len(self.jobs) and time.monotonic() < ends:
            self.rows += replicate(self.design, [self.jobs[self.done]])
        self.going = self.going and self.done < len(self.jobs)


def show() -> None:
    state = PageState("monte_carlo", _PARAMETERS)
    heading("How do the estimators behave over many simulations?")
    with st.sidebar:
        _design_controls(state)
    run: _Run | None = state["run"]
    with st.container(horizontal=True, vertical_alignment="center"):
        _run_buttons(state, run)
    with st.container():
        if run:
            words = f"{run.done:,} of {len(run.jobs):,} replications"
            st.progress(run.done / len(run.jobs), words)
    if state["opened"]:
        study_results.show(state, read_summary(state["opened"]))
    elif run and run.rows:
        study_results.show(state, summarise(pd.DataFrame(run.rows), run.design))
    elif not run:
        st.markdown(
            "Each replication plants changes in simulated data, fits every estimator, and counts "
            "what was found. The design in the sidebar is part of the paper's and takes "
            "under a minute. For all 48 cells on every core, run `fusedapp study` and open its "
            "`summary.csv` here."
        )
    if run and run.going:
        waiting.wait_for_solver()
        run.advance()
        st.rerun()


def _design_controls(state: PageState) -> None:
    def pills(name: str) -> None:
        label, _, options = _LISTS[name]
        titles = ERROR_LAWS | ALL_TITLES
        st.pills(
            label,
            options,
            selection_mode="multi",
            format_func=lambda o: titles.get(o, str(o)),
            **state.bind(name),
        )

    def numeric(name: str) -> None:
        label, _, least, most, step = _NUMBERS[name]
        st.number_input(label, least, most, step=step, **state.bind(name))

    st.header("Design")
    for name in ("p", "g", "segments", "errors"):
        pills(name)
    numeric("replications")
    with st.expander("More"):
        pills("estimators")
        st.caption(study_results.RECOMMENDED)
        pills("n")
        st.caption("With none chosen, n = g·p, as in the paper.")
        for name in ("jump", "noise", "correlation", "seed"):
            numeric(name)


def _run_buttons(state: PageState, run: _Run | None) -> None:
    def set_going(going: bool) -> None:
        assert run is not None
        run.going = going

    def opened(upload: Upload) -> None:
        state.update({"opened": upload.content, "run": None})

    if run and run.going:
        st.button("Stop", icon=":material/stop:", on_click=set_going, args=(False,))
        return
    design = StudyDesign(**{name: state[name] for name in _PARAMETERS})
    if len(design.cells()) * design.replications > _MOST_REPLICATIONS:
        raise InputError(
            f"This page runs up to {_MOST_REPLICATIONS:,} replications in all. Choose fewer, or "
            "use the command “fusedapp study”."
        )
    if st.button("Run", type="primary", icon=":material/play_arrow:"):
        state.update({"run": _Run(design, jobs_of(design)), "opened": None})
        st.rerun()
    if run and run.done < len(run.jobs):
        st.button("Continue", on_click=set_going, args=(True,))
    with st.popover("Open results"):
        uploader("The summary.csv of `fusedapp study`", "summary", opened)
    if run and run.design != design:
        st.caption("The results below are for an earlier design.")

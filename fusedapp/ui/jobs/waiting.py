"""What the user sees of long work: a button to start it, its progress, and Stop."""

import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import streamlit as st

from fusedapp import precompile
from fusedapp.progress import Progress, silent
from fusedapp.stopping import give_way
from fusedapp.ui.jobs.work import session_memory

T = TypeVar("T")

COMPILING = "Compiling the solver, once after installing…"
_RESULTS_KEPT = 16


@contextmanager
def solving() -> Iterator[None]:
    """A spinner for long work. A stopped run can send no more, so page.css shows how it ended."""
    slot = st.empty()
    with slot.container():
        with st.container(key="stopped", horizontal=True, vertical_alignment="center"):
            st.markdown("Stopped. Change a setting, or go on with these.", width="content")
            st.button("Go on")
        spinning = st.container()
    with spinning.spinner("Solving…", show_time=True):
        try:
            yield
        except Exception:  # Stop itself is not an Exception
            slot.empty()
            raise
    slot.empty()


def wait_for_solver() -> None:
    if precompile.is_awaited():
        with st.spinner(COMPILING):
            while precompile.is_awaited():
                give_way()
                time.sleep(0.05)


def has_result(key: Hashable) -> bool:
    return key in session_memory("results", _RESULTS_KEPT)


def on_request(
    label: str, key: Hashable, compute: Callable[[Progress], T], unasked: bool = False
) -> T | None:
    """The result for this key, or else a button that computes it, with progress and a Stop.

    Work that is known to be quick can go ahead `unasked`.
    """
    results = session_memory("results", _RESULTS_KEPT)
    if unasked:
        return results.recall(key, lambda: compute(silent))
    slot = st.empty()
    if key not in results and not slot.button(label, type="primary"):
        return None

    def with_progress() -> T:
        with slot.container():
            bar = st.progress(0.0)
            st.button("Stop", key=f"stop.{label}")  # any click ends this run, and the work with it
            wait_for_solver()
        shown_at = time.monotonic()

        def progress(share: float) -> None:
            nonlocal shown_at
            if time.monotonic() - shown_at > 0.1:
                bar.progress(min(share, 1.0))
                shown_at = time.monotonic()

        return compute(progress)

    result = results.recall(key, with_progress)
    slot.empty()
    return result

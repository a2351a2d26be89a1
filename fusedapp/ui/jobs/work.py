"""What is computed when, and who may share it."""

from typing import Any

import streamlit as st

from fusedapp.analysis.workload import is_quick
from fusedapp.data.dataset import Dataset
from fusedapp.memory import Memory
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.ui.jobs.background import Job

# Public data is shared, so that a class on the same page solves each fit once.
_SHARED_SAMPLES = Memory(32)
_SHARED_JOBS = Memory(64)


def session_memory(name: str, size: int) -> Memory:
    """A cache that no other browser session can reach."""
    return st.session_state.setdefault(f"memory.{name}", Memory(size))


def forget() -> None:
    """Drop all that this session has computed, as when its file is closed."""
    await_job(None)
    for key in list(st.session_state):
        if str(key).startswith("memory.") or key == "explored":
            del st.session_state[key]


def visitor() -> object:
    """Stands for this session."""
    return st.session_state.setdefault("visitor", object())


def jobs(data: Dataset, private: bool) -> Memory:
    return _SHARED_JOBS if is_quick(data) and not private else session_memory("jobs", 8)


def await_job(job: Job[Any] | None, start: bool = True) -> None:
    """Have this job done, and no longer the one that the session waited for before."""
    if (before := st.session_state.get("job")) and before is not job:
        before.give_up(visitor())
    st.session_state["job"] = job
    if job and start:
        job.want(visitor())


def sample_for(data: Dataset, settings: Settings, private: bool) -> Sample:
    memory = session_memory("samples", 6) if private else _SHARED_SAMPLES
    if not is_quick(data):
        memory = session_memory("large sample", 1)
    options = (settings.intercept, settings.standardize)
    return memory.recall((data.fingerprint, options), lambda: Sample.of(data, *options))

import threading

import pytest

from fusedapp.errors import InputError, SolverError
from fusedapp.ui.jobs import background
from fusedapp.ui.jobs.background import Job


def test_a_job_stops_when_nobody_wants_it_and_starts_again_when_somebody_does():
    started, stopped, may_finish = threading.Event(), threading.Event(), threading.Event()

    def compute(progress):
        started.set()
        try:
            while not may_finish.wait(0.001):
                progress(0.5)
        finally:
            stopped.set()
        return 7

    job = Job(compute, True)
    job.want("one")
    job.want("another")
    assert started.wait(30)
    job.give_up("one")
    assert not stopped.wait(0.05)
    job.give_up("another")
    assert stopped.wait(30)
    assert not job.is_done
    may_finish.set()
    assert job.wait() == 7


def test_a_refusal_is_a_message_and_stands(monkeypatch):
    monkeypatch.setattr(background, "_FAILURE_SECONDS", 0)

    def compute(_progress):
        raise InputError("Too few.")

    with pytest.raises(SolverError, match="Too few"):
        Job(compute, True).wait()


def test_an_unforeseen_error_ends_the_wait_and_is_logged(caplog):
    with pytest.raises(SolverError, match="broke down"):
        Job(lambda _progress: [][0], True).wait()
    assert "IndexError" in caplog.text


@pytest.mark.parametrize("error", [MemoryError(), SolverError("Neither solver could.")])
def test_a_failure_that_may_pass_is_not_kept_for_later_visitors(monkeypatch, error):
    errors = [error]

    def compute(_progress):
        if errors:
            raise errors.pop()
        return 7

    job = Job(compute, True)
    with pytest.raises(SolverError):
        job.wait()
    assert job.is_done and job.failure
    monkeypatch.setattr(background, "_FAILURE_SECONDS", 0)
    assert not job.is_done and not job.failure
    assert job.wait() == 7

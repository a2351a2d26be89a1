import threading

import pytest

from fusedapp.errors import InputError, SolverError
from fusedapp.ui.jobs import background
from fusedapp.ui.jobs.background import SMALL_HEADLINES, Job


def test_a_job_stops_when_nobody_wants_it_and_starts_again_when_somebody_does(finish):
    started, stopped, may_finish = threading.Event(), threading.Event(), threading.Event()

    def compute(progress):
        started.set()
        try:
            while not may_finish.wait(0.001):
                progress(0.5)
        finally:
            stopped.set()
        return 7

    job = Job(compute, SMALL_HEADLINES)
    job.want("one")
    job.want("another")
    assert started.wait(30)
    job.give_up("one")
    assert not stopped.wait(0.05)
    job.give_up("another")
    assert stopped.wait(30)
    assert not job.is_done
    may_finish.set()
    assert finish(job) == 7


def test_a_refusal_is_a_message_and_stands(finish, monkeypatch):
    monkeypatch.setattr(background, "_FAILURE_SECONDS", 0)

    def compute(_progress):
        raise InputError("Too few.")

    assert finish(Job(compute, SMALL_HEADLINES)) == "Too few."


def test_an_unforeseen_error_ends_the_wait_and_is_logged(finish, caplog):
    assert "broke down" in finish(Job(lambda _progress: [][0], SMALL_HEADLINES))
    assert "IndexError" in caplog.text


@pytest.mark.parametrize("error", [MemoryError(), SolverError("Neither solver could.")])
def test_a_failure_that_may_pass_is_not_kept_for_later_visitors(finish, monkeypatch, error):
    errors = [error]

    def compute(_progress):
        if errors:
            raise errors.pop()
        return 7

    job = Job(compute, SMALL_HEADLINES)
    finish(job)
    assert job.failure and job.result is None
    monkeypatch.setattr(background, "_FAILURE_SECONDS", 0)
    assert not job.is_done and not job.failure
    assert finish(job) == 7

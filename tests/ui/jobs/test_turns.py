import threading
from functools import partial

import pytest

from fusedapp.analysis.answer import answer
from fusedapp.errors import InputError
from fusedapp.model.sample import Sample
from fusedapp.ui.jobs import background, turns
from fusedapp.ui.jobs.background import LARGE_HEADLINES, SMALL_DOUBTS, SMALL_HEADLINES, Job


def test_other_work_stands_back_while_a_chart_is_awaited(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE_SECONDS", 60)
    other = threading.Thread(target=turns.stand_back)
    with turns.in_front():
        other.start()
        other.join(0.05)
        assert other.is_alive()
    other.join(60)
    assert not other.is_alive()


@pytest.mark.parametrize(
    ("lane", "visitors", "expected"),
    [(LARGE_HEADLINES, 5, 3), (LARGE_HEADLINES, 6, 1), (SMALL_DOUBTS, 6, 3)],
)
def test_in_a_crowd_a_headline_stands_back_once_a_slice_and_doubts_always(
    finish, monkeypatch, lane, visitors, expected
):
    def compute(progress):
        for share in (0.1, 0.2, 0.3):
            progress(share)
        return 7

    turns_given = []
    monkeypatch.setattr(background, "_CROWDED_SLICE_SECONDS", 60)
    monkeypatch.setattr(turns, "_activity", [])
    monkeypatch.setattr(turns, "stand_back", lambda: turns_given.append(1))
    for visitor in [*range(visitors), *range(visitors)]:
        turns.note_activity(visitor)
    assert finish(Job(compute, lane)) == 7
    assert len(turns_given) == expected


def test_a_crowds_jobs_go_to_a_process_that_can_be_stopped_and_lost(
    finish, steps, monkeypatch, request
):
    other, sample = SMALL_HEADLINES.sideline, Sample(*steps)
    request.addfinalizer(other.close)
    monkeypatch.setattr(turns, "is_crowded", lambda: True)
    compute = partial(answer, sample, 0.5, 0)
    expected = compute().evidence.probability.tolist()

    def probabilities():
        return finish(Job(compute, SMALL_HEADLINES)).evidence.probability.tolist()

    with pytest.raises(ZeroDivisionError):
        other.run(compute, lambda _: 1 / 0)
    with pytest.raises(InputError, match="tau must be"):
        other.run(partial(answer, sample, 7, 0), print)
    process = other.process
    assert probabilities() == expected
    assert other.process is process

    process.kill()
    assert probabilities() == expected
    assert other.process is None

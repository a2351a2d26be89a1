import threading
from functools import partial

import pytest

from fusedapp.analysis.answer import answer
from fusedapp.errors import InputError
from fusedapp.model.sample import Sample
from fusedapp.ui.jobs import background, turns
from fusedapp.ui.jobs.background import Job


def test_other_work_stands_back_while_a_chart_is_awaited(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE_SECONDS", 60)
    other = threading.Thread(target=turns.stand_back)
    with turns.in_front():
        other.start()
        other.join(0.05)
        assert other.is_alive()
    other.join(60)
    assert not other.is_alive()


@pytest.mark.parametrize(("visitors", "expected"), [(5, 3), (6, 1)])
def test_in_a_crowd_a_job_stands_back_only_once_a_slice(monkeypatch, visitors, expected):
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
    assert Job(compute, is_quick=False).wait() == 7
    assert len(turns_given) == expected


def test_a_crowds_jobs_go_to_a_process_that_can_be_stopped_and_lost(steps, monkeypatch, request):
    other, sample = background._SIDELINE, Sample(*steps)
    request.addfinalizer(other.close)
    monkeypatch.setattr(turns, "is_crowded", lambda: True)
    compute = partial(answer, sample, 0.5, 0)
    expected = compute().evidence.probability.tolist()

    def probabilities():
        return Job(compute, is_quick=True).wait().evidence.probability.tolist()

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

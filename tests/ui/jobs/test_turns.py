import threading

import pytest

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
    assert Job(compute, is_quick=True).wait() == 7
    assert len(turns_given) == expected

import threading

import pytest

from fusedapp.ui.jobs import turns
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


@pytest.mark.parametrize(("visitors", "stands_back"), [(5, True), (6, False)])
def test_a_job_stands_back_unless_there_is_a_crowd(monkeypatch, visitors, stands_back):
    turns_given = []
    monkeypatch.setattr(turns, "_activity", [])
    monkeypatch.setattr(turns, "stand_back", lambda: turns_given.append(1))
    for visitor in [*range(visitors), *range(visitors)]:
        turns.note_activity(visitor)
    assert Job(lambda progress: progress(0.5) or 7, is_quick=True).wait() == 7
    assert bool(turns_given) is stands_back

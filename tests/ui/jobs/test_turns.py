import threading
from functools import partial

import pytest

from fusedapp.analysis.answer import answer
from fusedapp.errors import InputError
from fusedapp.model.sample import Sample
from fusedapp.ui.jobs import background, turns


def test_other_work_stands_back_while_a_chart_is_awaited(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE_SECONDS", 60)
    other = threading.Thread(target=turns.stand_back)
    with turns.in_front():
        other.start()
        other.join(0.05)
        assert other.is_alive()
    other.join(60)
    assert not other.is_alive()


def test_a_crowds_jobs_go_to_a_process_that_can_be_stopped_and_lost(steps, monkeypatch, request):
    other, sample = background._SIDELINE, Sample(*steps)
    request.addfinalizer(other.close)
    monkeypatch.setattr(turns, "is_crowded", lambda: True)
    compute = partial(answer, sample, 0.5, 0)
    expected = compute().evidence.probability.tolist()

    def probabilities():
        return background.Job(compute, is_quick=True).wait().evidence.probability.tolist()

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

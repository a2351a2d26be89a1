"""Long work hears that it is no longer wanted. How soon is for benchmarks/waits.py."""

import threading
from functools import partial

import numpy as np
import pytest

import fusedapp
from fusedapp import stopping
from fusedapp.solvers.native import attempts


class Stop(BaseException):
    pass


def stop_after(looks):
    def check(left=iter(range(looks))):  # noqa: B008
        if next(left, None) is None:
            raise Stop

    return stopping.heeding(check)


@pytest.mark.parametrize(
    "work",
    [
        partial(fusedapp.fit, lam="tuned"),
        fusedapp.path,
        fusedapp.detect,
        fusedapp.evidence,
        fusedapp.validate,
        fusedapp.stability,
    ],
)
def test_work_of_many_steps_gives_way(steps, work):
    with pytest.raises(Stop), stop_after(5):
        work(*steps)


def test_one_long_solve_is_left_and_its_machine_code_halts(monkeypatch):
    X = np.random.default_rng(0).normal(size=(600, 500))
    minimise, iterations = attempts.compiler.compiled(), []
    started, abandoned, ended = (threading.Event() for _ in range(3))

    def watched(*arguments):
        started.set()
        abandoned.wait(60)
        iterations.append((result := minimise(*arguments))[4])
        ended.set()
        return result

    def check():
        if started.is_set():
            raise Stop

    monkeypatch.setattr(attempts.compiler, "compiled", lambda: watched)
    with pytest.raises(Stop), stopping.heeding(check):
        fusedapp.fit(X, X[::-1, 0], "quantile")
    abandoned.set()
    assert ended.wait(60)
    assert iterations[0] == 0

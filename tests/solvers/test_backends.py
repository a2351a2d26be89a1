import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL
from threadpoolctl import threadpool_info, threadpool_limits

import fusedapp
from fusedapp.errors import SolverError
from fusedapp.solvers import native, with_cvxpy
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.native import attempts, compiler, iteration
from fusedapp.solvers.standard_form import RawSolution


def useless(form):
    return RawSolution(np.zeros(len(form.columns)), 0 * form.y, np.zeros(form.starts[-1]))


def broken(form):
    raise SolverError("broken")


@pytest.mark.parametrize("failure", [useless, broken])
def test_auto_falls_back_and_says_so(steps, monkeypatch, failure):
    expected = fusedapp.fit(*steps, "quantile")
    assert not expected.fell_back
    monkeypatch.setattr(native, "solve", failure)
    fit = fusedapp.fit(*steps, "quantile")
    assert (fit.solver, fit.fell_back, fit.certified) == ("cvxpy", True, True)
    assert fit.objective == pytest.approx(expected.objective, rel=1e-7)


def test_a_forced_solver_has_no_fallback_and_warns(steps, monkeypatch):
    monkeypatch.setattr(native, "solve", useless)
    with pytest.warns(fusedapp.UncertifiedWarning):
        fit = fusedapp.fit(*steps, solver="native")
    assert (fit.solver, fit.certified) == ("native", False)


def test_the_gap_is_that_of_the_coefficients_returned(steps, monkeypatch):
    optimum = fusedapp.fit(*steps, lam=0.5).objective

    def nearly(form):
        raw = attempts.solve(form)
        return raw._replace(theta=raw.theta * 1.01)

    monkeypatch.setattr(native, "solve", nearly)
    with pytest.warns(fusedapp.UncertifiedWarning):
        fit = fusedapp.fit(*steps, lam=0.5, solver="native")
    assert fit.gap == pytest.approx(1 - optimum / fit.objective, rel=1e-4)


def test_two_broken_solvers_give_a_message(steps, monkeypatch):
    monkeypatch.setattr(native, "solve", broken)
    monkeypatch.setattr(with_cvxpy, "solve", broken)
    with pytest.raises(SolverError, match="Neither solver"):
        fusedapp.fit(*steps)


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize("options", [{"q": 1}, {"q": 1.5}, {"sparse_lam": 0.05}])
def test_the_uncompiled_solver_agrees(steps, monkeypatch, loss, options):
    compiled = fusedapp.fit(*steps, loss, 0.1, **options)
    monkeypatch.setattr(compiler, "compiled", lambda: iteration.minimise)
    interpreted = fusedapp.fit(*steps, loss, 0.1, solver="native", **options)
    assert interpreted.change_points == compiled.change_points
    assert interpreted.objective == pytest.approx(compiled.objective, rel=1e-9)


def test_cvxpy_stands_in_while_the_solver_compiles_and_tunes_alike(steps, monkeypatch):
    expected = fusedapp.fit(*steps, "quantile", "tuned", True)
    monkeypatch.setattr(native.SOLVER, "is_far_off", lambda: True)
    monkeypatch.setattr(native, "solve", None)
    fit = fusedapp.fit(*steps, "quantile", "tuned", True)
    assert (fit.solver, fit.change_points) == ("cvxpy", expected.change_points)
    assert fit.lam == pytest.approx(expected.lam, rel=1e-4)


def test_a_cvxpy_solve_that_runs_on_holds_up_no_other(steps, monkeypatch):
    inside, other_is_done, waits = threading.Event(), threading.Event(), []

    def stuck_once(*arguments, solve=CLARABEL.solve_via_data, **options):
        if not inside.is_set():
            inside.set()
            waits.append(other_is_done.wait(30))
        return solve(*arguments, **options)

    monkeypatch.setattr(CLARABEL, "solve_via_data", stuck_once)
    with ThreadPoolExecutor(1) as pool:
        stuck = pool.submit(fusedapp.fit, *steps, solver="cvxpy")
        assert inside.wait(30)
        fit = fusedapp.fit(*steps, solver="cvxpy")
        other_is_done.set()
    assert waits == [True]
    assert np.array_equal(stuck.result().coef, fit.coef)


def test_threads_get_the_same_answers(steps):
    lams = [0.01 * k for k in range(1, 25)]

    def coef(lam):
        return fusedapp.fit(*steps, "quantile", lam).coef

    with ThreadPoolExecutor(6) as pool:
        assert np.allclose(list(pool.map(coef, lams)), list(map(coef, lams)), atol=1e-7)


def blas_threads():
    return [lib["num_threads"] for lib in threadpool_info() if lib["user_api"] == "blas"]


@pytest.fixture
def two_threads(steps):
    fusedapp.fit(*steps)
    with threadpool_limits(2, "blas"):
        yield blas_threads()


def test_blas_stays_limited_until_the_last_fit_ends(steps, two_threads):
    with single_threaded():
        other = threading.Thread(target=fusedapp.fit, args=steps)
        other.start()
        other.join()
        assert blas_threads().count(1) >= 2  # NumPy's and SciPy's
    assert blas_threads() == two_threads


def test_fits_in_a_pool_are_limited_and_leave_blas_as_it_was():
    """In a new process, since OpenBLAS's limit belongs to the first thread that sets it."""
    code = """
import threading
from concurrent.futures import ThreadPoolExecutor
import scipy.linalg
from threadpoolctl import ThreadpoolController
from fusedapp.solvers.blas import single_threaded

libraries = ThreadpoolController().select(user_api="blas").lib_controllers
threads = lambda: [library.get_num_threads() for library in libraries]
before, both_in, first_out = threads(), threading.Barrier(2), threading.Event()

def work(is_last):
    with single_threaded():
        both_in.wait()
        if is_last:
            first_out.wait()
        seen = threads()
    first_out.set()
    return seen

with ThreadPoolExecutor(2) as pool:
    for order in ([0, 1], [1, 0]):
        first_out.clear()
        assert set(sum(pool.map(work, order), [])) == {1}
        assert threads() == before
"""
    env = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", code], check=True, env=env, timeout=60)

"""Fits that open a few boundaries at a time are those of the whole problem."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import fusedapp
from benchmarks.wide import spectra
from fusedapp.solvers import solve, working_set
from fusedapp.words.assumptions import check_assumptions


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize(
    "options", [{"q": 1}, {"q": 1.5}, {"q": 2}, {"q": math.inf}, {"sparse_lam": 0.002}]
)
def test_the_optimum_is_that_of_one_solve_with_every_boundary_open(monkeypatch, loss, options):
    X, y = spectra(60, 150, 2)
    grown = fusedapp.fit(X, y, loss, 0.2, solver="native", **options)
    monkeypatch.setattr(solve, "_WORKING_SET_FROM", math.inf)
    whole = fusedapp.fit(X, y, loss, 0.2, solver="native", **options)
    assert 0 < len(grown.change_points) < 40
    assert grown.objective == pytest.approx(whole.objective, rel=1e-7)


def test_nothing_forms_the_square_of_the_coefficients():
    X, y = spectra(30, 6000)
    data = replace(fusedapp.simulate(30, 2, 1), X=X, y=y)
    tracemalloc.start()
    try:
        assert fusedapp.fit(X, y, "quantile", "tuned", True).certified
        assert fusedapp.fit(X, y, lam=0.1, sparse_lam=0.001).certified
        fusedapp.detect(X, y)
        check_assumptions(data, y)
        assert tracemalloc.get_traced_memory()[1] < 6000**2 * 8 / 5
    finally:
        tracemalloc.stop()


def test_a_fit_too_dense_for_memory_is_refused_and_a_sparse_one_is_not(monkeypatch):
    monkeypatch.setattr(working_set, "MOST_OPEN", 100)
    X = np.random.default_rng(0).normal(size=(400, 300))
    y = X[:, 150:].sum(axis=1) + X[::-1, 0]
    assert 150 in fusedapp.fit(X, y, lam=10).change_points
    with pytest.raises(fusedapp.InputError, match=r"would exhaust memory\. Raise λ"):
        fusedapp.fit(X, y, lam=1e-5)

import numpy as np
import pytest
from scipy import optimize, stats

import fusedapp
from fusedapp.analysis.likelihood import student_likelihood
from fusedapp.model.fit import change_points


def exact_share(runs, segments, errors):
    hits = 0
    for seed in range(runs):
        data = fusedapp.simulate(100, 100, 1, segments, errors=errors, seed=seed)
        found = fusedapp.detect(data.X, data.y, intercept=False).change_points
        hits += found == change_points(data.truth)
    return hits / runs


@pytest.mark.parametrize(
    ("segments", "errors", "least"),
    [(5, "normal", 0.88), (5, "cauchy", 0.72), (1, "normal", 0.9), (1, "cauchy", 0.9)],
)
def test_finds_exactly_the_true_set(segments, errors, least):
    assert exact_share(100, segments, errors) >= least


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize("seed", range(5))
def test_does_not_depend_on_units(loss, seed):
    data = fusedapp.simulate(80, 30, 2, 4, errors="t", noise=3, seed=seed)
    expected = fusedapp.detect(data.X, data.y, loss).change_points
    for X, y in [(data.X, data.y * 1e6), (data.X, data.y * 1e-6), (data.X * [1e3, 1], data.y + 99)]:
        assert fusedapp.detect(X, y, loss).change_points == expected


def test_is_the_unpenalised_fit_on_its_segments(steps):
    X, y = steps
    fit = fusedapp.detect(X, y, "squared")
    assert fit.change_points == [4, 8]
    merged = np.column_stack([np.ones(120), X.reshape(120, 3, 4, 2).sum(axis=2).reshape(120, -1)])
    assert fit.coef[::4].ravel() == pytest.approx(np.linalg.lstsq(merged, y)[0][1:])
    assert fit.certified


@pytest.mark.parametrize("loss", ["squared", "quantile"])
def test_degenerate_data(steps, loss):
    X, y = steps
    assert fusedapp.detect(X, np.full(120, 3.0), loss).change_points == []
    assert fusedapp.detect(X, np.zeros(120), loss).change_points == []
    assert fusedapp.detect(X[:, :1], y, loss).change_points == []
    assert fusedapp.detect(X[:3], y[:3], loss).change_points == []
    assert fusedapp.detect(0 * X, y, loss).change_points == []
    assert fusedapp.detect(X, X[:, 5:].sum(axis=(1, 2)), loss).change_points == [5]
    assert fusedapp.detect(X[:, :, [0, 1, 1]], y, loss).change_points == [4, 8]


def test_the_likelihood_is_scipys_maximum():
    residuals = 3 * np.random.default_rng(0).standard_t(2, 500)
    best = min(
        optimize.minimize_scalar(
            lambda scale, v=v: -2 * stats.t.logpdf(residuals, v, scale=scale).sum(),
            bounds=(0.1, 30),
        ).fun
        for v in (1, 2, 4, 8, 30)
    )
    assert student_likelihood(residuals, 1e-9).deviance == pytest.approx(best, abs=0.01)

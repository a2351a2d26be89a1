import numpy as np
import pytest

import fusedapp
from fusedapp.model.fit import change_points
from tests.analysis.changes.rates import holds_in


@pytest.mark.parametrize(
    ("segments", "errors", "least"),
    [(5, "normal", 93), (5, "cauchy", 80), (1, "normal", 95), (1, "cauchy", 95)],
)
def test_finds_exactly_the_true_set(segments, errors, least):
    def is_exact(seed):
        data = fusedapp.simulate(100, 100, 1, segments, errors=errors, seed=seed)
        found = fusedapp.detect(data.X, data.y, intercept=False)
        return found.change_points == change_points(data.truth)

    assert holds_in(least, 100, is_exact)


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize("seed", range(5))
def test_does_not_depend_on_units(loss, seed):
    data = fusedapp.simulate(80, 30, 2, 4, errors="t", noise=3, seed=seed)
    expected = fusedapp.detect(data.X, data.y, loss).change_points
    scaled = [(data.X, data.y * 1e6), (data.X, data.y * 1e-6), (data.X * [1e3, 1], data.y + 99)]
    for X, y in [*scaled, (data.X, data.y + 1e10)]:
        assert fusedapp.detect(X, y, loss).change_points == expected


def test_is_the_unpenalised_fit_on_its_segments(steps):
    X, y = steps
    fit = fusedapp.detect(X, y, "squared")
    assert fit.change_points == [4, 8]
    merged = np.column_stack([np.ones(120), X.reshape(120, 3, 4, 2).sum(axis=2).reshape(120, -1)])
    assert fit.coef[::4].ravel() == pytest.approx(np.linalg.lstsq(merged, y)[0][1:])
    assert fit.certified


@pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")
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


def test_independent_rows_may_come_in_any_order():
    data = fusedapp.simulate(100, 40, 1, 4, errors="t", noise=3, correlation=0.9)
    order = np.random.default_rng(0).permutation(100)
    found = [
        fusedapp.detect(data.X[rows], data.y[rows], time_ordered=False).change_points
        for rows in (order, slice(None))
    ]
    assert found[0] == found[1] != []


def test_half_samples_make_no_boundary_firm_where_there_is_no_change():
    data = fusedapp.simulate(80, 24, 2, 1, errors="t", correlation=0.9)
    result = fusedapp.stability(data.X, data.y, use_detect=True, resamples=30)
    assert result.frequency.max() < 0.4

"""Signs, stretches, running sums and intervals for new observations."""

import numpy as np
import pytest

import fusedapp

pytestmark = pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")


@pytest.fixture(scope="module")
def windows():
    """The first variable matters at 3 … 6 and at 12 … 14, and the second nowhere."""
    rng = np.random.default_rng(0)
    X, z = rng.normal(size=(3200, 16, 2)), rng.normal(size=(3200, 3)) + 50
    y = X[:, 3:7, 0].sum(axis=1) - 2 * X[:, 12:15, 0].sum(axis=1) + z @ [1, 0, -1]
    y += rng.lognormal(size=3200)
    return X, y, z, fusedapp.evidence(X[:200], y[:200], covariates=z[:200])


def test_an_effect_is_named_where_it_is_and_is_zero_elsewhere(windows):
    *_, found = windows
    assert [stretch[:3] for stretch in found.stretches] == [(0, 3, 6), (0, 12, 14)]
    for (k, first, last, *total), truth in zip(found.stretches, (4, -6), strict=True):
        assert total == pytest.approx(found.effect_of_shift(k, first, last + 1, 1))
        assert total[0] == pytest.approx(truth, abs=0.3)
    assert (found.positive[3:7, 0] == 1).all()
    assert (found.negative[12:15, 0] == 1).all()
    assert (found.positive + found.negative)[7:12, 0].max() < 0.5


def test_the_running_sum_ends_at_the_total(windows):
    *_, found = windows
    running = np.array(found._cumulative(0))
    for j in (0, 5, 15):
        assert running[:, j] == pytest.approx(found.effect_of_shift(0, 0, j + 1, 1))


def test_new_observations_fall_inside_their_intervals(windows):
    X, y, z, found = windows
    lower, upper = found._prediction_interval(X[200:], z[200:])
    assert np.mean((lower < y[200:]) & (y[200:] < upper)) == pytest.approx(0.9, abs=0.04)
    middle = found.predict(X[200:], z[200:])
    assert np.median(upper - middle) > 2 * np.median(middle - lower)  # as skewed as the errors
    for far in (
        found._prediction_interval(50 * X[:1], z[:1]),
        found._prediction_interval(X[:1], 3 * z[:1]),
    ):
        assert far[1] - far[0] > 2 * np.median(upper - lower)


def test_the_order_of_the_covariates_changes_nothing(windows):
    X, y, z, found = windows
    other = fusedapp.evidence(X[:200], y[:200], covariates=z[:200, ::-1])
    assert other.coef == pytest.approx(found.coef, abs=1e-6)
    assert other.covariate_coef[::-1] == pytest.approx(found.covariate_coef, abs=1e-6)
    assert np.array_equal(other.positive, found.positive)


@pytest.mark.parametrize("sum_is_fixed", [False, True])
def test_spectra_of_rank_two_get_no_effect_from_their_rounding(sum_is_fixed):
    rng, band = np.random.default_rng(0), np.linspace(0, 1, 300)
    pure = np.exp(-(((band - rng.random((2, 5, 1))) / 0.02) ** 2)).sum(axis=1)
    shares = rng.random((30, 2))
    if sum_is_fixed:
        pure, shares[:, 1] = 50 * pure / pure.sum(axis=1, keepdims=True), 1 - shares[:, 0]
    X, y = np.round(1e4 * shares @ pure, 2), shares[:, 0] + 0.05 * rng.normal(size=30)
    shortest = np.linalg.lstsq(X - X.mean(axis=0), y - y.mean(), rcond=1e-4)[0]
    found = fusedapp.evidence(X, y, time_ordered=False)
    assert np.abs([found.lower, found.upper]).max() < 30 * np.abs(shortest).max()


def test_tecator_settles(shared):
    data = fusedapp.read(shared / "data/tecator.csv", y="fat", shape="wide")
    found = fusedapp.evidence(data.X, data.y, time_ordered=False)
    assert (found.settled, found.stepwise) == (True, False)

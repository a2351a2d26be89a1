import numpy as np
import pytest
from scipy import sparse

import fusedapp
from fusedapp.analysis.changes.posterior import sampling
from fusedapp.analysis.changes.windows import find_windows

BOTH_LOSSES = pytest.mark.parametrize("loss", ["squared", "quantile"])
QUIETLY = pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")


@BOTH_LOSSES
def test_clear_steps(steps, loss):
    X, y = steps
    found = fusedapp.evidence(X, y, loss)
    assert found.windows == [(4, 4, 1.0), (8, 8, 1.0)]
    assert (found.any_change, found.probability[0]) == (1, 0)
    assert np.delete(found.probability, [4, 8]).max() < 0.1
    assert found.coef[::4] == pytest.approx(np.array([[1, -1], [3, 0], [0.5, 2]]), abs=0.12)
    assert ((found.lower < found.coef) & (found.coef < found.upper)).all()
    assert np.std(y - found.predict(X)) == pytest.approx(1, abs=0.15)
    assert found.intercept == pytest.approx(5, abs=0.3)
    assert (found.settled, found.stepwise, found.warnings) == (True, True, ())


def test_a_shift_of_one_group_has_that_groups_band(steps):
    found = fusedapp.evidence(*steps, level=0.8)
    expected = -2 * np.array([found.coef[5, 1], found.upper[5, 1], found.lower[5, 1]])
    assert found.effect_of_shift(1, 5, 6, -2) == pytest.approx(expected)
    estimate, lower, upper = found.effect_of_shift(0, 2, 10, 1)
    assert lower < estimate == pytest.approx(found.coef[2:10, 0].sum())
    assert lower < 2 * 1 + 4 * 3 + 2 * 0.5 < upper
    with pytest.raises(fusedapp.InputError, match="start < stop"):
        found.effect_of_shift(0, 5, 5, 1)


@pytest.mark.parametrize(("loss", "tau"), [("squared", 0.5), ("quantile", 0.5), ("quantile", 0.8)])
def test_is_seeded_and_ignores_units_and_offsets(loss, tau):
    data = fusedapp.simulate(100, 12, 2, 3, errors="t", noise=6, correlation=0.8)
    z = np.arange(100.0) % 7

    def run(X=data.X, y=data.y, z=z, seed=0):
        return fusedapp.evidence(X, y, loss, tau=tau, covariates=z, seed=seed)

    first = run()
    assert np.array_equal(first.coef, run().coef)
    assert not np.array_equal(first.probability, run(seed=1).probability)
    X, y = data.X * [1e4, 1e-3] + [1e7, -5], data.y * 1e-5 + 1e3
    other = run(X, y, z * 100 + 1e6)
    assert other.probability == pytest.approx(first.probability, abs=1e-9)
    assert other.coef * [1e9, 1e2] == pytest.approx(first.coef, abs=1e-3)
    predicted = (other.predict(X, z * 100 + 1e6) - 1e3) * 1e5
    assert predicted == pytest.approx(first.predict(data.X, z), abs=1e-2)


def test_a_covariate_is_not_mistaken_for_a_change():
    data = fusedapp.simulate(200, 12, 1, 1, errors="normal")
    z = data.X[:, 6:, 0].sum(axis=1) + np.random.default_rng(1).normal(size=200)
    assert fusedapp.evidence(data.X, data.y + 2 * z).any_change > 0.99
    adjusted = fusedapp.evidence(data.X, data.y + 2 * z, covariates=z)
    assert adjusted.any_change < 0.5
    assert adjusted.covariate_coef == pytest.approx([2], abs=0.15)


def test_it_is_about_the_quantile_that_was_asked_for():
    """The last group moves the spread of the response, and so every quantile but the median."""
    rng = np.random.default_rng(0)
    X = rng.uniform(0, 1, (8000, 3))
    y = X.sum(axis=1) + (0.2 + X[:, 2]) * rng.normal(size=8000)
    low, middle, high = (fusedapp.evidence(X, y, tau=tau) for tau in (0.1, 0.5, 0.9))
    assert middle.any_change < 0.5
    for found, sign in ((low, -1), (high, 1)):
        assert found.probability[2] > 0.9
        assert found.coef[2, 0] - found.coef[1, 0] == pytest.approx(sign * 1.28, abs=0.25)
        assert np.mean(y < found.predict(X)) == pytest.approx(found.tau, abs=0.01)


def test_a_skewed_response_gets_its_median_or_its_mean():
    data = fusedapp.simulate(600, 8, 1, 2, errors="skewed")
    median, mean = (fusedapp.evidence(data.X, data.y, loss) for loss in ("quantile", "squared"))
    assert np.mean(data.y < median.predict(data.X)) == pytest.approx(0.5, abs=0.01)
    assert np.mean(data.y - mean.predict(data.X)) == pytest.approx(0, abs=0.02)


@QUIETLY
def test_a_curve_is_called_one_and_fitted_as_one(monkeypatch):
    monkeypatch.setattr(sampling, "_STAGE", 120)
    monkeypatch.setattr(sampling, "_MOST_DOUBLINGS", 0)
    rng, curve, covered, errors = np.random.default_rng(0), np.sin(np.linspace(0, 6, 40)), [], []
    for X in rng.normal(size=(14, 200, 40)):
        with pytest.warns(fusedapp.ReliabilityWarning, match="Steps describe these data badly"):
            found = fusedapp.evidence(X, X @ curve + rng.normal(size=200))
        assert not found.stepwise
        errors.append(np.abs(found.coef[:, 0] - curve))
        covered.append((found.lower[:, 0] < curve) & (curve < found.upper[:, 0]))
    assert np.mean(errors) < 0.045
    assert np.mean(covered) > 0.8


def test_says_when_sampling_has_not_settled(monkeypatch):
    monkeypatch.setattr(sampling, "_STAGE", 2)
    monkeypatch.setattr(sampling, "_MOST_DOUBLINGS", 0)
    data = fusedapp.simulate(60, 30, 1, 4, noise=3, correlation=0.95)
    with pytest.warns(fusedapp.ReliabilityWarning, match="has not settled"):
        assert not fusedapp.evidence(data.X, data.y).settled


def test_progress_rises_and_can_abandon_the_work(steps):
    shares = []
    fusedapp.evidence(*steps, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0] >= 0, shares[-1]) == (True, 1)
    with pytest.raises(ZeroDivisionError):
        fusedapp.evidence(*steps, progress=lambda share: 1 / (share < 0.5))


@QUIETLY
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize(("loss", "tau"), [("squared", 0.5), ("quantile", 0.5), ("quantile", 0.9)])
def test_degenerate_data(steps, loss, tau, intercept):
    X, y = steps

    def run(X, y, **options):
        found = fusedapp.evidence(X, y, loss, intercept, tau=tau, **options)
        assert np.isfinite([found.coef, found.lower, found.upper]).all()
        return found

    for nothing in [(X, 0 * y), (X[:, :1], y), (X[:2], y[:2]), (0 * X, y), (X, X.sum(axis=(1, 2)))]:
        found = run(*nothing)
        assert (found.any_change, found.windows) == (0, [])
    exact = run(X, X[:, 5:].sum(axis=(1, 2)))
    assert exact.windows == [(5, 5, 1.0)]
    assert exact.coef[4:6, 0] == pytest.approx([0, 1], abs=1e-4)
    twins = run(X[:, :, [0, 1, 1]], y - 5, covariates=np.ones((120, 2)))
    assert twins.probability[[4, 8]] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("tau", [0.5, 0.8])
def test_one_wild_response_hides_nothing(steps, tau):
    X, y = steps[0], np.append(steps[1][:-1], 1e9)
    assert [window[:2] for window in fusedapp.evidence(X, y, tau=tau).windows] == [(4, 4), (8, 8)]
    assert fusedapp.detect(X, y, tau=tau).change_points == [4, 8]


@pytest.mark.parametrize("tau", [1e-6, 0.999])
def test_a_quantile_beyond_the_data_invents_no_change(tau):
    data = fusedapp.simulate(100, 24, 1, 1, errors="t")
    with pytest.warns(fusedapp.ReliabilityWarning, match="only about 0 of the 100"):
        assert fusedapp.evidence(data.X, data.y, tau=tau).any_change < 0.5


def test_a_constant_variable_has_no_effect(steps):
    X, y = steps
    found = fusedapp.evidence(np.dstack([X, np.full((120, 12), 0.1)]), y)
    assert found.effect_of_shift(2, 0, 12, 5) == (0, 0, 0)
    assert [window[:2] for window in found.windows] == [(4, 4), (8, 8)]


@pytest.mark.parametrize("check", [fusedapp.evidence, fusedapp.detect])
def test_warnings(steps, check, recwarn):
    X, y = steps
    years = np.arange(120) // 4
    for words, arguments, options in [
        ("90 of the 120 observations repeat", (X[years], y), {}),
        ("these data have 3", (X, y), {"clusters": years % 3}),
        ("60% of the responses are exactly 0", (X, np.where(y > np.quantile(y, 0.6), y, 0)), {}),
        ("only about 6 of the 120 observations will lie above", (X, y), {"tau": 0.95}),
    ]:
        with pytest.warns(fusedapp.ReliabilityWarning, match=words):
            check(*arguments, **options)
    recwarn.clear()
    check(X[years], y, clusters=years)
    check(X, np.where(y > np.quantile(y, 0.6), y, 0), "squared")
    # The collector may come upon another test's open file at any moment.
    said = [str(w.message) for w in recwarn if w.category is not ResourceWarning]
    assert not [words for words in said if "Steps describe" not in words]


@pytest.mark.parametrize("options", [{"level": 1}, {"seed": -1}, {"tau": 0}, {"loss": "l1"}])
def test_bad_arguments(steps, options):
    with pytest.raises(fusedapp.InputError, match=next(iter(options))):
        fusedapp.evidence(*steps, **options)


def windows_of(*sets_and_counts, g=24):
    rows = [np.isin(np.arange(g), found) for found, count in sets_and_counts for _ in range(count)]
    return find_windows(sparse.csr_array(np.array(rows, dtype=float)), 0.9)


def test_windows():
    assert windows_of(([5], 95), ([6], 5)) == [(5, 5, 0.95)]
    assert windows_of(([5], 30), ([6], 35), ([7], 30), ([20], 5)) == [(5, 7, 0.95)]
    assert windows_of(([5, 6], 100)) == [(5, 5, 1), (6, 6, 1)]
    assert windows_of(([3, 15], 40), ([3, 16], 30), ([3], 30)) == [(3, 3, 1), (15, 16, 0.7)]
    assert windows_of(([5], 40), ([], 60)) == []
    assert windows_of(*(([j], 4) for j in range(1, 24))) == []  # sure of one, but not of where


def test_the_air_data_have_one_uncertain_change_around_midday(air, shared):
    found = fusedapp.evidence(air.X, air.y)
    ((first, last, probability),) = found.windows
    assert found.any_change > 0.95
    assert found.probability.max() < 0.4
    assert (first <= 11, last >= 14, probability > 0.8) == (True, True, True)

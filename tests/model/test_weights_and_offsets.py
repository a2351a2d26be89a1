import cvxpy as cp
import numpy as np
import pytest

import fusedapp


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"adaptive": True, "tau": 0.3, "standardize": True},
        {"lam": 0.2, "sparse_lam": 0.05, "q": 1, "intercept": False},
        {"lam": "tuned", "adaptive": True},
    ],
)
def test_whole_weights_are_repeated_rows(steps, loss, options):
    X, y = steps
    times, extra = np.random.default_rng(1).integers(0, 4, 120), X[::-1, 0, 0]
    y = np.where(times, y, 1e9)
    weighted = fusedapp.fit(X, y, loss, covariates=extra, sample_weight=times, **options)
    X, y, extra = (part.repeat(times, axis=0) for part in (X, y, extra))
    repeated = fusedapp.fit(X, y, loss, covariates=extra, **options)
    assert weighted.change_points == repeated.change_points
    assert (weighted.lam, weighted.objective) == pytest.approx((repeated.lam, repeated.objective))
    assert weighted.predict(X, extra) == pytest.approx(repeated.predict(X, extra), abs=1e-3)


def test_any_weights_give_plain_cvxpys_optimum(steps):
    X, y = steps[0][:, :, 0], steps[1]
    w = np.random.default_rng(2).lognormal(0, 2, 120)
    beta, level = cp.Variable(12), cp.Variable()
    loss = w @ cp.abs(y - X @ beta - level) / 2
    optimum = cp.Problem(cp.Minimize(loss + w.sum() * 0.05 * cp.tv(beta))).solve()
    fit = fusedapp.fit(X, y, "quantile", 0.05, sample_weight=w)
    assert fit.objective == pytest.approx(optimum, rel=1e-6)
    model = fusedapp.FusedGroupRegressor("quantile", lam=0.05).fit(X, y, w / w.sum())
    assert model.coef_ == pytest.approx(fit.coef.ravel(), abs=1e-5)


def test_cross_validation_heeds_the_weights(steps):
    X, y = steps
    spoilt = np.arange(120) % 3 == 0
    tuning = fusedapp.tune(X, y + 100 * spoilt * X[::-1, 0, 0], sample_weight=1e6 ** (1 - spoilt))
    assert tuning.score.min() < 2


@pytest.mark.parametrize("weights", [[1, 2], -np.ones(120), np.zeros(120), np.full(120, np.nan)])
def test_bad_weights(steps, weights):
    with pytest.raises(fusedapp.InputError, match="sample_weight"):
        fusedapp.fit(*steps, sample_weight=weights)


@pytest.mark.parametrize("offsets", [(0, 1e10, 0), (1e9, 0, 0), (0, 0, 1e11), (4e13, 1e13, 4e13)])
def test_an_offset_changes_nothing_and_one_that_costs_digits_is_warned_of(steps, offsets, recwarn):
    given = [part + by for part, by in zip((*steps, steps[0][::-1, 0]), offsets, strict=True)]
    plain = [part - by for part, by in zip(given, offsets, strict=True)]
    for options in ({"lam": 0.3}, {"loss": "quantile", "lam": "tuned", "standardize": True}):
        moved, fit = (fusedapp.fit(X, y, covariates=c, **options) for X, y, c in (given, plain))
        assert moved.certified
        assert moved.objective == pytest.approx(fit.objective, rel=1e-7)
        slack = 1e-14 * max(offsets) * 10
        assert moved.predict(*given[::2]) - offsets[1] == pytest.approx(
            fit.predict(*plain[::2]), abs=slack
        )
    assert fusedapp.detect(*given[:2], covariates=given[2]).change_points == [4, 8]
    assert any("few digits" in str(w.message) for w in recwarn) == (offsets[0] == 4e13)


def test_rounding_error_in_a_constant_is_no_predictor(steps):
    X, y = steps
    with pytest.warns(fusedapp.ReliabilityWarning, match="few digits"):
        fit = fusedapp.fit(X, y, covariates=np.where(y > np.median(y), 0.1 + 0.2, 0.3))
    assert fit.covariate_coef == [0]

import math
from dataclasses import replace

import numpy as np
import pytest

import fusedapp

FOUR = pytest.mark.parametrize(
    ("loss", "adaptive"), [(loss, a) for loss in ("squared", "quantile") for a in (False, True)]
)


@pytest.mark.parametrize("loss", ["squared", "quantile"])
def test_a_tuned_fit_is_the_papers_estimator_at_the_lam_that_it_names(steps, loss):
    fit = fusedapp.fit(*steps, loss, "tuned", adaptive=True)
    assert fit.change_points == [4, 8]
    assert fit.pilot.lam == fusedapp.fit(*steps, loss, "tuned").lam
    again = fusedapp.fit(*steps, loss, fit.lam, adaptive=True, pilot_lam=fit.pilot.lam)
    assert np.array_equal(again.coef, fit.coef)


def test_it_is_the_paths_best_set_by_the_bic_of_plain_refits():
    data = fusedapp.simulate(150, 14, 1, 3, errors="normal", noise=4, correlation=0.8, seed=2)
    tails = data.X[:, ::-1, 0].cumsum(axis=1)[:, ::-1]

    def bic(changes):
        columns = np.column_stack([np.ones(150), tails[:, [0, *changes]]])
        squares, k = np.linalg.lstsq(columns, data.y)[1][0], len(changes)
        return 150 * math.log(squares) + k * math.log(150) + 2 * math.log(math.comb(13, k))

    sets = fusedapp.path(data.X, data.y, lams=25).change_points
    assert fusedapp.fit(data.X, data.y, lam="tuned").change_points == min(sets, key=bic) != []


@FOUR
def test_no_change_is_found_in_a_shuffled_response(air, loss, adaptive):
    for tau in (0.5, 0.9):
        y = np.random.default_rng(0).permutation(air.y)
        assert not fusedapp.fit(air.X, y, loss, "tuned", adaptive, tau=tau).change_points


def test_many_true_steps_are_kept_but_a_curve_is_not_traced(shared):
    data = fusedapp.simulate(400, 40, 1, 14, errors="normal")
    found = fusedapp.fit(data.X, data.y, lam="tuned", adaptive=True).change_points
    assert set(found) >= set(np.flatnonzero(np.diff(data.truth[:, 0])) + 1)
    meat = fusedapp.read(shared / "data" / "tecator.csv", y="fat", shape="wide")
    with pytest.warns(fusedapp.ReliabilityWarning, match="Tuning stopped at 8 changes"):
        assert len(fusedapp.fit(meat.X, meat.y, lam="tuned").change_points) <= 8


@FOUR
def test_degenerate_data(steps, loss, adaptive):
    X, y = steps
    for flat in [(X, 0 * y), (0 * X, y), (X[:, :1], y), (X[:2], y[:2]), (X, X.sum(axis=(1, 2)))]:
        assert fusedapp.fit(*flat, loss, "tuned", adaptive).change_points == []
    assert fusedapp.fit(X, X[:, 5:].sum(axis=(1, 2)), loss, "tuned", adaptive).change_points == [5]


def test_the_end_of_the_grid_and_unlike_scales_are_not_silent():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(200, 8, 2))
    y = X[:, 4:, 1].sum(axis=1) + X[:, 2:, 0].sum(axis=1) + rng.normal(size=200)
    X *= [1e3, 1]
    with pytest.warns(fusedapp.ReliabilityWarning) as said:
        tuning = fusedapp.tune(X, y)
    assert tuning.lam == tuning.lams[-1]
    assert "is the least that was tried" in str(said[-1].message)
    for rule in ("tuned", "auto"):  # at a wider ratio the minimum is inside the grid, and wrong
        with pytest.warns(fusedapp.ReliabilityWarning, match="times as much as variable 1"):
            fusedapp.fit(X * [100, 1], y, lam=rule)
    assert fusedapp.fit(X, y, lam="tuned", adaptive=True, standardize=True).change_points == [2, 4]


def test_crossing_quantiles_are_not_silent(air):
    with pytest.warns(fusedapp.ReliabilityWarning, match="The fits cross: for"):
        fits = fusedapp.across_quantiles(air.X, air.y, (0.4, 0.5))
    assert (fits[0.4].predict(air.X) > fits[0.5].predict(air.X)).mean() > 0.01


@FOUR
def test_what_is_constant_is_given_no_effect(steps, loss, adaptive):
    X, y = steps
    padded = np.dstack([X, np.broadcast_to(np.arange(12.0) + 5, (120, 12))])
    fit = fusedapp.fit(padded, y, loss, adaptive=adaptive, covariates=np.full(120, 3.0))
    plain = fusedapp.fit(X, y, loss, adaptive=adaptive)
    assert not fit.coef[:, 2].any()
    assert fit.covariate_coef.tolist() == [0]
    assert fit.objective == pytest.approx(plain.objective, rel=1e-6)
    assert replace(fit, covariate_coef=np.empty(0)).predict(padded) == pytest.approx(
        plain.predict(X), abs=1e-3
    )


@pytest.mark.filterwarnings("ignore::fusedapp.ReliabilityWarning")
def test_across_quantiles_tunes_a_pilot_at_each_tau(steps):
    options = {"lam": 0.01, "adaptive": True, "pilot_lam": "tuned"}
    for tau, fit in fusedapp.across_quantiles(*steps, [0.2, 0.7], **options).items():
        assert fit.pilot.lam == fusedapp.fit(*steps, "quantile", "tuned", tau=tau).lam

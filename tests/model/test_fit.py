import math
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import fusedapp
from benchmarks.plain_cvxpy import objective_at, plain_problem

each_loss = pytest.mark.parametrize("loss", ["squared", "quantile"])
each_solver = pytest.mark.parametrize("solver", ["native", "cvxpy"])


def plain_optimum(X, y, costs, loss, q=2, extra=None, sparsity=0.0):
    extra = np.ones((len(y), 1)) if extra is None else extra
    tau = 0.5 if loss == "quantile" else None
    return plain_problem(X, y, costs, tau, q, extra, sparsity)[0].solve(solver="CLARABEL")


@each_solver
@each_loss
@pytest.mark.parametrize("q", [1, 1.5, 2, 3, math.inf])
def test_matches_a_plain_model_and_its_own_coefficients(steps, solver, loss, q):
    X, y = steps
    fit = fusedapp.fit(X, y, loss, 0.2, adaptive=True, gamma=1.5, q=q, solver=solver)
    jumps = np.abs(np.diff(fusedapp.fit(X, y, loss, q=q).coef, axis=0))
    weights = 1 / np.maximum(120**-0.5, (jumps**1.5).sum(axis=1))
    assert fit.weights == pytest.approx(weights, rel=1e-3)
    costs = 120 * 0.2 * fit.weights
    assert fit.objective == pytest.approx(plain_optimum(X, y, costs, loss, q), rel=1e-6)
    again = objective_at(X, y - fit.intercept, fit.coef, costs, fit.tau, q)
    assert fit.objective == pytest.approx(again, rel=1e-10)
    assert fit.segments == [(0, 4), (4, 8), (8, 12)]
    assert len({row.tobytes() for row in fit.coef}) == 3


@each_solver
def test_no_penalty_is_ordinary_least_squares(steps, solver):
    X, y = steps
    expected = np.linalg.lstsq(np.column_stack([np.ones(120), X.reshape(120, -1)]), y)[0]
    fit = fusedapp.fit(X, y, lam=0, solver=solver)
    assert [fit.intercept, *fit.coef.ravel()] == pytest.approx(expected, abs=1e-7)


@each_solver
@pytest.mark.parametrize("lam", [1e3, 1e12, 1e308])
def test_a_huge_penalty_is_a_regression_on_the_sums(steps, solver, lam):
    X, y = steps
    expected = np.linalg.lstsq(np.column_stack([np.ones(120), X.sum(axis=1)]), y)[0]
    fit = fusedapp.fit(X, y, lam=lam, solver=solver)
    assert fit.change_points == []
    assert fit.coef[0] == pytest.approx(expected[1:])


def awkward(kind, X, y):
    X = X.copy()
    if kind == "one group":
        return X[:, :1], y
    if kind == "more coefficients than rows":
        return X[:10], y[:10]
    if kind == "constant columns":
        X[:, 3], X[:, :, 1] = 7.0, 1.0
    elif kind == "duplicates":
        X[:, 5], X[:, :, 1] = X[:, 4], X[:, :, 0]
    elif kind == "zeros":
        X[:] = 0
    return X, y


@each_solver
@each_loss
@pytest.mark.parametrize("lam", [0, 0.05])
@pytest.mark.parametrize(
    "kind", ["one group", "more coefficients than rows", "constant columns", "duplicates", "zeros"]
)
def test_awkward_designs(steps, solver, loss, lam, kind):
    X, y = awkward(kind, *steps)
    fit = fusedapp.fit(X, y, loss, lam, solver=solver)
    expected = plain_optimum(X, y, np.full(X.shape[1] - 1, len(y) * lam), loss)
    assert fit.objective == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert fit.certified


@each_solver
@each_loss
@pytest.mark.parametrize("lam", [0, None])
@pytest.mark.parametrize("level", [0.0, 0.1, 3e9])
def test_a_constant_response_has_no_changes(steps, solver, loss, lam, level):
    fit = fusedapp.fit(steps[0], np.full(120, level), loss, lam, adaptive=True, solver=solver)
    assert fit.change_points == []
    assert fit.intercept == pytest.approx(level)
    assert not fit.coef.any()


@each_loss
def test_noise_free_data_at_no_penalty_show_only_the_true_change(steps, loss):
    X = steps[0]
    assert fusedapp.fit(X, X[:, 5:].sum(axis=(1, 2)), loss, 0).change_points == [5]


@pytest.mark.parametrize("size", [1e3, 1e6, 1e9])
def test_the_size_of_an_outlier_does_not_move_a_quantile_fit(steps, size):
    X, y = steps
    first = np.arange(120) == 0
    expected = fusedapp.fit(X, y + 100 * first, "quantile", 0.1)
    fit = fusedapp.fit(X, y + size * first, "quantile", 0.1)
    assert fit.change_points == expected.change_points
    assert fit.coef == pytest.approx(expected.coef, abs=1e-3)


def test_at_q_1_a_variable_changes_alone(steps):
    X = steps[0]
    y = X[:, 6:, 0].sum(axis=1) + np.random.default_rng(1).normal(0, 0.1, 120)
    fit = fusedapp.fit(X, y, lam=0.3, adaptive=True, q=1)
    assert fit.change_points == [6]
    assert len(set(fit.coef[:, 1])) == 1


@each_solver
@each_loss
@pytest.mark.parametrize("q", [1, 2])
def test_the_second_penalty_zeroes_whole_groups(steps, solver, loss, q):
    X = steps[0]
    y = 3 * X[:, 4:8].sum(axis=(1, 2)) + np.random.default_rng(2).normal(0, 0.3, 120)
    sparse_lam = 0.5 if loss == "squared" else 0.08
    fit = fusedapp.fit(X, y, loss, 0.01, q=q, sparse_lam=sparse_lam, solver=solver)
    expected = plain_optimum(X, y, np.full(11, 1.2), loss, q, sparsity=120 * sparse_lam)
    assert fit.objective == pytest.approx(expected, rel=1e-6)
    assert fit.coef.any(axis=1).tolist() == [4 <= j < 8 for j in range(12)]
    assert fit.gap <= 1e-7


@each_loss
def test_covariates_are_not_penalised(steps, loss):
    X, y = steps
    weekend = (np.arange(120) % 7 > 4).astype(float)
    fit = fusedapp.fit(X, y - 10 * weekend, loss, 0.05, covariates=weekend)
    extra = np.column_stack([np.ones(120), weekend])
    expected = plain_optimum(X, y - 10 * weekend, np.full(11, 6.0), loss, extra=extra)
    assert fit.objective == pytest.approx(expected, rel=1e-6)
    assert fit.covariate_coef == pytest.approx([-10], abs=1)
    with pytest.raises(ValueError, match="1 covariate"):
        fit.predict(X)


def test_standardising_is_pooled_and_reports_the_users_units(steps):
    X, y = steps
    X = X * np.arange(1, 13)[:, None]
    scales = X.std(axis=(0, 1))
    fit = fusedapp.fit(X * [1, 1000], y, adaptive=True, standardize=True)
    by_hand = fusedapp.fit(X / scales, y, adaptive=True)
    assert fit.coef * scales * [1, 1000] == pytest.approx(by_hand.coef, rel=1e-5)


def test_weights_of_zero_and_infinity(steps):
    weights = np.full(11, np.inf)
    weights[[1, 6]] = 0
    assert fusedapp.fit(*steps, "quantile", weights=weights).change_points == [2, 7]


def test_two_dimensions_mean_one_variable_and_inputs_are_left_alone(steps):
    X, y = steps[0][:, :, 0].copy(), steps[1].copy()
    fit = fusedapp.fit(X.tolist(), y.tolist())
    assert fit.coef.shape == (12, 1)
    assert fit.predict(X) == pytest.approx(fit.intercept + X @ fit.coef[:, 0])
    X.flags.writeable = y.flags.writeable = False
    assert np.array_equal(pickle.loads(pickle.dumps(fusedapp.fit(X, y))).coef, fit.coef)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"loss": "huber"}, "loss must be one of"),
        ({"lam": -1}, "lam must be"),
        ({"lam": "best"}, "lam must be"),
        ({"lam": math.nan}, "lam must be"),
        ({"pilot_lam": math.inf}, "pilot_lam must be"),
        ({"tau": 1}, "tau must be"),
        ({"gamma": 0}, "gamma must be"),
        ({"q": 0.5}, "q must be"),
        ({"solver": "mosek"}, "solver must be"),
        ({"intercept": "no"}, "True or False"),
        ({"weights": [1, 2]}, "11 numbers"),
        ({"covariates": np.ones(3)}, "covariates must have shape"),
        ({"X": np.ones(120)}, "X must have shape"),
        ({"X": np.ones((120, 0))}, "at least one group"),
        ({"X": [[1, 2], [3]]}, "regular array"),
        ({"X": np.full((120, 3), np.nan)}, "missing or infinite"),
        ({"X": np.ones((120, 3)) * 1j}, "real numbers"),
        ({"y": np.ones(7)}, "one value for each row"),
        ({"y": np.full(120, 1e200)}, "Change their unit"),
        ({"X": [[1.0]], "y": [1.0]}, "at least 2 observations"),
    ],
)
def test_bad_input_names_its_cause(steps, options, words):
    with pytest.raises(ValueError, match=words):
        fusedapp.fit(**{"X": steps[0], "y": steps[1]} | options)


def test_shifts_and_differences(steps):
    X, y = steps
    fit, shifted = fusedapp.fit(X, y, adaptive=True, lam=0.5), X.copy()
    shifted[:, 3:9, 1] += 2
    assert fit.predict(shifted) - fit.predict(X) == pytest.approx(fit.effect_of_shift(1, 3, 9, 2))
    assert fit.changes_since(fusedapp.fit(X, y, lam=1e6)) == ([4, 8], [])


def test_importing_the_package_and_its_flags_is_light():
    heavy = "{'streamlit', 'plotly', 'cvxpy', 'sklearn', 'numba', 'pandas'}"
    code = f"import sys, fusedapp.cli.data_options; assert not {heavy} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_fit_is_no_surer_than_its_pilot(steps):
    fit = fusedapp.fit(*steps, adaptive=True)
    doubtful = replace(fit, pilot=replace(fit.pilot, gap=1e-3))
    assert (fit.certified, doubtful.certified) == (True, False)
    assert "NOT certified" in repr(doubtful)

import math

import numpy as np
import pandas as pd
import pytest

import fusedapp


@pytest.mark.parametrize("solver", ["native", "cvxpy"])
@pytest.mark.parametrize("number", range(36))
def test_reference_optimum(shared, air, solver, number):
    rows = pd.read_csv(shared / "reference" / "air_quality_optima.csv")
    assert len(rows) == 36
    row = rows.iloc[number]
    fit = fusedapp.fit(
        air.X,
        air.y,
        loss="squared" if row.estimator.endswith("_ls") else "quantile",
        adaptive=row.estimator.startswith("adaptive"),
        tau=0.5 if math.isnan(row.tau) else row.tau,
        q=row.q,
        intercept=row.intercept,
        solver=solver,
    )
    assert fit.lam == pytest.approx(row.lam, rel=1e-9)
    assert fit.objective == pytest.approx(row.objective, rel=1e-6)
    assert fit.change_points == [int(j) for j in row.change_points.split()]
    assert fit.gap <= 1e-7
    assert fit.solver == solver


def test_both_layouts_give_the_same_days_and_fit(shared, air):
    api = fusedapp.read(shared / "data" / "air_quality_api_layout.csv")
    assert air.n == 357
    assert api.index == air.index
    assert np.array_equal(fusedapp.fit(api.X, api.y).coef, fusedapp.fit(air.X, air.y).coef)


@pytest.mark.parametrize("solver", ["native", "cvxpy"])
@pytest.mark.parametrize("lam", [0.0068, 0.2])
@pytest.mark.parametrize("factor", [1e6, 1e-6])
def test_change_points_do_not_depend_on_units(air, is_real, solver, lam, factor):
    lam = lam if is_real else max(lam, 0.03)  # below that the stand-in fuses nothing

    def changes(X, y, lam):
        return fusedapp.fit(X, y, "quantile", lam, solver=solver).change_points

    expected = changes(air.X, air.y, lam)
    assert 0 < len(expected) < 23
    assert changes(air.X, air.y * factor, lam) == expected
    assert changes(air.X * factor, air.y, lam * factor) == expected

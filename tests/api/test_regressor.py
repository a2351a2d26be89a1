import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import fusedapp
from fusedapp import FusedGroupRegressor


@pytest.mark.parametrize("options", [{}, {"loss": "quantile", "adaptive": True, "lam": 0.01}])
def test_passes_the_estimator_checks(options):
    results = check_estimator(FusedGroupRegressor(**options), on_skip=None)
    assert sum(result["status"] == "passed" for result in results) > 40


def test_in_a_pipeline_and_a_grid_search(steps):
    X, y = steps
    pipeline = make_pipeline(StandardScaler(with_std=False), FusedGroupRegressor(p=2))
    search = GridSearchCV(pipeline, {"fusedgroupregressor__lam": [0.1, 1000]})
    search.fit(X.reshape(120, -1), y)
    assert search.best_params_ == {"fusedgroupregressor__lam": 0.1}
    assert search.best_score_ > 0.9


@pytest.mark.parametrize("order", ["group", "variable"])
def test_every_layout_gives_the_same_fit(steps, order):
    X, y = steps
    expected = fusedapp.fit(X, y, lam=0.3)
    flat = X.reshape(120, -1) if order == "group" else np.hstack([X[:, :, 0], X[:, :, 1]])
    for given in (X, flat):
        model = FusedGroupRegressor(lam=0.3, p=2, order=order).fit(given, y)
        assert model.change_points_ == expected.change_points
        assert model.predict(given) == pytest.approx(expected.predict(X))
        assert flat @ model.coef_ + model.intercept_ == pytest.approx(expected.predict(X))

import numpy as np
import pytest
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import Ridge
from sklearn.metrics import r2_score, root_mean_squared_error
from sklearn.model_selection import GridSearchCV, KFold

from fusedapp.analysis.checks import rivals
from fusedapp.analysis.checks.validation import validate
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings

RNG = np.random.default_rng(0)
X = RNG.normal(size=(40, 60)).cumsum(axis=1)
Y = X[:, 20] - X[:, 45] + RNG.normal(size=40)


def test_pls_is_scikit_learns_tuned_on_the_same_folds():
    grid, scoring = {"n_components": range(1, 26)}, "neg_mean_squared_error"
    theirs = GridSearchCV(PLSRegression(scale=False), grid, scoring=scoring, cv=KFold(5)).fit(X, Y)
    np.testing.assert_allclose(rivals.pls(Sample(X, Y)).predict(X + 1), theirs.predict(X + 1))


def test_ridge_is_scikit_learns_at_some_penalty_and_leaves_covariates_unshrunk():
    ours = rivals.ridge(Sample(X, Y))
    pull = (X - X.mean(axis=0)).T @ (Y - ours.predict(X))
    theirs = Ridge(np.median(pull / ours.coef[:, 0])).fit(X, Y)
    np.testing.assert_allclose(ours.coef[:, 0], theirs.coef_, atol=1e-8)
    z = RNG.normal(size=(40, 1))
    for rival in (rivals.ridge, rivals.pls):
        low, high = (rival(Sample(X, Y + k * z[:, 0], z)).covariate_coef[0] for k in (0, 50))
        assert high - low == pytest.approx(50)


def test_held_out_rmse_and_r2():
    for score in validate(Sample(X, Y), Settings(), ["pls", "ridge", "fused_ls"]).scores.values():
        assert score.rmse == pytest.approx(root_mean_squared_error(Y, Y - score.residuals))
        assert score.r2 == pytest.approx(r2_score(Y, Y - score.residuals))

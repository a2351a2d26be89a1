import math

import numpy as np
import pytest

import fusedapp
from fusedapp.analysis.tuning.methods import four_fits
from fusedapp.losses import Quantile, Squared
from fusedapp.model import sample as sample_module
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize("q", [1, 1.5, 2, math.inf])
@pytest.mark.parametrize("options", [{}, {"adaptive": True}, {"sparse_lam": 0.02}])
def test_lam_max_is_where_the_last_change_goes(steps, loss, q, options):
    path = fusedapp.path(*steps, loss, lams=1, q=q, **options)
    assert path.at(path.lam_max).change_points == []
    assert path.at(0.999 * path.lam_max).change_points != []


@pytest.mark.parametrize("seed", range(12))
def test_lam_max_with_ties(seed):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 2, size=(40, 6)).astype(float)
    y = X[:, 3:].sum(axis=1) + rng.integers(0, 2, size=40)
    path = fusedapp.path(X, y, "quantile", lams=1)
    assert path.at(path.lam_max).change_points == []
    assert path.at(0.99 * path.lam_max).change_points != []


@pytest.mark.parametrize("loss", ["squared", "quantile"])
@pytest.mark.parametrize("q", [1, 2])
def test_a_path_on_working_sets_equals_separate_fits(loss, q):
    data = fusedapp.simulate(150, 50, 2, 4, errors="t")
    path = fusedapp.path(data.X, data.y, loss, lams=12, q=q)
    assert path.coef.shape == (12, 50, 2)
    for lam, fit, fitted in zip(path.lams, path.fits, path.predict(data.X), strict=True):
        alone = fusedapp.fit(data.X, data.y, loss, lam, q=q)
        assert fit.objective == pytest.approx(alone.objective, rel=1e-7)
        assert fit.change_points == alone.change_points
        assert fitted == pytest.approx(alone.predict(data.X), abs=1e-3)


def test_nothing_to_fuse(steps):
    X, y = steps
    assert fusedapp.path(X[:, :1], y).lam_max == 0
    assert fusedapp.path(X, np.ones(120), "quantile").change_points == [[]]


def test_a_slider_refits_only_what_depends_on_it(steps, monkeypatch):
    sample, solved, solve = Sample(*steps), [], sample_module.solve
    monkeypatch.setattr(sample_module, "solve", lambda p, *a: solved.append(p) or solve(p, *a))

    def refitted(**settings):
        solved.clear()
        four_fits(sample, Settings(**settings))
        return [(problem.loss, len(set(problem.fusion)) > 1) for problem in solved]

    assert len(refitted()) == 4
    assert refitted(tau=0.7) == [(Quantile(0.7), False), (Quantile(0.7), True)]
    assert refitted(gamma=2) == [(Squared(), True), (Quantile(0.5), True)]

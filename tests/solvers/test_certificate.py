"""No dual point, however wrong, may prove a bound above the optimum."""

from dataclasses import replace

import numpy as np
import pytest

from fusedapp.losses import Quantile, Squared
from fusedapp.solvers.certificate import lower_bound
from fusedapp.solvers.design import Design
from fusedapp.solvers.problem import Problem
from fusedapp.solvers.solve import solve


@pytest.fixture(params=[(Squared(), 0.0), (Quantile(0.3), 0.0), (Squared(), 2.0)], ids=str)
def problem(request, steps):
    """With X centred, a constant in the multipliers breaks the intercept's constraint alone."""
    (X, y), (loss, sparsity) = steps, request.param
    design = Design(X - X.mean(axis=0), np.ones((len(y), 1)))
    return Problem(design, y + 50, loss, fusion=np.full(11, 5.0), sparsity=sparsity)


def test_multipliers_that_pull_harder_than_the_penalty_prove_too_little(problem):
    stiffer = solve(replace(problem, fusion=4 * problem.fusion))
    optimum = solve(problem).objective
    assert 0 < lower_bound(problem, stiffer.dual, stiffer.group_dual) < optimum < stiffer.objective


def test_multipliers_that_pull_on_the_intercept_prove_nothing(problem):
    found = solve(problem)
    assert lower_bound(problem, found.dual, found.group_dual) == pytest.approx(found.objective)
    assert lower_bound(problem, found.dual + 0.01, found.group_dual) == 0


def test_a_tiny_second_penalty_does_not_magnify_the_multipliers_error(steps):
    X, y = steps
    design = Design(X, np.ones((len(y), 1)))
    problem = Problem(design, y, Squared(), fusion=np.full(11, 50.0), sparsity=0.005)
    found = solve(problem)
    bound = lower_bound(problem, found.dual * (1 + 1e-8), found.group_dual * (1 + 1e-8))
    assert found.objective * (1 - 1e-8) < bound <= found.objective * (1 + 1e-13)

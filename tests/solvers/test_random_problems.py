import numpy as np
import pytest

from benchmarks.random_problems import compare, random_problem
from fusedapp.solvers.certificate import lower_bound, relative_gap
from fusedapp.solvers.solve import solve


def test_never_worse_than_plain_cvxpy_and_seldom_falls_back():
    outcomes = [compare(seed) for seed in range(120)]
    excesses = [outcome.excess for outcome in outcomes if outcome.excess is not None]
    assert len(excesses) > 115
    assert max(excesses) <= 1e-6
    assert all(outcome.certified for outcome in outcomes)
    assert np.mean([outcome.fell_back for outcome in outcomes]) < 0.01


@pytest.mark.parametrize("seed", range(60))
def test_no_multipliers_give_a_bound_above_the_optimum(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    best = solve(problem)
    extra = problem.design.extra
    for size in (0, 1e-6, 1e-2, 1):
        u = best.dual * (1 + size * rng.normal(size=len(best.dual))) * (1 + size)
        for candidate in (u, u - extra @ np.linalg.lstsq(extra, u)[0]):
            bound = lower_bound(problem, candidate, best.group_dual)
            assert relative_gap(problem, bound, best.objective) <= 1e-8

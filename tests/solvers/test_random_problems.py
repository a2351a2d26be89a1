import json

import numpy as np
import pytest

from benchmarks.random_problems import RECORDED, compare, plain_objective, random_problem
from fusedapp.solvers.certificate import lower_bound, relative_gap
from fusedapp.solvers.solve import solve

PLAIN = json.loads(RECORDED.read_text())


def test_the_recorded_objectives_are_what_plain_cvxpy_reaches():
    live = [plain_objective(random_problem(seed)) for seed in range(5)]
    renew = "renew them: python -m benchmarks.random_problems --record"
    assert live == pytest.approx(PLAIN["small"][:5], rel=1e-5), renew


def test_wide_awkward_problems_are_no_worse_than_plain_cvxpy():
    outcomes = [compare(random_problem(seed, wide=True), PLAIN["wide"][seed]) for seed in range(4)]
    assert all(outcome.certified for outcome in outcomes)
    assert max(outcome.excess for outcome in outcomes) <= 1e-6


def test_never_worse_than_plain_cvxpy_and_seldom_falls_back():
    outcomes = [compare(random_problem(seed), PLAIN["small"][seed]) for seed in range(120)]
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

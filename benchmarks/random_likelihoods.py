"""Seeded awkward counts and yes-or-no outcomes, fitted by `fusedapp.fit` and by plain cvxpy.

python -m benchmarks.random_likelihoods [--count 450] [--wide 50] [--first 0]

A draw with no optimum is refused, and is counted apart; the next seed takes its place.
"""

import argparse
import contextlib
import itertools
import math
import warnings
from typing import Any

import cvxpy as cp
import numpy as np

import fusedapp
from benchmarks.plain_cvxpy import deviance_at, penalty_at, plain_likelihood
from benchmarks.random_problems import Outcome, awkward_design, report
from fusedapp.solvers.native import compiled


def random_arguments(seed: int, loss: str, wide: bool = False) -> dict[str, Any]:
    """Of `fusedapp.fit`."""
    rng = np.random.default_rng(seed)
    X, beta, _ = awkward_design(rng, wide)
    n, g, p = X.shape
    eta = np.einsum("ngp,gp->n", X, beta)
    eta = (eta - eta.mean()) / (eta.std() or 1.0) * rng.choice([0.1, 0.5, 1, 3])
    given: dict[str, Any] = {"loss": loss}
    if loss == "poisson":
        mean = np.exp(eta) * rng.choice([0.1, 0.5, 3, 100, 1e5])
        if rng.random() < 0.4:
            exposure = 10 ** rng.uniform(-1.5, 1.5, n)
            mean, given["exposure"] = mean * exposure, exposure * 10 ** rng.uniform(-3, 6)
        y = rng.poisson(mean * (rng.gamma(0.5, 2, n) if rng.random() < 0.4 else 1))
        y[0] += 1000 * (rng.random() < 0.1)
    else:
        y = rng.logistic(size=n) < eta + rng.choice([0, 0, -1.5, -3, 2])
    if rng.random() < 0.5:
        X = X * 10 ** rng.uniform(-6, 6) * 10 ** rng.uniform(-1, 1, size=p)
    if rng.random() < 0.3:
        given["covariates"] = np.column_stack([rng.normal(size=n), rng.random(n) < 0.4])
    if rng.random() < 0.3:
        given["sample_weight"] = 1 + 10 ** rng.uniform(-1, 2, n)
    if rng.random() < 0.3:
        given["weights"] = 10 ** rng.uniform(-2, 2, size=g - 1)
    if rng.random() < 0.2:
        pull = np.abs(2 * (y - y.mean()) @ X.reshape(n, -1)).max()
        given["sparse_lam"] = float(pull / n * 10 ** rng.uniform(-4, 0.3))
    given |= {"X": X, "y": y.astype(float), "intercept": bool(rng.random() < 0.8)}
    given["q"] = float(rng.choice([1, 1.01, 1.5, 2, 2, 3, 20, math.inf, rng.uniform(1, 5)]))
    given["adaptive"] = "weights" not in given and bool(rng.random() < 0.3)
    share = rng.choice([0, 1, 3, 10 ** rng.uniform(-6, 0)], p=[0.06, 0.04, 0.05, 0.85])
    return given | {"lam": share * fusedapp.path(lams=1, **given).lam_max}


def compare(seed: int, loss: str, wide: bool = False) -> Outcome | None:
    """None if the draw has no optimum."""
    with warnings.catch_warnings(action="ignore"):
        try:
            given = random_arguments(seed, loss, wide)
            fit = fusedapp.fit(**given)
        except fusedapp.InputError as error:
            if "separation" in str(error) or "no events" in str(error):
                return None
            raise
    X, y, n = given["X"], given["y"], len(given["y"])
    weights, offset = given.get("sample_weight", np.ones(n)), np.log(given.get("exposure", 1.0))
    ones = np.ones((n, int(given["intercept"])))
    extra = np.column_stack([ones, given.get("covariates", np.empty((n, 0)))])
    costs = weights.sum() * fit.lam * fit.weights
    sparsity = weights.sum() * given.get("sparse_lam", 0.0)

    def objective(beta: np.ndarray, extra_coef: np.ndarray) -> float:
        eta = offset + np.einsum("ngp,gp->n", X, beta) + extra @ extra_coef
        return float(weights @ deviance_at(y, eta, loss)) + penalty_at(beta, costs, fit.q, sparsity)

    # cvxpy gets the problem in unit scale, where it does best.
    x_unit, unit = np.abs(X).mean() or 1.0, weights.mean() * max(y.mean(), 1.0)
    scaled = costs / x_unit / unit, loss, extra, fit.q, sparsity / x_unit / unit, weights / unit
    model, beta, free = plain_likelihood(X / x_unit, y, *scaled, offset)
    with contextlib.suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):
        model.solve(solver=cp.CLARABEL)
    excess = None
    if beta.value is not None:
        theirs = objective(
            beta.value / x_unit, np.empty(0) if free is None else np.asarray(free.value)
        )
        ours = objective(fit.coef, np.r_[[fit.intercept] * ones.shape[1], fit.covariate_coef])
        # Where the fit is perfect, both objectives are rounding error.
        excess = (ours - theirs) / max(theirs, 1e-6 * n + 1e-12 * y.sum())
    return Outcome(fit.fell_back or not fit.certified, fit.certified, excess)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=450)
    parser.add_argument("--wide", type=int, default=50)
    parser.add_argument("--first", type=int, default=0)
    args = parser.parse_args()
    compiled()
    for loss in ("poisson", "logistic"):
        for wide, count in ((False, args.count), (True, args.wide)):
            tried = ((seed, compare(seed, loss, wide)) for seed in itertools.count(args.first))
            outcomes = dict(itertools.islice(((s, o) for s, o in tried if o), count))
            if outcomes:
                refused = max(outcomes) + 1 - args.first - count
                print(
                    f"\n{loss}{', wide' if wide else ''}; refused for having no optimum: {refused}"
                )
                report(outcomes)


if __name__ == "__main__":
    main()

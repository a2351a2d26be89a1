"""The sampler against every set of changes, each integrated from the model's formulas alone."""

import math
from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, special, stats

import fusedapp
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.analysis.changes.search import Search
from fusedapp.losses.laws import ANY_TAILS, RoundedQuantile, Student
from fusedapp.model.sample import Sample


def log_likelihood(residuals, law, power, anchor):
    """Of (draws, n) residuals, with the scale integrated out."""
    n = residuals.shape[1]
    if isinstance(law, RoundedQuantile):
        u, tau = residuals - law.offset, law.tau
        loss = (tau - 0.5) * u + np.hypot(u, law.width) / 2 - law.width * (tau - tau**2) ** 0.5
        return -(power * n + anchor) * np.log(power * loss.sum(axis=1) + anchor * law.scale)
    terms = [
        power * stats.t.logpdf(residuals, law.freedom, scale=scale).sum(axis=1)
        - anchor * (math.log(scale) + (law.scale / scale) ** 2 / 2)
        for scale in law.scale * np.geomspace(0.5, 2.2, 13)
    ]
    return special.logsumexp(terms, axis=0)


def enumerate_posterior(X, y, z, tau):
    """(probability, mean profile), by importance sampling within each set."""
    search = Search(JumpRegression(Sample(X, y, z)), tau).run()
    law, power, regression = search.calibration.law, search.calibration.power, search.regression
    n, g, p = X.shape
    tails = (X / regression.x_units)[:, ::-1].cumsum(axis=1)[:, ::-1]
    y = y / regression.y_unit
    rng, masses, profiles = np.random.default_rng(0), [], []
    sets = [found for k in range(g) for found in combinations(range(1, g), k)]
    for found in sets:
        columns = np.column_stack([np.ones(n), z, tails[:, [0, *found]].reshape(n, -1)])
        free, m = 2 + p, columns.shape[1]

        def log_density(coef, columns=columns, free=free, m=m):
            total = log_likelihood(y - coef @ columns.T, law, power, free + 2)
            if m == free:
                return total
            cauchy = stats.multivariate_t(np.zeros(m - free), search.prior.typical, df=1)
            return total + cauchy.logpdf(coef[:, free:])

        centre = np.linalg.lstsq(columns, y)[0]
        centre[0] += np.quantile(y - columns @ centre, tau or 0.5)
        spread = np.linalg.inv(columns.T @ columns) * search.calibration.noise
        for size in (1000, 2000, 4000):  # each proposal is fitted to the last one's weights
            proposal = stats.multivariate_t(centre, spread, df=6)
            coef = proposal.rvs(size, rng)
            logs = log_density(coef) - proposal.logpdf(coef)
            weights = special.softmax(logs)
            centre, spread = weights @ coef, np.cov(coef.T, aweights=weights)
        k = len(found)
        masses.append(special.logsumexp(logs) + math.log((k + 1) * 0.45**k / math.comb(g - 1, k)))
        jumps = np.zeros((g, p))
        jumps[[0, *found]] = centre[2:].reshape(-1, p)
        profiles.append(jumps.cumsum(axis=0) * regression.y_unit / regression.x_units)
    chances = special.softmax(masses)
    probability = chances @ [np.isin(np.arange(g), found) for found in sets]
    return law, probability, 1 - chances[0], np.tensordot(chances, profiles, 1)


@pytest.mark.parametrize(
    ("loss", "tau", "g", "p", "kind"),
    [
        ("squared", 0.5, 4, 2, Student),
        ("quantile", 0.5, 4, 1, Student),
        ("quantile", 0.8, 4, 2, RoundedQuantile),
    ],
)
def test_the_sampler_agrees_with_enumeration(loss, tau, g, p, kind):
    data = fusedapp.simulate(60, g, p, 2, errors="t", noise=1.5, correlation=0.7, seed=3)
    z = np.random.default_rng(0).normal(size=60)
    X, y = data.X, data.y + z
    law, probability, any_change, coef = enumerate_posterior(
        X, y, z, tau if loss != "squared" else None
    )
    assert isinstance(law, kind)
    assert ((probability > 0.1) & (probability < 0.9)).sum() >= 2  # a case with something to weigh
    runs = [fusedapp.evidence(X, y, loss, tau=tau, covariates=z, seed=seed) for seed in range(4)]
    assert np.mean([e.probability for e in runs], axis=0) == pytest.approx(probability, abs=0.025)
    assert np.mean([e.any_change for e in runs]) == pytest.approx(any_change, abs=0.025)
    assert np.mean([e.coef for e in runs], axis=0) == pytest.approx(coef, abs=0.03)


def test_the_t_finds_scipys_best_scale_and_tails():
    residuals = 3 * np.random.default_rng(0).standard_t(2, 500)
    best = min(
        optimize.minimize_scalar(
            lambda scale, v=v: -stats.t.logpdf(residuals, v, scale=scale).sum(), bounds=(0.1, 30)
        ).fun
        for v in ANY_TAILS
    )
    law = Student(ANY_TAILS, 1e-9).reshaped(residuals)
    assert law.cost(residuals) == pytest.approx(best, abs=0.005)

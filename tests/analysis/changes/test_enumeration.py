"""The sampler against every set of parts and sizes, each weighed from the model's formulas."""

import math
from itertools import product

import numpy as np
import pytest
from scipy import fft, optimize, special, stats

import fusedapp
from fusedapp.analysis.changes.posterior import beliefs, chains, parts
from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.losses import Quantile, Squared
from fusedapp.losses.laws import ANY_TAILS, Student
from fusedapp.model.sample import Sample
from fusedapp.progress import silent

SIZES = np.array([0, 1e-3, 1e-3, 1e-3, 1, 7])  # the prior leaves nothing to the tiny ones
USED_SIZES = 0, 4, 5


def shape(part, g):
    if part.kind == parts.BOX:
        return 1.0 * np.isin(np.arange(g), range(part.start, part.stop))
    places, heights = np.zeros(parts.KNOTS, dtype=int), np.zeros(parts.KNOTS)
    knots = parts.outline(part, g, places, heights)
    return np.interp(np.arange(g), places[:knots], heights[:knots], left=0, right=0)


def set_chances(style, sets, g, p):
    """Of ordered sets of up to two parts. Any that must be apart are drawn until they are."""

    def place_odds(start, stop):
        return style.end / (g - 1) if start == 0 or stop == g else (g - 1) ** -2

    spans = [(a, b) for a in range(g) for b in range(a + 1, g + 1) if b - a < g]
    place = {span: place_odds(*span) / sum(place_odds(*s) for s in spans) for span in spans}
    apart = sum(place[s] * place[t] for s in spans for t in spans if s[1] <= t[0] or t[1] <= s[0])

    def chance(part):
        where = 1 if part.start == 0 else 2 if part.stop == g else 0
        kind = style.bump * beliefs.BUMPS[part.kind - 1, where] if part.kind else 1 - style.bump
        whose = style.shared if part.variable < 0 else (1 - style.shared) / p
        return place[part[:2]] * kind * (whose if p > 1 else 1)

    for found in sets:
        number = (1 - beliefs.NO_PART) * (1 - style.further) * style.further ** (len(found) - 1)
        total = math.prod(map(chance, found)) * (number if found else beliefs.NO_PART)
        if style.apart and len(found) == 2:
            one, other = found
            if one.variable == other.variable or min(one.variable, other.variable) < 0:
                total *= (one.stop <= other.start or other.stop <= one.start) / apart
        yield style.weight * total


def enumerate_posterior(working, prior):
    """The mean profile, and the probabilities of a positive effect, an edge and a rough curve."""
    directions, data = working.directions, working.likelihood
    g, p, rows = directions.g, directions.p, directions.rows
    whose = [-1, *range(p)] if p > 1 else [-1]
    every = [parts.Part(*x) for x in product(range(g), range(g + 1), range(parts.KINDS), whose)]
    every = [part for part in every if 0 < part.stop - part.start < g]
    sets = [found for k in range(3) for found in product(every, repeat=k)]

    def covariance(part):
        width = (part.stop - part.start) * (part.start > 0 and part.stop < g)
        column = prior.heights[part.kind, width] * shape(part, g)
        return np.kron(
            np.outer(column, column), np.diag([part.variable in (-1, v) for v in range(p)])
        )

    own = {part: covariance(part) for part in every}
    of_parts = np.array([sum(map(own.get, found), np.zeros((g * p,) * 2)) for found in sets])
    cosines, spectrum = fft.dct(np.eye(g), axis=0, norm="ortho"), 1 / (1 + np.arange(g) ** 2 / 144)
    of_curve = np.kron(cosines.T * spectrum / spectrum.mean() @ cosines, np.eye(p))
    by_style = np.array([list(set_chances(style, sets, g, p)) for style in beliefs.STYLES])
    size_chances = special.softmax(-np.log(SIZES[1:]) / 2 - 1 / SIZES[1:] / 2)

    masses, means, positive, curved = [], [], [], []
    for sizes in product(USED_SIZES[1:], *[USED_SIZES] * (1 + p)):
        v, w, *levels = prior.variances[range(2 + p), sizes]
        before = v * of_parts + w * of_curve + np.kron(np.ones((g, g)), np.diag(levels))
        chances = [
            math.prod(
                on * size_chances[size - 1] if size else 1 - on
                for size, on in zip(sizes, [1, style.curve, *[style.level] * p], strict=True)
            )
            for style in beliefs.STYLES
        ]
        shared = before @ rows
        inverse = np.linalg.inv(rows.T @ shared + np.diag(data.inflation))
        squares = data.rest + inverse @ data.target @ data.target
        mass = np.linalg.det(inverse) ** 0.5 * (squares / data.rest) ** (-data.freedom / 2)
        masses.append(mass * (chances @ by_style))
        means.append(shared @ inverse @ data.target)
        after = before.diagonal(axis1=1, axis2=2) - (shared @ inverse * shared).sum(axis=2)
        errors = np.sqrt(np.maximum(after, 1e-30) * squares[:, None] / data.freedom)
        positive.append(special.stdtr(data.freedom, means[-1] / errors) * (after > 1e-20))
        curved.append(w > 0)
    chances = np.array(masses) / np.sum(masses)
    edges = [np.isin(range(1, g), [edge for part in found for edge in part[:2]]) for found in sets]
    return (
        np.tensordot(chances, means, 2).reshape(g, p),
        np.tensordot(chances, positive, 2).reshape(g, p),
        chances.sum(axis=0) @ edges,
        chances.sum(axis=1) @ curved,
    )


@pytest.mark.parametrize(("loss", "g", "p"), [(Squared(), 6, 1), (Quantile(0.8), 3, 2)])
def test_the_sampler_agrees_with_enumeration(monkeypatch, loss, g, p):
    monkeypatch.setattr(beliefs, "SIZES", SIZES)
    *others, anything = beliefs.STYLES  # whose curve is too rare to measure
    monkeypatch.setattr(beliefs, "STYLES", (*others, anything._replace(weight=0.4, curve=0.6)))
    monkeypatch.setattr(chains, "_MOST_COLUMNS", 2)
    monkeypatch.setattr(chains, "_LEAST_ROOM", 2)
    rng = np.random.default_rng(2)
    X, z = rng.normal(size=(60, g, p)) + rng.normal(size=(60, 1, p)), rng.normal(size=60)
    y = X[:, 1 : 1 + g // 2, 0].sum(axis=1) / 3 + z + rng.standard_t(4, 60)
    working = Working(Directions(JumpRegression(Sample(X, y, z))), loss)
    inflation = np.linspace(2, 1, g * p)
    working.likelihood = working.likelihood._replace(inflation=inflation)
    sampler = chains.Chains(working, beliefs.STYLES, rng)
    sampler._sizes[:] = USED_SIZES[-1]
    coef, positive, edges, curved = enumerate_posterior(working, sampler._prior)
    assert ((edges > 0.1) & (edges < 0.9)).sum() >= 2  # a case with something to weigh
    draws = sampler.run(2500, 1, silent)
    assert draws.profiles.mean(axis=(0, 1)) == pytest.approx(coef, abs=0.015)
    assert (draws.profiles > 0).mean(axis=(0, 1)) == pytest.approx(positive, abs=0.02)
    assert draws.edges.mean(axis=0)[1:] == pytest.approx(edges, abs=0.02)
    assert draws.has_curve.mean() == pytest.approx(curved, abs=0.015)


@pytest.mark.parametrize(("n", "g"), [(60, 6), (12, 20)])
def test_the_summary_has_the_squared_errors_of_the_data(n, g):
    data, rng = fusedapp.simulate(n, g, 2, 2, errors="normal"), np.random.default_rng(0)
    z = rng.normal(size=(n, 2))
    regression = JumpRegression(Sample(data.X, data.y, z))
    working = Working(Directions(regression), Squared())
    coef, summary = rng.normal(size=(g, 2)), working.likelihood
    left = data.y / regression.y_unit - np.tensordot(data.X / regression.x_units, coef, 2)
    (squares,) = np.linalg.lstsq(np.column_stack([np.ones(n), z]), left)[1]
    missed = summary.target - coef.ravel() @ working.directions.rows
    assert summary.rest + missed @ missed == pytest.approx(squares)
    assert summary.freedom == n - 3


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

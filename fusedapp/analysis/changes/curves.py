"""The rival to steps: a profile that is a curve, with no boundary more of a change than another.

The curve is a Gaussian process, as a sum of cosines whose sizes fall with their frequency.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes.calibration import convex_law, mean_curvature
from fusedapp.analysis.changes.chains import CHAINS
from fusedapp.analysis.changes.draws import Draws
from fusedapp.analysis.changes.laws import Law
from fusedapp.analysis.changes.search import Search
from fusedapp.arrays import Floats, Ints

# The frequency, in half periods along the axis, at which the cosines' sizes have halved.
_BANDWIDTHS = (1.0, 2.5, 6.0, 15.0, math.inf)
_MOST_COORDINATES = 256
_SETS_JUDGED = 10  # of each chain
_PSEUDO_DRAWS = 20
_ROUNDS = 12
_DRAWS = 800


class _Components(NamedTuple):
    """The singular value decomposition of a curve's columns, and its cosines' sizes."""

    directions: Floats  # (r, n)
    lengths: Floats  # (r,)
    to_cosines: Floats  # (cosines·p, r)
    sizes: Floats  # (cosines·p,)


class Curve:
    """The curves of every bandwidth, set against some draws of steps."""

    def __init__(self, search: Search, steps: Draws) -> None:
        self._search, self._steps = search, steps
        self._regression = regression = search.regression
        g, p, n = regression.g, regression.p, regression.n
        self._fitted = steps.on_free.mean(axis=0) @ regression.free
        self._fitted += steps.jumps.mean(axis=0) @ regression.jumps
        frequencies = np.arange(1, min(g, 1 + max(1, _MOST_COORDINATES // p)))
        self._jumps = np.diff(np.cos(np.pi * np.outer(frequencies, np.arange(g) + 0.5) / g))
        columns = (self._jumps @ regression.jumps.reshape(g - 1, -1)).reshape(-1, n)
        basis, triangle = np.linalg.qr(columns.T)

        def components(bandwidth: float) -> _Components:
            sizes = (1 / (1 + (frequencies / bandwidth) ** 2)).repeat(p)
            # As large, all told, as one jump.
            sizes *= math.sqrt(n * p * regression.jump_variance / np.sum((triangle * sizes) ** 2))
            left, lengths, right = np.linalg.svd(triangle * sizes, full_matrices=False)
            return _Components((basis @ left).T, lengths, right.T, sizes)

        self._rivals = [components(bandwidth) for bandwidth in _BANDWIDTHS]

    def log_odds(self) -> float:
        """ln of the Bayes factor of a curve against steps.

        Both are judged by the normal likelihood that matches the law at the steps' mean fit.
        """
        normal = self._linearised(self._fitted, self._search.calibration.law)
        gains = [-self._cost(rival.directions, rival.lengths, *normal) for rival in self._rivals]
        return float(np.logaddexp.reduce(gains)) - math.log(len(gains)) + self._steps_cost(*normal)

    def _linearised(self, fitted: Floats, law: Law) -> tuple[Floats, float]:
        """The response and the precision of that normal likelihood."""
        residuals = self._regression.y - fitted
        information = mean_curvature(law, residuals)
        power = self._search.calibration.power
        return fitted + law.score(residuals) / information, power * information

    def _cost(self, directions: Floats, lengths: Floats, target: Floats, precision: float) -> float:
        """−ln of the Bayes factor of some columns against one segment."""
        pulls = precision * (directions @ target) ** 2
        return self._search.prior.jump_cost(precision * lengths**2, pulls) - pulls.sum() / 2

    def _steps_cost(self, target: Floats, precision: float) -> float:
        """The same for all sets of changes: any one's prior times its factor ÷ its posterior."""
        regression, costs = self._regression, []
        for places, log_posterior in _some_sets(self._steps.changes):
            columns = regression.jumps[regression.coordinates(places)]
            _, lengths, directions = np.linalg.svd(columns, full_matrices=False)
            cost = self._cost(directions, lengths, target, precision)
            costs.append(cost - self._search.prior.log_chances[len(places)] + log_posterior)
        return float(np.mean(costs))

    def _fresh_start(self) -> tuple[Floats, float]:
        """Least squares' own idea of the noise: the steps may have taken fine detail for it."""
        regression = self._regression
        target = regression.tamed(regression.y - self._fitted)
        squares = float(np.sum(regression.without_free(target) ** 2))
        freedom = regression.n - len(regression.free)

        def cost(precision: float) -> float:
            best = min(self._cost(r.directions, r.lengths, target, precision) for r in self._rivals)
            return best + (precision * squares - freedom * math.log(precision)) / 2

        noise = max(float(np.var(target - self._fitted)), regression.least_scale**2)
        return target, min((2.0**k / noise for k in range(6)), key=cost)

    def draws(self, rng: np.random.Generator) -> Draws:
        """From the normal approximation to the curve's posterior. `changes` stay the steps'."""
        regression = self._regression
        target, precision = self._fresh_start()
        for _ in range(_ROUNDS):
            directions, lengths, to_cosines, sizes = min(
                self._rivals, key=lambda r: self._cost(r.directions, r.lengths, target, precision)
            )
            on_directions, on_free = directions @ target, regression.free @ target
            sharpness = precision * lengths**2
            variance = self._search.prior.best_variance(sharpness, precision * on_directions**2)
            kept = variance * sharpness / (1 + variance * sharpness)
            mean = to_cosines @ (variance * precision * lengths * (1 - kept) * on_directions)
            fitted = on_free @ regression.free + (kept * on_directions) @ directions
            taken = min((kept.sum() + len(on_free)) / regression.n, 0.75)
            errors = (regression.y - fitted) / math.sqrt(1 - taken)
            law = convex_law(self._search.tau, errors, regression.least_scale)
            information = mean_curvature(law, errors)
            noise = max(np.mean(law.score(errors) ** 2) / information**2, regression.least_scale**2)
            precision = 1 / noise / self._search.calibration.inflation
            # Half a step, since the mean curvature is too little for some rows.
            target = (target + fitted + law.score(regression.y - fitted) / information) / 2
        prior = math.sqrt(variance) * rng.standard_normal((_DRAWS // 2, len(sizes)))
        astray = prior - (prior @ to_cosines * (1 - np.sqrt(1 - kept))) @ to_cosines.T
        cosines = (mean + np.concatenate([astray, -astray])) * sizes
        jumps = self._jumps.T @ cosines.reshape(_DRAWS, -1, regression.p)
        astray = rng.standard_normal((_DRAWS // 2, len(on_free))) / math.sqrt(precision)
        return self._steps._replace(
            jumps=sparse.csr_array(jumps.reshape(_DRAWS, -1)),
            on_free=on_free + np.concatenate([astray, -astray]),
        )


def _some_sets(changes: sparse.csr_array) -> Iterator[tuple[Ints, float]]:
    """Drawn sets, each with ln of its posterior as the other chains would estimate it.

    The estimate is how often a draw changes at a boundary, given how many changes it has had.
    """
    changes = changes.sorted_indices()
    (draws, g), counts = changes.shape, np.diff(changes.indptr)
    rows = np.arange(draws).repeat(counts)
    ranks = np.arange(changes.nnz) - changes.indptr[rows]
    others = draws * (CHAINS - 1) / CHAINS
    for chain in range(CHAINS):
        leaving, theirs = np.zeros((counts.max() + 1, g)), rows % CHAINS != chain
        np.add.at(leaving, (ranks[theirs], changes.indices[theirs]), 1)
        passed = leaving.cumsum(axis=1) - leaving
        waiting = np.concatenate([np.full((1, g), others), passed[:-1]]) - passed
        usual = (leaving.sum(axis=0) + 1) / (others + 2)
        hazard = (leaving + _PSEUDO_DRAWS * usual) / (waiting + _PSEUDO_DRAWS)
        for row in chain + CHAINS * np.linspace(0, draws // CHAINS - 1, _SETS_JUDGED).astype(int):
            places = changes.indices[changes.indptr[row] : changes.indptr[row + 1]]
            is_change = np.isin(np.arange(g), places)
            along = hazard[is_change.cumsum() - is_change, np.arange(g)]
            yield places, float(np.log(np.where(is_change, along, 1 - along)).sum())

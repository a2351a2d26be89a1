"""Rank the neighbours of a segmentation cheaply, so that only the best need a refit."""

from collections.abc import Iterator

import numpy as np

from fusedapp.analysis.changes.calibration import Calibration
from fusedapp.analysis.changes.candidates import Candidate
from fusedapp.analysis.changes.prior import Prior
from fusedapp.analysis.changes.regression import Changes, JumpRegression
from fusedapp.arrays import Floats
from fusedapp.solvers.design import Basis, row_norms

_FOLLOWED = 2


def promising_moves(
    regression: JumpRegression, calibration: Calibration, prior: Prior, now: Candidate
) -> Iterator[Changes]:
    """Best first: a change dropped, moved or added, and the likeliest pairs of such moves.

    Pairs merge two changes that straddle a true one, and add the two edges of a narrow band.
    """
    model = _Parabola(regression, calibration, prior, now)
    costs = _neighbours(model, prior, now.changes)
    ranked = sorted(costs, key=costs.__getitem__)
    if ranked[0] != now.changes:  # it will most likely do, and spare the search for pairs
        yield ranked[0]
    for step in (-1, 1):
        for changes in [c for c in ranked if len(c) == len(now.changes) + step][:_FOLLOWED]:
            costs |= _neighbours(model, prior, changes)
    del costs[now.changes]
    yield from sorted(costs, key=costs.__getitem__)


def _neighbours(model: "_Parabola", prior: Prior, changes: Changes) -> dict[Changes, float]:
    """The cost of this set, and of the likeliest that are one move away."""
    cost, gains, losses, regained = model.around(changes)
    bases = [changes, *(changes[:i] + changes[i + 1 :] for i in range(len(changes)))]
    base_costs = (cost + np.concatenate([[0.0], losses])).tolist()
    gains = np.concatenate([gains[None], regained])
    gains[:, [j - 1 for j in changes]] = -np.inf
    costs = dict(zip(bases, base_costs, strict=True))
    places = np.argsort(-gains, axis=1)[:, :2]
    grown_costs = np.array(base_costs)[:, None] - np.take_along_axis(gains, places, axis=1)
    for base, row, row_costs in zip(bases, places.tolist(), grown_costs.tolist(), strict=True):
        for j, grown_cost in zip(row, row_costs, strict=True):
            if grown_cost < np.inf and len(base) + 1 < len(prior.log_chances):
                costs[tuple(sorted((*base, j + 1)))] = grown_cost
    return {found: cost - prior.log_chances[len(found)] for found, cost in costs.items()}


class _Parabola:
    """The cost to second order about a fit: weighted least squares, with the jumps' prior."""

    def __init__(
        self, regression: JumpRegression, calibration: Calibration, prior: Prior, now: Candidate
    ) -> None:
        self._regression, p = regression, regression.p
        weights = now.law.weights(now.residuals)
        weights *= calibration.information / weights.mean()
        target = regression.y - now.residuals + now.law.score(now.residuals) / weights
        root = np.sqrt(calibration.power * weights)
        free = Basis.spanning(regression.free * root, row_norms(regression.free * root))
        # In these units the jumps' prior is standard normal.
        unit = np.sqrt(prior.likely_variance(now.jumps))
        self._columns = free.remove_from(regression.jumps * (root * unit))
        self._pulls = self._columns @ (target * root)
        by_jump = self._columns.reshape(regression.g - 1, p, -1)
        self._blocks = np.einsum("jan,jbn->jab", by_jump, by_jump) * (1 + 1e-10 * np.eye(p))
        self._blocks += np.eye(p)

    def around(self, changes: Changes) -> tuple[float, Floats, Floats, Floats]:
        """The cost; what adding each boundary saves; what dropping each change costs; and what
        adding each boundary then saves.
        """
        p, k, used = self._regression.p, len(changes), self._regression.coordinates(changes)
        boundaries = len(self._blocks)
        cross = self._columns[used] @ self._columns.T
        factor = np.linalg.cholesky(cross[:, used] * (1 + 1e-10 * np.eye(k * p)) + np.eye(k * p))
        inverse = np.linalg.inv(factor)
        explained, fitted = inverse @ cross, inverse @ self._pulls[used]
        pulls = (self._pulls - fitted @ explained).reshape(boundaries, p)
        by_jump = explained.reshape(k * p, boundaries, p)
        blocks = self._blocks - np.einsum("mja,mjb->jab", by_jump, by_jump)
        cost = float(np.log(factor.diagonal()).sum() - fitted @ fitted / 2)
        if not k:
            return cost, _gains(blocks, pulls), np.empty(0), np.empty((0, boundaries))

        # Dropping a change gives back the directions that it alone explained.
        own, triangle = np.linalg.qr(inverse.T.reshape(k, p, k * p).transpose(0, 2, 1))
        own = own.transpose(0, 2, 1)
        freed, lost = (own @ explained).reshape(k, p, boundaries, p), own @ fitted
        losses = (lost**2).sum(axis=1) / 2
        losses += np.log(np.abs(triangle.diagonal(axis1=1, axis2=2))).sum(axis=1)
        without = _gains(
            blocks + np.einsum("kmja,kmjb->kjab", freed, freed),
            pulls + np.einsum("kmja,km->kja", freed, lost),
        )
        return cost, _gains(blocks, pulls), losses, without


def _gains(blocks: Floats, pulls: Floats) -> Floats:
    """(pullᵀ block⁻¹ pull − ln det block) / 2, by elimination: far quicker for tiny blocks."""
    gains = np.zeros(pulls.shape[:-1])
    while pulls.shape[-1]:
        pivot = np.maximum(blocks[..., 0, 0], 1.0)
        gains += (pulls[..., 0] ** 2 / pivot - np.log(pivot)) / 2
        ratios = blocks[..., 1:, 0] / pivot[..., None]
        pulls = pulls[..., 1:] - ratios * pulls[..., :1]
        blocks = blocks[..., 1:, 1:] - ratios[..., None] * blocks[..., :1, 1:]
    return gains

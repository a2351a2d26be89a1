"""Choose where variables bend: nowhere, unless the data plainly ask for it.

Each candidate is a hinge, whose effect may vary smoothly along the groups. It is tested against a
straight model by its score, at a variance that allows for unequal and dependent errors.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from fusedapp.arrays import Floats, Ints
from fusedapp.data.bends import Alternatives, on_round_values, round_step
from fusedapp.losses import LOSSES, RESPONSE_KINDS, Loss
from fusedapp.losses.of_likelihood import LikelihoodLoss

_SHARES = np.r_[0.02, 0.035, np.arange(0.05, 0.951, 0.05), 0.965, 0.98]  # below each candidate
_SIZES = (1, 3, 6)  # of the bases along the groups
_LEVEL = 0.002  # for one candidate; over all of them, about one straight truth in 25 is bent
_MOST_BENDS, _LEAST_ROWS, _ROWS_A_COLUMN = 3, 15, 4
_HUBER = 2.0  # robust standard deviations, beyond which a residual is clipped
_ROUNDS = 6


class Observed(NamedTuple):
    X: Floats  # (n, g, p), with the variables whole
    y: Floats
    covariates: Floats
    response_kind: str
    exposure: Floats | None
    blocks: Ints  # (n,) labels from 0 of rows whose errors may be alike
    are_lags: bool


class _Trial(NamedTuple):
    value: float
    log_p: float
    score: float  # of the richest basis, as a χ²
    slopes: Floats  # what it adds to the totals of the variable, its other hinges, and itself


def choose_bends(
    seen: Observed, given: Sequence[tuple[float, ...]], free: Iterable[int]
) -> tuple[tuple[tuple[float, ...], ...], dict[int, Alternatives]]:
    """The bends of all the variables, and what else those of the `free` ones might have been."""
    at, alternatives = list(given), {}
    for k in (free := list(free)):
        at[k] = ()
    for k in free:
        search = _Search(seen, at, k)
        at[k], alternatives[k] = search.run()
    return tuple(at), alternatives


def blocks_of(n: int, clusters: Ints | None, time_ordered: bool) -> Ints:
    units = np.arange(n) if clusters is None else np.unique(clusters, return_inverse=True)[1]
    return units // max(1, round((units.max() + 1) ** (1 / 3))) if time_ordered else units


def _bases(g: int, most: int, are_lags: bool) -> list[Floats]:
    """Hat functions, which sum to 1. Effects change fastest at the first lags."""
    found = []
    for size in dict.fromkeys(min(size, g, most) for size in _SIZES):
        even = np.linspace(0, 1, size)
        knots = np.unique(np.round(g**even - 1 if are_lags else (g - 1) * even))
        found.append(
            np.array([np.interp(np.arange(g), knots, hat) for hat in np.eye(len(knots))]).T
        )
    return found


class _Search:
    def __init__(self, seen: Observed, at: Sequence[tuple[float, ...]], k: int) -> None:
        self.seen, (n, g, p) = seen, seen.X.shape
        self.values = seen.X[:, :, k]
        spare = (n - seen.covariates.shape[1]) // (_ROWS_A_COLUMN * (p + 1))
        self.bases = _bases(g, max(spare, 1), seen.are_lags)
        self.loss: Loss = LOSSES[RESPONSE_KINDS[seen.response_kind][0]]()
        others = [
            self._columns(seen.X[:, :, v], bend)
            for v in range(p)
            if v != k
            for bend in (None, *at[v])
        ]
        self.fixed = np.column_stack([np.ones(n), seen.covariates - seen.covariates[0], *others])
        self.candidates = self._candidates()
        self.hinges = {
            value: [np.maximum(self.values - value, 0) @ basis for basis in self.bases]
            for value in self.candidates
        }

    def _columns(self, values: Floats, bend: float | None) -> Floats:
        moved = values - values.mean() if bend is None else np.maximum(values - bend, 0)
        return moved @ self.bases[-1]

    def _candidates(self) -> list[float]:
        quantiles = np.asarray(np.quantile(self.values, _SHARES))
        if not (width := quantiles[-1] - quantiles[0]):
            return []
        rounded = np.unique(on_round_values(quantiles, round_step(width / 30))).tolist()
        low, high = self.values.min(axis=1), self.values.max(axis=1)
        return [v for v in rounded if min((low < v).sum(), (high > v).sum()) >= _LEAST_ROWS]

    def run(self) -> tuple[tuple[float, ...], Alternatives]:
        bends: list[float] = []
        while True:
            further = self._trials(bends)
            best = min(further, key=lambda trial: trial.log_p, default=None)
            if best is None or best.log_p > np.log(_LEVEL) or len(bends) == _MOST_BENDS:
                return tuple(sorted(bends)), self._alternatives(bends, further)
            bends.append(best.value)
            for _ in bends:  # a first bend lies between two true ones
                if trials := self._trials(bends[1:]):
                    bends[0] = min(trials, key=lambda trial: trial.log_p).value
                bends.append(bends.pop(0))

    def _trials(self, bends: list[float]) -> list[_Trial]:
        own = [self._columns(self.values, bend) for bend in (None, *bends)]
        columns = np.column_stack([self.fixed, *own])
        columns /= (sizes := np.linalg.norm(columns, axis=0) + 1e-300)
        roots, residuals = self._fit(columns)
        left, singular, right = np.linalg.svd(columns * roots[:, None], full_matrices=False)
        kept = singular > 1e-7 * singular[0]
        basis, to_columns = left[:, kept], right[kept].T / singular[kept] / sizes[:, None]
        # What one unit in every group does, for the variable and for each of its hinges.
        totals = to_columns[self.fixed.shape[1] :].reshape(len(own), -1, kept.sum())
        totals = np.einsum("odk,d->ok", totals, self.bases[-1].sum(axis=0))
        residuals = residuals - basis @ (basis.T @ residuals)

        trials = []
        for value in (value for value in self.candidates if self._has_room(value, bends)):
            tests = []
            for hinge in self.hinges[value]:
                shares = basis.T @ (weighted := hinge * roots[:, None])
                tests.append(self._test(weighted - basis @ shares, weighted, residuals, kept.sum()))
            _, score, coef = tests[-1]
            slopes = np.r_[-totals @ shares @ coef, self.bases[-1].sum(axis=0) @ coef]
            trials.append(_Trial(value, min(test[0] for test in tests), score, slopes))
        return trials

    def _has_room(self, value: float, bends: list[float]) -> bool:
        place = self.candidates.index
        return all(abs(place(value) - place(bend)) > 1 for bend in bends)

    def _fit(self, columns: Floats) -> tuple[Floats, Floats]:
        """The roots of the weights, and the weighted residuals."""
        y, loss, exposure = self.seen.y, self.loss, self.seen.exposure

        def fitted(roots: Floats, target: Floats) -> Floats:
            weighted = columns * roots[:, None]
            gram = weighted.T @ weighted
            ridge = 1e-12 * np.trace(gram) * np.eye(len(gram))
            return columns @ np.linalg.solve(gram + ridge, weighted.T @ (roots * target))

        if isinstance(loss, LikelihoodLoss):
            offset = np.zeros(len(y)) if exposure is None else np.log(exposure)
            eta = loss.first_guess(y, offset + loss.level(y, exposure, None))
            for _ in range(_ROUNDS + 1):
                roots = np.sqrt(np.maximum(loss.variance(eta), 1e-3))
                residuals = (y - loss.mean(eta)) / roots
                eta = offset + fitted(roots, eta - offset + residuals / roots)
            return roots, residuals
        roots, y = np.ones(len(y)), y - np.median(y)
        for _ in range(_ROUNDS):
            residuals = y - fitted(roots, y)
            limit = max(
                _HUBER * 1.48 * np.median(np.abs(residuals)), 0.1 * np.abs(residuals).mean()
            )
            roots = np.sqrt(
                np.divide(limit, abs(residuals), np.ones(len(y)), where=abs(residuals) > limit)
            )
        clipped = residuals.clip(-limit, limit)
        if np.abs(clipped).max() <= 1e-7 * np.abs(y).max():  # nothing is left to explain
            clipped = np.zeros(len(y))
        return np.ones(len(y)), clipped

    def _test(
        self, hinge: Floats, whole: Floats, residuals: Floats, fitted: int
    ) -> tuple[float, float, Floats]:
        """The log of the p-value, the χ², and the hinge's coefficients."""
        left, singular, right = np.linalg.svd(hinge, full_matrices=False)
        kept = singular > 1e-6 * np.linalg.norm(whole)
        size, spare = int(kept.sum()), len(residuals) - fitted - int(kept.sum())
        if not size or spare < _LEAST_ROWS or not residuals.any():
            return 0.0, 0.0, np.zeros(hinge.shape[1])
        basis = left[:, kept]
        scores = basis.T @ residuals
        rest = residuals - basis @ scores
        sums = np.array([np.bincount(self.seen.blocks, rest * column) for column in basis.T])
        by_blocks = (sums**2).sum() / size * len(rest) / spare
        variance = max(rest @ rest / spare, by_blocks, 1e-12 * scores @ scores, 1e-300)
        score = float(scores @ scores / variance)
        freedom = min(spare, size * sums.shape[1])
        chance = special.fdtrc(size, freedom, score / size)
        # Past the smallest p-value that can be written, the score itself must rank the candidates.
        log_p = np.log(chance) if chance > 1e-300 else -700 - score
        return float(log_p), score, right[kept].T @ (scores / singular[kept])

    def _alternatives(self, bends: list[float], further: list[_Trial]) -> Alternatives:
        """Each bend moved, and one more added, weighted by their likelihoods."""
        grid = np.array([self.values.min(), *self.candidates, self.values.max()])

        def curve(others: list[float], trial: _Trial) -> Floats:
            hinges = [np.maximum(grid - value, 0) for value in (*others, trial.value)]
            return trial.slopes @ [grid, *hinges]

        differences, weights = [np.zeros(len(grid))], [0.0]
        for bend in bends:
            others = [other for other in bends if other != bend]
            trials = self._trials(others)
            own = curve(others, next(trial for trial in trials if trial.value == bend))
            differences += [curve(others, trial) - own for trial in trials]
            weights += special.softmax([trial.score / 2 for trial in trials]).tolist()
        if further:
            # The odds of one more bend are even where it only just fails its test.
            odds = np.minimum(np.log(_LEVEL) - np.array([trial.log_p for trial in further]), 0)
            differences += [curve(bends, trial) for trial in further]
            weights += (np.exp(odds.max() / 2) * special.softmax(odds)).tolist()
        return Alternatives(grid, np.array(differences), np.array(weights))

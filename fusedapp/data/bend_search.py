"""Choose where variables bend: nowhere, unless the data plainly ask for it.

Each candidate is a hinge, whose effect may vary smoothly along the groups. It is tested by its
score against the model without it, at a variance that allows for unequal and dependent errors.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse, special

from fusedapp.arrays import Floats, Ints
from fusedapp.data.bends import Alternatives, on_round_values, round_step
from fusedapp.losses import loss_of_the_mean
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.solvers.blas import single_threaded
from fusedapp.stopping import give_way

_TAIL = 0.02  # the share of the values that lies beyond the outermost candidates
_LEAST_CANDIDATES = 20
_SIZES = (1, 3, 6)  # of the bases along the groups
_LEVEL = 0.0005  # of the test of one candidate
_MOST_BENDS, _LEAST_ROWS, _ROWS_A_COLUMN = 3, 15, 4
_HUBER = 2.0  # robust standard deviations, beyond which a residual is clipped
_LARGE_COUNT = 20
_ROUNDS = 5


class Observed(NamedTuple):
    X: Floats  # (n, g, p), with the variables whole
    y: Floats
    covariates: Floats
    response_kind: str
    exposure: Floats | None
    clusters: Ints | None
    time_ordered: bool
    are_lags: bool


class _Test(NamedTuple):
    fit: float  # the log of the p-value if the errors were independent and alike
    log_p: float
    score: float  # as a χ²
    coef: Floats


class _Trial(NamedTuple):
    value: float
    fit: float  # these two with the basis that suits it best
    log_p: float
    score: float  # with the richest basis
    slopes: Floats  # what it adds to the totals of the variable, its other hinges, and itself


def choose_bends(
    seen: Observed,
    given: Sequence[tuple[float, ...]],
    free: Iterable[int],
    *,
    weigh_alternatives: bool,
) -> tuple[tuple[tuple[float, ...], ...], dict[int, Alternatives]]:
    """The bends of all the variables, and if asked what else the `free` ones might have had."""
    free, alternatives = list(free), {}
    at = [() if k in free else values for k, values in enumerate(given)]
    with single_threaded():
        for k in free:
            search = _Search(seen, at, k)
            bends = search.run()
            at[k] = tuple(sorted(bends))
            if weigh_alternatives:
                alternatives[k] = search.alternatives(bends)
    return tuple(at), alternatives


def _bases(g: int, most: int, are_lags: bool) -> list[Floats]:
    """Effects change fastest at the first lags."""
    found = []
    for size in dict.fromkeys(min(size, g, most) for size in _SIZES):
        even = np.linspace(0, 1, size)
        found.append(hats(g, g**even - 1 if are_lags else (g - 1) * even))
    return found


def hats(g: int, near: Floats) -> Floats:
    """(g, k) hat functions, which sum to 1, with their peaks at the groups `near` these places."""
    knots = np.unique(np.round(near))
    return np.transpose([np.interp(np.arange(g), knots, row) for row in np.eye(len(knots))])


def _blocks(seen: Observed) -> list[sparse.csr_array]:
    """Each sums over blocks of rows whose errors may be alike: for a week, or for a season."""
    n = len(seen.y)
    units = np.arange(n) if seen.clusters is None else np.unique_inverse(seen.clusters)[1]
    powers = (1 / 3, 0.58) if seen.time_ordered else (0,)
    labels = (units // round((units.max() + 1) ** power) for power in powers)
    return [sparse.csr_array((np.ones(n), (blocks, np.arange(n)))) for blocks in labels]


class _Search:
    def __init__(self, seen: Observed, at: Sequence[tuple[float, ...]], k: int) -> None:
        self.seen, self.values, (n, g, p) = seen, seen.X[:, :, k], seen.X.shape
        spare = (n - seen.covariates.shape[1]) // (_ROWS_A_COLUMN * (p + 1))
        self.bases, self.blocks = _bases(g, max(spare, 1), seen.are_lags), _blocks(seen)
        others = [
            self._columns(seen.X[:, :, v], bend)
            for v in range(p)
            for bend in (() if v == k else (None, *at[v]))
        ]
        self.fixed = _span(
            np.column_stack([np.ones(n), seen.covariates - seen.covariates[0], *others])
        )
        self.candidates = self._candidates()
        along = np.hstack(self.bases)
        self.hinges = [np.maximum(self.values - value, 0) @ along for value in self.candidates]

    def _columns(self, values: Floats, bend: float | None) -> Floats:
        moved = values - values.mean() if bend is None else np.maximum(values - bend, 0)
        return moved @ self.bases[-1]

    def _candidates(self) -> list[float]:
        """Round values, evenly spaced, with more wherever the data are dense."""
        quantiles = np.asarray(np.quantile(self.values, np.linspace(_TAIL, 1 - _TAIL, 17)))
        if not (width := quantiles[-1] - quantiles[0]):
            return []
        even = np.linspace(quantiles[0], quantiles[-1], 5 * _LEAST_CANDIDATES)
        step = round_step(width / _LEAST_CANDIDATES)
        rounded = np.union1d(on_round_values(even, step), on_round_values(quantiles, step / 2))
        low, high = self.values.min(axis=1), self.values.max(axis=1)
        return [
            v for v in rounded.tolist() if min((low < v).sum(), (high > v).sum()) >= _LEAST_ROWS
        ]

    def run(self) -> list[float]:
        """The bends, at which the search is left settled."""
        bends: list[float] = []
        while True:
            self._settle(bends)
            best = min(self._trials(bends), key=lambda trial: trial.log_p, default=None)
            if best is None or best.log_p > np.log(_LEVEL) or len(bends) == _MOST_BENDS:
                return bends
            self._settle([*bends, best.value])
            moved = self._moved([*bends, best.value])
            if len(moved) <= len(bends):
                self._settle(moved)
                return moved
            bends = moved

    def _moved(self, bends: list[float]) -> list[float]:
        """Each in turn goes to its best place, or goes: a first bend lies between two true ones."""
        turns = [*reversed(bends), bends[-1]] if len(bends) > 1 else list(bends)
        for bend in turns:
            if bend not in bends:
                continue
            others = [other for other in bends if other != bend]
            trials = self._trials(others)
            best = min(trials, key=lambda trial: trial.fit)
            is_needed = min(trial.log_p for trial in trials) <= np.log(_LEVEL)
            bends = [*others, best.value] if is_needed else others
        return bends

    def _settle(self, bends: list[float]) -> None:
        """Stand a weighted least squares problem in for the model with these bends."""
        give_way()
        self._tried: dict[tuple[float, ...], list[_Trial]] = {}
        own = (self._columns(self.values, bend) for bend in (None, *bends))
        basis = _span(np.column_stack([self.fixed, *own]))
        self.roots, self.working, fitted = _linearised(basis, self.seen)
        errors, self.memory = self.roots * (self.working - fitted), 0.0
        if self.seen.time_ordered and self.seen.clusters is None and errors.any():
            self.memory = float(np.clip(errors[1:] @ errors[:-1] / (errors @ errors), 0, 0.95))
        self.weighted_fixed = _span(self._whitened(self.fixed))
        self.weighted_hinges = [self._weighted(hinge) for hinge in self.hinges]

    def _whitened(self, columns: Floats) -> Floats:
        columns = columns * self.roots[:, None]
        columns[1:] -= self.memory * columns[:-1]
        columns[0] *= np.sqrt(1 - self.memory**2)
        return columns

    def _weighted(self, columns: Floats) -> Floats:
        """And less what the fixed columns span."""
        columns = self._whitened(columns)
        rest = columns - self.weighted_fixed @ (self.weighted_fixed.T @ columns)
        return rest * (linalg.norm(rest, axis=0) > 1e-7 * linalg.norm(columns, axis=0))

    def _trials(self, bends: list[float]) -> list[_Trial]:
        """Of each candidate beside these bends."""
        if tuple(bends) not in self._tried:
            self._tried[tuple(bends)] = self._try_candidates(bends)
        return self._tried[tuple(bends)]

    def _try_candidates(self, bends: list[float]) -> list[_Trial]:
        own = self._weighted(np.hstack([self._columns(self.values, b) for b in (None, *bends)]))
        inverse, sums = np.linalg.pinv(own, 1e-7), self.bases[-1].sum(axis=0)
        residuals = self._weighted(self.working[:, None])[:, 0]
        residuals -= own @ (inverse @ residuals)
        spare = len(residuals) - self.fixed.shape[1] - own.shape[1]
        cuts = np.cumsum([basis.shape[1] for basis in self.bases])[:-1]

        trials = []
        for value, hinge in zip(self.candidates, self.weighted_hinges, strict=True):
            if all(self._are_apart(value, bend) for bend in bends):
                shares = inverse @ hinge
                parts = np.split(hinge - own @ shares, cuts, axis=1)
                tests = [self._test(part, linalg.norm(hinge), residuals, spare) for part in parts]
                fit, log_p = min(test.fit for test in tests), min(test.log_p for test in tests)
                score, coef = tests[-1][2:]
                taken = (shares[:, -len(coef) :] @ coef).reshape(-1, len(coef)) @ sums
                trials.append(_Trial(value, fit, log_p, score, np.r_[-taken, sums @ coef]))
        return trials

    def _are_apart(self, one: float, other: float) -> bool:
        """A shorter piece could only round a corner."""
        return abs(one - other) >= 0.1 * (self.candidates[-1] - self.candidates[0])

    def _test(self, hinge: Floats, scale: float, residuals: Floats, spare: int) -> _Test:
        squares, directions = np.linalg.eigh(hinge.T @ hinge)
        kept = squares > 1e-11 * scale**2
        size = int(kept.sum())
        if not size or spare - size < _LEAST_ROWS or not residuals.any():
            return _Test(0.0, 0.0, 0.0, np.zeros(hinge.shape[1]))
        to_coef = directions[:, kept] / np.sqrt(squares[kept])
        basis = hinge @ to_coef
        scores = basis.T @ residuals
        rest, explained, spare = residuals - basis @ scores, float(scores @ scores), spare - size
        variance = max(rest @ rest / spare, 1e-12 * explained, 1e-300)
        fit = log_p = log_p_of_f(explained / variance / size, size, spare)
        inflation = 1.0
        for blocks in self.blocks:
            # A block that holds much of a hinge has had its own error fitted away.
            sums = blocks @ (basis * rest[:, None]) / np.sqrt(1.01 - blocks @ basis**2)
            spread = sums.T @ sums * len(rest) / spare / variance
            if (total := np.trace(spread)) > size:
                # A few directions may hold most of the variance, and count for as few.
                few = min(size, total**2 / np.sum(spread**2) * (1 + size / len(sums)))
                freedom = min(spare, few * len(sums))
                log_p = max(log_p, log_p_of_f(explained / variance / total, few, freedom))
                inflation = max(inflation, total / size)
        return _Test(fit, log_p, explained / variance / inflation, to_coef @ scores)

    def alternatives(self, bends: list[float]) -> Alternatives:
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
        if further := self._trials(bends):
            # A slight bend fails its test and still moves the curve, most of all a straight line.
            odds = np.minimum(np.log(_LEVEL) - np.array([trial.log_p for trial in further]), 0)
            differences += [curve(bends, trial) for trial in further]
            share = np.exp(odds.max() / 4) if bends else 1.0
            weights += (share * special.softmax(odds)).tolist()
        return Alternatives(grid, np.array(differences), np.array(weights))


def _span(columns: Floats) -> Floats:
    """An orthonormal basis."""
    columns = columns / (linalg.norm(columns, axis=0) + 1e-300)
    squares, directions = np.linalg.eigh(columns.T @ columns)
    kept = squares > 1e-12 * squares[-1]
    return columns @ (directions[:, kept] / np.sqrt(squares[kept]))


def log_p_of_f(ratio: float, size: float, freedom: float) -> float:
    chance = special.fdtrc(size, freedom, ratio)
    # Past the smallest p-value that can be written, the score itself must rank the candidates.
    return float(np.log(chance)) if chance > 1e-300 else -700 - ratio * size


def _linearised(basis: Floats, seen: Observed) -> tuple[Floats, Floats, Floats]:
    """The roots of the weights, the response and its fit. Outliers are pulled in."""
    y, loss = seen.y, loss_of_the_mean(seen.response_kind)

    def fitted(roots: Floats, target: Floats) -> Floats:
        weighted = basis * roots[:, None]
        return basis @ np.linalg.solve(weighted.T @ weighted, weighted.T @ (roots * target))

    if isinstance(loss, LikelihoodLoss):
        offset = np.zeros(len(y)) if seen.exposure is None else np.log(seen.exposure)
        eta = loss.first_guess(y, offset + loss.level(y, seen.exposure, None))
        for _ in range(_ROUNDS):
            variance = np.maximum(loss.variance(eta), 1e-3)
            target = eta - offset + (y - loss.mean(eta)) / variance
            eta = offset + fitted(np.sqrt(variance), target)
        roots, eta = np.sqrt(variance), eta - offset
        errors = roots * (target - eta)
        # Small counts and a yes or no are skewed by nature, and have no outliers.
        limit = np.where(variance > _LARGE_COUNT, _HUBER * errors.std(), np.inf)
        return roots, eta + errors.clip(-limit, limit) / roots, eta
    y = y - np.median(y)
    residuals = y - basis @ (basis.T @ y)
    if np.abs(residuals).max() <= 1e-7 * np.abs(y).max():  # nothing is left to explain
        return np.ones(len(y)), y, y
    for _ in range(_ROUNDS):
        limit = max(_HUBER * 1.48 * np.median(np.abs(residuals)), 1e-3 * np.abs(residuals).mean())
        residuals = y - fitted(np.sqrt(limit / np.maximum(np.abs(residuals), limit)), y)
    return np.ones(len(y)), y - residuals + residuals.clip(-limit, limit), y - residuals

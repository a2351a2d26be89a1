"""Draw from the posterior, in several chains that can be compared."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes.posterior import beliefs
from fusedapp.analysis.changes.posterior.compiling import compiled_advance
from fusedapp.analysis.changes.posterior.directions import Directions
from fusedapp.analysis.changes.posterior.factor import new_factor
from fusedapp.analysis.changes.posterior.kernel import Luck, Record
from fusedapp.analysis.changes.posterior.weighing import State
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.arrays import Floats, Mask
from fusedapp.progress import Progress, between

CHAINS = 4
SETTLED_ERROR = 0.05
_TRIES = 10  # at each visit to a part
_VISITS = 12  # in a round
_REFITS, _MOST_REFITS, _ROUNDS_A_REFIT = 6, 30, 8
_WARM_UP, _ROUNDS = 20, 240
# After each stage, the sampling error at which to stop. Each doubles the length of the chains.
_GOOD_ENOUGH = (0.04, SETTLED_ERROR, SETTLED_ERROR, SETTLED_ERROR)
# A round takes time by the square of the columns in use, so a chain holds no more than these.
_MOST_COLUMNS, _LEAST_ROOM = 120, 8
_STRAYED = 15.0  # in ln of the marginal likelihood


class Draws(NamedTuple):
    """In the units of a JumpRegression. Row i is from chain i % CHAINS."""

    profiles: Floats  # (draws, 2, g, p) in mirrored pairs
    cores: Mask  # (draws, g, p) where more than the tail of a bump gives an effect
    edges: Mask  # (draws, g) where a part starts or stops
    has_bump: Mask
    has_curve: Mask
    noise: Floats  # its standard deviation

    def changes(self) -> sparse.csr_array:
        return sparse.csr_array(self.edges, dtype=float)


def error_of_signs(draws: Draws) -> float:
    """The largest standard error of the probability of a sign."""
    signs = draws.profiles.reshape(2, -1, CHAINS, *draws.profiles.shape[1:])
    means = np.stack([signs > 0, signs < 0]).mean(axis=(2, 4)).reshape(2, 2 * CHAINS, -1)
    return float(means.std(axis=1, ddof=1).max()) / math.sqrt(2 * CHAINS)


def error_of_changes(found: Draws) -> float:
    """The largest standard error of the probability of a change in a range.

    The ranges are the single boundaries, their pairs, and so on up to the whole axis. The errors
    come from how far the first and second halves of the chains disagree.
    """
    changes = found.changes()
    draws, g = changes.shape
    batch = np.arange(draws) % CHAINS + CHAINS * (np.arange(draws) >= draws / 2)
    mean_of = sparse.csr_array((np.full(draws, 2 * CHAINS / draws), (batch, np.arange(draws))))
    worst = 0.0
    for power in range(math.ceil(math.log2(g)) + 1):
        ranges = sparse.csr_array((np.ones(g), (np.arange(g), np.arange(g) >> power)))
        means = (mean_of @ (changes @ ranges).sign()).toarray()
        worst = max(worst, float(means.std(axis=0, ddof=1).max()))
    return worst / math.sqrt(2 * CHAINS)


class Chains:
    """All start with the levels and no part, and half of them with a rough curve."""

    def __init__(
        self,
        directions: Directions,
        working: Working,
        styles: Sequence[beliefs.Style],
        rng: np.random.Generator,
    ) -> None:
        self._directions, self._working, self._rng = directions, working, rng
        regression, g, p = directions.regression, directions.g, directions.p
        most = min(2 * regression.most_changes, max(_MOST_COLUMNS // p, _LEAST_ROOM))
        most *= regression.can_change
        self.prior = beliefs.beliefs(
            styles, g, most, directions.step_variance, directions.level_variances
        )
        self._factor = new_factor(len(directions.basis), p * (most + 1))
        self._parts = np.zeros((CHAINS, most + 1, 4), dtype=np.int64)
        self._counts = np.zeros((CHAINS, 1), dtype=np.int64)
        self._sizes = np.full((CHAINS, 2 + p), beliefs.USUAL_SIZE, dtype=np.int64)
        can_curve = most and any(style.curve for style in styles)
        self._sizes[:: 2 if can_curve else 1, beliefs.CURVE] = 0
        self._sizes[:, beliefs.FIRST_LEVEL :] = self._level_sizes()
        self._fits = np.zeros(CHAINS)

    def _level_sizes(self) -> Floats:
        """Near those of one segment, which may be thousands of times the noise."""
        target = self._working.likelihood.target
        levels = np.linalg.lstsq(self._directions.steps[:, 0, : len(target)].T, target)[0]
        wanted = levels**2 / max(self._working.noise, self._directions.regression.least_scale**2)
        below = self.prior.variances[beliefs.FIRST_LEVEL :, :-1] < wanted[:, None]
        return np.maximum(below.sum(axis=1), beliefs.USUAL_SIZE)

    def warm_up(self, progress: Progress) -> None:
        """The chains and the working likelihood take turns, until the noise stops falling."""
        for done in range(1, _MOST_REFITS):
            before = self._working.noise
            self._refit(_ROUNDS_A_REFIT, final=False)
            progress(0.6 * done / (done + 3))
            if done >= _REFITS - 2 and self._working.noise >= 0.8 * before:
                break
        for rounds in (_ROUNDS_A_REFIT, _ROUNDS_A_REFIT, _WARM_UP):
            self._refit(rounds, final=True)
        progress(1.0)

    def burn_in(self) -> None:
        """Where the working likelihood is already settled."""
        for _ in range(2):
            self.run(_WARM_UP, 1, lambda _share: None)
            self._rescue_strays()

    def sample(self, error_of: Callable[[Draws], float], progress: Progress) -> tuple[Draws, float]:
        """Until the draws' sampling error is small enough, or there is no hope that it will be."""
        draws = self.run(_ROUNDS, 1, between(progress, 0.0, 0.6))
        for stage, enough in enumerate(_GOOD_ENOUGH, 1):
            if (error := error_of(draws)) <= enough or stage == len(_GOOD_ENOUGH):
                break
            # Rounds twice as long take the place of every other draw.
            kept = np.arange(len(draws.noise)) // CHAINS % 2 == 1
            share = between(progress, 1 - 0.8 * 0.5**stage, 1 - 0.4 * 0.5**stage)
            more = self.run(_ROUNDS // 2, 2**stage, share)
            draws = Draws._make(
                np.concatenate([a[kept], b]) for a, b in zip(draws, more, strict=True)
            )
        return draws, error

    def _refit(self, rounds: int, final: bool) -> None:
        draws = self.run(rounds, 1, lambda _share: None)
        strayed = self._rescue_strays()
        used = np.tile(~strayed, rounds) & (np.arange(rounds * CHAINS) >= rounds // 4 * CHAINS)
        profiles = draws.profiles[used].reshape(-1, len(self._directions.rows))
        noise = float(np.mean(draws.noise[used] ** 2))
        self._working.refit(profiles @ self._directions.rows, noise, final)

    def _rescue_strays(self) -> Mask:
        """A chain in a far poorer mode has no weight in the posterior, but its share of draws."""
        strayed = self._fits < self._fits.max() - _STRAYED
        for state in (self._parts, self._counts, self._sizes):
            state[strayed] = state[self._fits.argmax()]
        return np.asarray(strayed)

    def run(self, rounds: int, length: int, progress: Progress) -> Draws:
        """A draw from each chain after each round, which is `length` times the usual."""
        directions, data, rng = self._directions, self._working.likelihood, self._rng
        g, p, advance = directions.g, directions.p, compiled_advance()
        record = Record(
            np.zeros((CHAINS, rounds, 2, g, p)),
            np.zeros((CHAINS, rounds, g, p), dtype=bool),
            np.zeros((CHAINS, rounds, g + 1)),
            *np.zeros((4, CHAINS, rounds)),
        )
        room = np.zeros(p + 1, dtype=np.int64), np.zeros(self.prior.log_counts.shape[1])
        at_once = max(1, 50 // length)
        for first in range(0, rounds, at_once):
            now = min(at_once, rounds - first)
            for chain in range(CHAINS):
                luck = Luck(
                    rng.random((now, length * _VISITS, 1 + _TRIES, 5)),
                    rng.random((now, length * (4 + 2 * p), 4)),
                    rng.standard_normal((now, len(self._factor.pulls))),
                    rng.chisquare(data.freedom, now),
                )
                state = State(self._parts[chain], self._counts[chain], self._sizes[chain], *room)
                into = Record._make(values[chain, first : first + now] for values in record)
                advance(data, self.prior, state, luck, into, self._factor)
            progress((first + now) / rounds)
        self._fits = record.fit[:, rounds // 2 :].mean(axis=1)
        return self._with_curves(Record._make(map(_interleaved, record)))

    def _with_curves(self, record: Record) -> Draws:
        directions, data, has_curve = self._directions, self._working.likelihood, record.curve > 0
        fits = record.profiles[has_curve].reshape(-1, len(directions.rows)) @ directions.rows
        record.profiles[has_curve] += directions.curves(
            data.target - fits.reshape(has_curve.sum(), 2, len(data.target)),
            record.curve[has_curve],
            data.inflation,
            record.noise[has_curve],
            self._rng,
        )
        record.edges[:, 0] = 0.0
        edges = record.edges[:, :-1] > 0
        return Draws(
            record.profiles,
            record.cores | has_curve[:, None, None],
            edges,
            record.bumps > 0,
            has_curve,
            record.noise,
        )


def _interleaved(by_chain: Any) -> Any:
    return by_chain.swapaxes(0, 1).reshape(-1, *by_chain.shape[2:])

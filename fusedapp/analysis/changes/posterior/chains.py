"""Several chains, so that they can be compared."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes.posterior import beliefs
from fusedapp.analysis.changes.posterior.compiling import compiled_advance, is_compiled
from fusedapp.analysis.changes.posterior.factor import new_factor
from fusedapp.analysis.changes.posterior.kernel import Luck
from fusedapp.analysis.changes.posterior.recording import Record
from fusedapp.analysis.changes.posterior.weighing import State
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.arrays import Floats, Mask
from fusedapp.progress import Progress

CHAINS = 4
_TRIES = 10  # at each visit to a part
# In a round. Where they are dear they are fewer, and further stages make up for that if need be.
_MOST_VISITS, _LEAST_VISITS, _WORK_A_ROUND = 12, 2, 1.5e5
_WORK_AT_ONCE = 1e7  # between looks at whether the work is still wanted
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

    def any_change(self) -> float:
        return float(np.mean(self.edges.any(axis=1) | self.has_curve))


class Chains:
    """All start with the levels and no part, and half of them with a rough curve."""

    def __init__(
        self, working: Working, styles: Sequence[beliefs.Style], rng: np.random.Generator
    ) -> None:
        self.working, self._rng = working, rng
        self._directions = directions = working.directions
        regression, g, p = directions.regression, directions.g, directions.p
        most = min(2 * regression.most_changes, max(_MOST_COLUMNS // p, _LEAST_ROOM))
        most = most if regression.can_change else 0
        self._prior = beliefs.beliefs(
            styles, g, most, directions.step_variance, directions.level_variances
        )
        self._factor = new_factor(len(directions.basis), p * (most + 1))
        self._parts = np.zeros((CHAINS, most + 1, 4), dtype=np.int64)
        self._counts = np.zeros((CHAINS, 1), dtype=np.int64)
        self._sizes = np.zeros((CHAINS, 2 + p), dtype=np.int64)
        self._sizes[:, beliefs.PARTS] = size = self._curve_size()
        if most and any(style.curve for style in styles):
            self._sizes[1::2, beliefs.CURVE] = size
        self._sizes[:, beliefs.FIRST_LEVEL :] = self._level_sizes()
        self.fits = np.zeros(CHAINS)  # the recent mean of ln of the marginal likelihood

    def _curve_size(self) -> int:
        """The best for a curve alone: in spectra, far beyond a lesser peak. It suits parts too."""
        data = self.working.likelihood
        spreads = data.inflation + self._prior.variances[beliefs.CURVE, 1:, None] * data.curve
        squares = data.rest + np.sum(data.target**2 / spreads, axis=1)
        costs = np.log(spreads).sum(axis=1) + data.freedom * np.log(squares)
        return 1 + int(np.argmin(costs + np.log(beliefs.SIZES[1:])))

    def _level_sizes(self) -> Floats:
        """Near those of one segment, which may be thousands of times the noise."""
        target = self.working.likelihood.target
        levels = np.linalg.lstsq(self._directions.steps[:, 0, : len(target)].T, target)[0]
        wanted = levels**2 / max(self.working.noise, self._directions.regression.least_scale**2)
        below = self._prior.variances[beliefs.FIRST_LEVEL :, :-1] < wanted[:, None]
        return np.maximum(below.sum(axis=1), beliefs.USUAL_SIZE)

    def work(self) -> int:
        """In proportion to the time that a visit to a part takes."""
        columns = self._directions.p * (int(self._counts.max()) + 2)
        return (len(self._directions.basis) + columns) * columns * (columns + 50) // 10

    def rescue_strays(self) -> Mask:
        """Restart from the best chain any that is caught in a far poorer mode, and say which.

        Its weight in the posterior is nil, but it would have a full share of the draws.
        """
        strayed = self.fits < self.fits.max() - _STRAYED
        for state in (self._parts, self._counts, self._sizes):
            state[strayed] = state[self.fits.argmax()]
        return np.asarray(strayed)

    def run(self, rounds: int, length: int, progress: Progress) -> Draws:
        """A draw from each chain after each round, which is `length` times the usual."""
        directions, data, rng = self._directions, self.working.likelihood, self._rng
        g, p, advance = directions.g, directions.p, compiled_advance()
        record = Record(
            np.zeros((CHAINS, rounds, 2, g, p)),
            np.zeros((CHAINS, rounds, g, p), dtype=bool),
            np.zeros((CHAINS, rounds, g + 1), dtype=bool),
            *np.zeros((4, CHAINS, rounds)),
        )
        room = np.zeros(p + 1, dtype=np.int64), np.zeros(self._prior.log_counts.shape[1])
        affordable = int(_WORK_A_ROUND / self.work()) if is_compiled() else 0
        visits, first = length * min(max(affordable, _LEAST_VISITS), _MOST_VISITS), 0
        while first < rounds:
            now = min(1 + int(_WORK_AT_ONCE / (visits * self.work())), 40, rounds - first)
            for chain in range(CHAINS):
                luck = Luck(
                    rng.random((now, visits, 1 + _TRIES, 5)),
                    rng.random((now, max(visits * min(2 + p, 6) // 6, 1), 4)),
                    rng.standard_normal((now, len(self._factor.pulls))),
                    rng.chisquare(data.freedom, now),
                )
                state = State(self._parts[chain], self._counts[chain], self._sizes[chain], *room)
                into = Record._make(values[chain, first : first + now] for values in record)
                advance(data, self._prior, state, luck, into, self._factor)
            first += now
            progress(first / rounds)
        self.fits = record.fit[:, rounds // 2 :].mean(axis=1)
        return self._with_curves(Record._make(map(_interleaved, record)))

    def _with_curves(self, record: Record) -> Draws:
        directions, data, has_curve = self._directions, self.working.likelihood, record.curve > 0
        fits = record.profiles[has_curve].reshape(-1, len(directions.rows)) @ directions.rows
        record.profiles[has_curve] += directions.curves(
            data.target - fits.reshape(has_curve.sum(), 2, len(data.target)),
            record.curve[has_curve],
            data.inflation,
            record.noise[has_curve],
            self._rng,
        )
        record.edges[:, 0] = False
        return Draws(
            profiles=record.profiles,
            cores=record.cores | has_curve[:, None, None],
            edges=record.edges[:, :-1],
            has_bump=record.bumps > 0,
            has_curve=has_curve,
            noise=record.noise,
        )


def _interleaved(by_chain: Any) -> Any:
    return by_chain.swapaxes(0, 1).reshape(-1, *by_chain.shape[2:])

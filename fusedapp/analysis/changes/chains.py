"""Draw from the posterior by Gibbs sampling, in several chains that can be compared."""

import math

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes import kernel
from fusedapp.analysis.changes.candidates import judge
from fusedapp.analysis.changes.draws import Draws
from fusedapp.analysis.changes.search import Search
from fusedapp.arrays import Floats, Ints
from fusedapp.progress import Progress, between

CHAINS = 4
SETTLED_ERROR = 0.05
_WARM_UP, _STAGE = 50, 300  # rounds
_BRIEF = 15, 80  # the same, where only the mean is wanted
# After each stage, the sampling error at which to stop. Large problems get fewer stages.
_GOOD_ENOUGH = (0.025, 0.03, *[SETTLED_ERROR] * 6)
_ENTRIES_IN_ALL_STAGES = 2e6
# A round takes time by the square of the active columns, so a chain holds no more than these.
_MOST_COORDINATES = 120
_STRAYED = 15.0  # in −ln of the marginal likelihood


def sample_posterior(
    search: Search, rng: np.random.Generator, progress: Progress, brief: bool
) -> tuple[Draws, float]:
    """The draws, of which row i is from chain i % CHAINS, and their sampling error."""
    chains, regression = Chains(search, rng), search.regression
    warm_up, rounds = _BRIEF if brief else (_WARM_UP, _STAGE)
    chains.run(warm_up, False, between(progress, 0.0, 0.1))
    chains.rescue_strays()
    chains.run(warm_up, False, between(progress, 0.1, 0.2))
    stages = 1 + int(_ENTRIES_IN_ALL_STAGES / (regression.jumps.size + regression.free.size + 1))
    for stage, enough in enumerate(_GOOD_ENOUGH[: 1 if brief else stages]):
        # Each stage is likely to be the last, so each takes most of what is left.
        chains.run(rounds, True, between(progress, 1 - 0.8 * 0.4**stage, 1 - 0.32 * 0.4**stage))
        draws = chains.draws()
        if (error := sampling_error(draws.changes)) <= enough:
            break
    return draws, error


def sampling_error(changes: sparse.csr_array) -> float:
    """The largest standard error of the probability of a change in a range.

    The ranges are the single boundaries, their pairs, and so on up to the whole axis. The errors
    come from how far the first and second halves of the chains disagree.
    """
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
    """Two start from the best set, one from no change, and one from places drawn at random."""

    def __init__(self, search: Search, rng: np.random.Generator) -> None:
        self._search, self._rng = search, rng
        regression, prior, best = search.regression, search.prior, search.best
        n, p, boundaries, free = regression.n, regression.p, regression.g - 1, len(regression.free)
        room = max(_MOST_COORDINATES // p, len(best.changes) + 5)
        self._log_chances = prior.log_chances[: room + 1]
        most = len(self._log_chances) - 1
        by_variable = regression.jumps.reshape(boundaries, p, n).swapaxes(0, 1).reshape(-1, n)
        self._columns = np.concatenate([regression.free, by_variable, np.empty((1, n))])
        self._factor = kernel.new_factor(n, free, boundaries, p, most)

        found = np.array(best.changes, dtype=np.int64) - 1
        scattered = self._rng.permutation(boundaries)[: min(most, 2 * len(found) + 2)]
        self._places = np.zeros((CHAINS, most), dtype=np.int64)
        self._counts = np.zeros(CHAINS, dtype=np.int64)
        for chain, start in enumerate((found, found[:0], scattered, found)):
            self._places[chain, : len(start)], self._counts[chain] = start, len(start)
        self._fitted = np.tile(regression.y - best.residuals, (CHAINS, 1))
        self._coef = np.zeros((CHAINS, free + most * p))
        self._scale = np.full((CHAINS, 1), search.calibration.law.scale)
        self._variance = np.full(CHAINS, prior.likely_variance(best.jumps))
        self._moves = len(found) + 3
        self._kept: list[tuple[Ints, Ints, Floats]] = []

    def run(self, rounds: int, keep: bool, progress: Progress) -> None:
        for done in range(rounds):
            self._round()
            if keep:
                self._kept.append((self._counts.copy(), self._places.copy(), self._coef.copy()))
            else:  # as many moves as changes, but fixed before any draw is kept
                self._moves = int(self._counts.mean()) + 3
            progress((done + 1) / rounds)

    def rescue_strays(self) -> None:
        """Restart from the best chain any that is caught in a far poorer mode.

        Its weight in the posterior is nil, but it would have a full share of the draws.
        """
        search, costs = self._search, []
        for places, k, fitted in zip(self._places, self._counts, self._fitted, strict=True):
            near = search.best._replace(residuals=search.regression.y - fitted)
            changes = tuple((places[:k] + 1).tolist())
            cost = judge(search.regression, search.calibration, search.prior, changes, near).cost
            # A chain wanders among spare changes, whose many places make up for each one's cost.
            costs.append(cost + self._log_chances[k])
        best = int(np.argmin(costs))
        for state in (self._places, self._counts, self._fitted, self._scale, self._variance):
            state[np.array(costs) > costs[best] + _STRAYED] = state[best]

    def _round(self) -> None:
        regression, rng, advance = self._search.regression, self._rng, kernel.compiled_advance()
        y, free, law = regression.y, len(regression.free), self._search.calibration.law
        weights, tilts, self._scale = law.mix(
            y - self._fitted, self._scale, self._search.calibration.power, free + 2, rng
        )
        responses = y + tilts / weights
        uniforms = rng.random((CHAINS, self._moves, 2))
        rng.standard_normal(out=self._coef)
        for chain in range(CHAINS):
            self._columns[-1] = responses[chain]
            self._counts[chain] = k = advance(
                self._columns,
                weights[chain],
                self._variance[chain],
                self._log_chances,
                self._places[chain],
                self._counts[chain],
                uniforms[chain],
                self._coef[chain],
                self._fitted[chain],
                self._factor,
            )
            jumps = self._coef[chain, free : free + k * regression.p]
            self._variance[chain] = self._search.prior.draw_variance(jumps, rng)

    def draws(self) -> Draws:
        counts, places, coef = (np.concatenate(kept) for kept in zip(*self._kept, strict=True))
        regression = self._search.regression
        g, p, free = regression.g, regression.p, len(regression.free)
        used = np.arange(places.shape[1]) < counts[:, None]
        ends, at = np.concatenate([[0], counts.cumsum()]), places[used] + 1
        jumps = coef[:, free:][used.repeat(p, axis=1)], regression.coordinates(at), ends * p
        return Draws(
            sparse.csr_array((np.ones(len(at)), at, ends), shape=(len(counts), g)),
            sparse.csr_array(jumps, shape=(len(counts), (g - 1) * p)),
            coef[:, :free],
        )

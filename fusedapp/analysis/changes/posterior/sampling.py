"""How long the chains run: until the working likelihood and then the probabilities have settled."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fusedapp.analysis.changes.posterior import beliefs
from fusedapp.analysis.changes.posterior.chains import CHAINS, Chains, Draws
from fusedapp.analysis.changes.posterior.compiling import is_compiled
from fusedapp.analysis.changes.posterior.draws import ProfileDraws
from fusedapp.analysis.changes.posterior.working import Working
from fusedapp.losses import Loss
from fusedapp.progress import Progress, between, silent

SETTLED_ERROR = 0.05
_LEAST_REFITS, _MOST_REFITS = 4, 40
_A_REFIT, _WARM_UP, _STAGE, _BRIEF = 8, 20, 240, 50  # rounds
_MOST_DOUBLINGS = 3  # of the chains' length
_MOST_WORK = 2e6  # of a visit, times the doubled length, so that large problems get fewer
_LONG_FROM = 2500  # coefficients, whose draws take much room
_SURE_SIGN = 0.8


class Posterior(NamedTuple):
    profiles: ProfileDraws
    changes: sparse.csr_array  # (draws, g) 1 at each change
    any_change: float
    curved: float  # the probability of a bump or a rough curve
    sampling_error: float


def sample_posterior(
    working: Working, loss: Loss, rng: np.random.Generator, progress: Progress
) -> Posterior:
    """The places of changes are drawn apart, given that the profile is steps on a level.

    A bump has no edge, and a box whose place is unsure has two for no reason but its style.
    """
    chains = _warm(working, rng, (_A_REFIT, _A_REFIT, _WARM_UP), between(progress, 0.0, 0.15))
    effects, error = _settle(chains, _error_of_signs, between(progress, 0.15, 0.6))
    profiles = ProfileDraws.of(chains.working, effects, loss, rng)
    changes, any_change = effects.changes(), effects.any_change()
    curved = float(np.mean(effects.has_bump | effects.has_curve))
    if effects.has_curve.mean() < 0.5:  # or steps would only trace that curve, in endless ways
        del effects
        chains = Chains(chains.working, beliefs.ONLY_STEPS, rng)
        for _ in range(2):
            chains.run(_WARM_UP, 1, silent)
            chains.rescue_strays()
        steps, of_changes = _settle(chains, _error_of_changes, between(progress, 0.6, 1.0))
        changes, any_change = steps.changes(), max(any_change, steps.any_change())
    else:
        of_changes = _error_of_changes(effects)
    return Posterior(profiles, changes, any_change, curved, max(error, of_changes))


def brief_profiles(
    working: Working, loss: Loss, rng: np.random.Generator, progress: Progress
) -> ProfileDraws:
    chains = _warm(working, rng, (_A_REFIT,), between(progress, 0.0, 0.6))
    draws = chains.run(_BRIEF, 1, between(progress, 0.6, 1.0))
    return ProfileDraws.of(chains.working, draws, loss, rng)


def _warm(
    working: Working, rng: np.random.Generator, last: tuple[int, ...], progress: Progress
) -> Chains:
    """The chains and the working likelihood take turns until the noise stops falling.

    Then they take the `last` turns, of so many rounds, in which dependence is heeded.
    """
    chains, noises = Chains(working, beliefs.STYLES, rng), [working.noise]
    for done in range(1, _MOST_REFITS):
        _refit(chains, _A_REFIT, final=False)
        noises.append(working.noise)
        progress(0.6 * done / (done + 3))
        if done >= _LEAST_REFITS and noises[-1] >= 0.8 * noises[-3]:
            break
    for rounds in last:
        _refit(chains, rounds, final=True)
    progress(1.0)
    return chains


def _refit(chains: Chains, rounds: int, final: bool) -> None:
    draws, rows = chains.run(rounds, 1, silent), chains.working.directions.rows
    sound = ~chains.rescue_strays()
    # At first only the best chain leads: a fit half way between two modes hides the better one.
    used = np.tile(sound if final else np.arange(CHAINS) == chains.fits.argmax(), rounds)
    used[: rounds // 4 * CHAINS] = False
    fits = draws.profiles[used].reshape(-1, len(rows)) @ rows
    chains.working.refit(fits, float(np.mean(draws.noise[used] ** 2)), final)


def _settle(
    chains: Chains, error_of: Callable[[Draws], float], progress: Progress
) -> tuple[Draws, float]:
    """The draws and their sampling error, once that is small or the time is up."""
    length = 2 if len(chains.working.directions.rows) > _LONG_FROM else 1
    rounds, doublings = (_STAGE // length, _MOST_DOUBLINGS) if is_compiled() else (_BRIEF, 0)
    draws = chains.run(rounds, length, between(progress, 0.0, 0.6))
    for stage in range(1, 1 + doublings):
        if error_of(draws) <= SETTLED_ERROR or 2**stage * chains.work() > _MOST_WORK:
            break
        # Rounds twice as long take the place of every other draw.
        kept = np.arange(len(draws.noise)) // CHAINS % 2 == 1
        share = between(progress, 1 - 0.8 * 0.5**stage, 1 - 0.4 * 0.5**stage)
        more = chains.run(rounds // 2, length * 2**stage, share)
        draws = Draws._make(np.concatenate([a[kept], b]) for a, b in zip(draws, more, strict=True))
    return draws, error_of(draws)


def _error_of_signs(draws: Draws) -> float:
    """The largest standard error of the probability of a sign that is taken for sure."""
    signs = draws.profiles.reshape(2, -1, CHAINS, *draws.profiles.shape[1:])
    means = np.stack([signs > 0, signs < 0]).mean(axis=(2, 4)).reshape(2, 2 * CHAINS, -1)
    errors = means.std(axis=1, ddof=1)[means.mean(axis=1) >= _SURE_SIGN]
    return float(errors.max(initial=0.0)) / math.sqrt(2 * CHAINS)


def _error_of_changes(found: Draws) -> float:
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

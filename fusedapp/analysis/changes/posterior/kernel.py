"""Advance one chain by Metropolis moves on the parts and sizes, with the heights integrated out.

This is plain Python that Numba compiles.
"""

import math
from typing import NamedTuple

from fusedapp.analysis.changes.posterior.beliefs import (
    CURVE,
    NEVER,
    PARTS,
    USUAL_SIZE,
    Beliefs,
)
from fusedapp.analysis.changes.posterior.factor import (
    Factor,
    Likelihood,
    begin,
    log_marginal,
    push_level,
    push_part,
    squares,
)
from fusedapp.analysis.changes.posterior.parts import (
    BELL,
    BOX,
    Part,
    altered,
    fresh,
    store,
    stored,
    variables,
)
from fusedapp.analysis.changes.posterior.recording import Record, write_down
from fusedapp.analysis.changes.posterior.weighing import State, level_height, log_prior, part_height
from fusedapp.arrays import Floats
from fusedapp.references import by_reference

_VISITS_A_RECAST = 6
_DROP, _AFRESH = 0.12, 0.2  # a proposal drops its part below the first, or else replaces it


class Luck(NamedTuple):
    """All that is random in some rounds."""

    parts: Floats  # (rounds, visits, 1 + tries, 5) uniform
    sizes: Floats  # (rounds, visits, 4) uniform
    heights: Floats  # (rounds, M) standard normal
    noise: Floats  # (rounds,) chi-squared


def advance(
    data: Likelihood, prior: Beliefs, state: State, luck: Luck, record: Record, factor: Factor
) -> None:
    data, prior, state = by_reference(data), by_reference(prior), by_reference(state)
    luck, record, factor = by_reference(luck), by_reference(record), by_reference(factor)
    m = _rebuild(data, prior, state, factor)
    for done in range(len(luck.noise)):
        for visit in range(luck.sizes.shape[1]):
            _resize(m, luck.sizes[done, visit], data, prior, state, factor)
        for visit in range(luck.parts.shape[1]):
            m = _revise(luck.parts[done, visit], data, prior, state, factor)
            if visit % _VISITS_A_RECAST == 0 and prior.log_counts.shape[1] > 1:
                _recast(m, luck.parts[done, visit, 0, 1], data, prior, state, factor)
        record.fit[done] = log_marginal(m, data, factor)
        record.noise[done] = math.sqrt(squares(m, data, factor) / luck.noise[done])
        write_down(done, luck.heights[done], m, prior, state, record, factor)


def _rebuild(data: Likelihood, prior: Beliefs, state: State, factor: Factor) -> int:
    begin(data, prior.variances[CURVE, state.sizes[CURVE]], factor)
    m = len(data.steps)
    for variable in range(m):
        push_level(variable, level_height(variable, prior, state), variable, data, factor)
    for i in range(state.used[0]):
        part = stored(state.parts, i)
        m = push_part(part, part_height(part, prior, state), m, data, factor)
    return m


def _resize(
    m: int, uniforms: Floats, data: Likelihood, prior: Beliefs, state: State, factor: Factor
) -> None:
    """Move one size a little, or switch its owner on or off."""
    which = int(uniforms[0] * len(state.sizes))
    old, last = state.sizes[which], prior.log_sizes.shape[1] - 1
    if which != PARTS and uniforms[1] < 0.5:
        # Switching on proposes size s with a chance of (1 − ratio)·ratio^(s − least).
        least, ratio = USUAL_SIZE - 2, 0.75
        new = 0 if old else least + int(math.log(1 - uniforms[2]) / math.log(ratio))
        log_proposal = math.log(1 - ratio) + (old + new - least) * math.log(ratio)
        is_reversible, log_odds = old + new >= least, log_proposal if old else -log_proposal
    else:
        step = int(uniforms[2] * 6) - 3
        new = old + step + (step >= 0)
        is_reversible, log_odds = old > 0 and new > 0, 0.0
    if not is_reversible or new > last:
        return
    needed = (
        math.log(1 - uniforms[3])
        - log_odds
        + _log_posterior(state.used[0], m, data, prior, state, factor)
    )
    state.sizes[which] = new
    if log_prior(state.used[0], data.steps.shape[1] - 1, prior, state) < NEVER / 2:
        state.sizes[which] = old
        return
    for size in (new, old):
        state.sizes[which] = size
        _rebuild(data, prior, state, factor)
        if _log_posterior(state.used[0], m, data, prior, state, factor) > needed:
            break


def _recast(
    m: int, uniform: float, data: Likelihood, prior: Beliefs, state: State, factor: Factor
) -> None:
    """Make every box a bell and every bell a box, which one at a time few styles would allow."""
    needed = math.log(1 - uniform) + _log_posterior(state.used[0], m, data, prior, state, factor)
    for _ in range(2):
        for i in range(state.used[0]):
            start, stop, kind, variable = stored(state.parts, i)
            kind = BOX + BELL - kind if kind <= BELL else kind
            store(Part(start, stop, kind, variable), state.parts, i)
        _rebuild(data, prior, state, factor)
        if _log_posterior(state.used[0], m, data, prior, state, factor) > needed:
            break


def _log_posterior(
    k: int, m: int, data: Likelihood, prior: Beliefs, state: State, factor: Factor
) -> float:
    """Of the first k parts, which with the levels are the first m columns."""
    return log_marginal(m, data, factor) + log_prior(k, data.steps.shape[1] - 1, prior, state)


def _revise(
    uniforms: Floats, data: Likelihood, prior: Beliefs, state: State, factor: Factor
) -> int:
    """Set one part aside, or none, each as likely. Then try others in its place, or none."""
    p, g, k = len(data.steps), data.steps.shape[1] - 1, state.used[0]
    aside = int(uniforms[0, 0] * (k + 1))
    is_held, held = aside < k, stored(state.parts, min(aside, len(state.parts) - 1))
    m, k = p, k - is_held
    for i in range(k):
        part = stored(state.parts, i + (i >= aside))
        if i < aside:
            m += len(variables(part, p))
        else:
            store(part, state.parts, i)
            m = push_part(part, part_height(part, prior, state), m, data, factor)
    if k + 1 == len(prior.log_counts):
        return m

    # Adding is proposed more often than dropping, and is handicapped to match.
    without = _log_posterior(k, m, data, prior, state, factor)
    without += math.log((k + 2) / (k + 1) / _DROP)
    now = without
    for attempt in range(not is_held, len(uniforms)):
        luck, part = uniforms[attempt], held
        if attempt and is_held and luck[0] < _DROP:
            if math.log(1 - luck[4]) < without - now:
                is_held, now = False, without
            continue
        if attempt:
            is_near = is_held and luck[0] >= _AFRESH
            part = altered(held, g, p, luck) if is_near else fresh(g, p, luck)
        if not 0 < part.stop - part.start < g:
            continue
        store(part, state.parts, k)
        then = log_prior(k + 1, g, prior, state)
        if then < NEVER / 2:
            continue
        with_it = push_part(part, part_height(part, prior, state), m, data, factor)
        then += log_marginal(with_it, data, factor)
        if not attempt or math.log(1 - luck[4]) < then - now:
            is_held, held, now = True, part, then
    state.used[0] = k + is_held
    if not is_held:
        return m
    store(held, state.parts, k)
    return push_part(held, part_height(held, prior, state), m, data, factor)

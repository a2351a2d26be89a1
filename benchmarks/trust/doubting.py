"""How often a trap raises its doubt, and whether the cure then gives the right answer."""

import time
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import fusedapp
from benchmarks.trust.planting import generator
from benchmarks.trust.traps import DESIGNS, Trap
from fusedapp.analysis.answer import weighed, with_held_out
from fusedapp.analysis.changes.stretches import Stretch
from fusedapp.analysis.doubts.comparing import Side
from fusedapp.analysis.doubts.trying import trials
from fusedapp.analysis.effects import Verdict
from fusedapp.model.sample import Sample
from fusedapp.words.doubts import with_cures, with_doubts
from fusedapp.words.headline import in_headline

_TIMED_EVERY = 10  # seeds


class Run(NamedTuple):
    is_misled: bool  # the headline, without its doubts, is wrong or misses the effect
    kinds: list[str]
    is_cured: bool  # the answer is right, after the right doubt's cure if that was raised
    is_silently_wrong: bool
    slowdown: float  # NaN where it was not timed


def _answered(trap: Trap, **cure: Any) -> Side:
    data = fusedapp.from_frame(trap.frame, **trap.options | cure)
    return Side(data, *weighed(Sample.of(data), 0.5)[:2])


def _is_false(claim: Stretch, side: Side, trap: Trap) -> bool:
    """Its interval misses the truth, and it has the wrong sign or is out by half."""
    sums = np.atleast_2d(trap.truth)[:, claim.first : claim.last + 1].sum(axis=1)
    if side.data.p > 1:  # only the outermost pieces have a truth
        sums = sums[[0, -1]][[claim.variable == 0, claim.variable == side.data.p - 1]]
    if trap.kind == "counts" and side.data.response_kind == "number":
        sums = sums * side.data.y.mean()
    is_missed = (sums < claim.lower) | (claim.upper < sums)
    return bool((is_missed & (abs(sums / claim.estimate - 13 / 12) > 5 / 12)).any())


def _is_sure_and_wrong(side: Side, trap: Trap) -> bool:
    is_level = not np.ptp(trap.truth)
    says_none = side.findings[0].verdict is Verdict.LITTLE
    says_some = side.findings[0].verdict is Verdict.SOMEWHERE
    return (
        any(_is_false(claim, side, trap) for claim in side.claims()[:1])
        or (is_level and side.evidence.any_change >= 0.95)
        or (says_none if trap.truth.any() else says_some)
    )


def _is_right(side: Side, trap: Trap) -> bool:
    misses_a_change = (
        np.ptp(trap.truth) and trap.kind != "counts" and side.evidence.any_change < 0.8
    )
    misses = trap.truth.any() and (not side.claims() or misses_a_change)
    return not misses and not _is_sure_and_wrong(side, trap)


def run(design: str, seed: int) -> Run:
    trap = DESIGNS[design](generator(design, seed))
    data = fusedapp.from_frame(trap.frame, **trap.options)
    sample, times = Sample.of(data), [time.process_time()]
    result = weighed(sample, 0.5)
    if seed % _TIMED_EVERY == 0:
        with_held_out(result, sample, 0.5)
    times.append(time.process_time())
    result = with_doubts(data, result, trials(data, result))
    times.append(time.process_time())
    side, doubts = Side(data, *result[:2]), with_cures(data, result.doubts)
    cure = next((doubt.options for doubt in doubts if doubt.kind == trap.kind), None)
    return Run(
        is_misled=not _is_right(side, trap),
        kinds=[doubt.kind for doubt in doubts],
        is_cured=_is_right(side if cure is None else _answered(trap, **cure), trap),
        is_silently_wrong=_is_sure_and_wrong(side, trap) and not in_headline(result),
        slowdown=np.nan if seed % _TIMED_EVERY else (times[2] - times[0]) / (times[1] - times[0]),
    )


def report(pool: Executor, seeds: range) -> None:
    print("design | misled | right doubt | if misled | other doubt | right after | silent | time")
    for design, draw in DESIGNS.items():
        print(
            line(design, draw(generator()).kind, [*pool.map(partial(run, design), seeds)]),
            flush=True,
        )


def line(design: str, kind: str, runs: list[Run]) -> str:
    shares: list[list[float]] = [
        [each.is_misled for each in runs],
        [kind in each.kinds for each in runs],
        [kind in each.kinds for each in runs if each.is_misled] or [np.nan],
        [any(other != kind for other in each.kinds) for each in runs],
        [each.is_cured for each in runs],
        [each.is_silently_wrong for each in runs],
    ]
    cells = [f"{np.mean(share):.2f}" for share in shares]
    return " | ".join([design, *cells, f"{np.nanmedian([each.slowdown for each in runs]):.2f}"])

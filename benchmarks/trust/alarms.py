"""False alarms where there is no change or no effect, each beside the power where there is one."""

from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np

import fusedapp
from benchmarks.trust.answers import answers, cell, loss_of
from benchmarks.trust.cases import Case, draw
from benchmarks.trust.scoring import named

SIZES = (60, 200)
DESIGNS = (
    *(("t(4)", tau) for tau in (0.05, 0.5, 0.95)),
    *(("skewed", tau) for tau in (0.1, 0.9)),
    *product(("AR(0.8)", "clusters"), (0.5, 0.9, None)),
)
SHARE = 0.5


def _alarms(case: Case) -> list[list[bool]]:
    """What each side reports: a stretch, or else a change, and then what `detect` does."""
    drawn = draw(case)
    found = answers(case, drawn)
    if case.shape in ("nothing", "window"):
        return [[bool(named(answer).any()) for answer in found]]
    fit = fusedapp.detect(drawn.X, drawn.truth.y, clusters=drawn.clusters, **loss_of(case))
    return [
        [answer["any_change"] > 0.9 for answer in found],
        [bool(fit.change_points)] * len(found),
    ]


def report(pool: Executor, seeds: range) -> None:
    """The power, in parentheses, is from a third as many runs."""
    print("| n | errors | τ | a stretch | any_change > 0.9 | detect |")
    for n, (law, tau) in product(SIZES, DESIGNS):
        cells = []
        for shapes in (("nothing", "window"), ("level", "steps")):
            false, power = (
                np.mean(
                    list(pool.map(_alarms, [Case(n, shape, SHARE, s, law, tau) for s in used])), 0
                )
                for shape, used in zip(shapes, (seeds, seeds[: -(-len(seeds) // 3)]), strict=True)
            )
            cells += [f"{cell(a)} ({cell(b)})" for a, b in zip(false, power, strict=True)]
        print(f"| {n} | {law} | {tau or 'mean'} | {' | '.join(cells)} |", flush=True)


def _highest_frequency(n: int, shape: str, seed: int) -> float:
    X, truth, _ = draw(Case(n, shape, SHARE, seed, "t(4)"))
    return float(fusedapp.stability(X, truth.y, use_detect=True, resamples=40).frequency.max())


def report_stability(pool: Executor, seeds: range) -> None:
    print("| n | truth | the highest frequency: its mean | its largest |")
    for n, shape in product((80, 300), ("level", "steps")):
        highest = list(pool.map(partial(_highest_frequency, n, shape), seeds))
        print(f"| {n} | {shape} | {np.mean(highest):.2f} | {max(highest):.2f} |", flush=True)

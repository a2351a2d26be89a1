"""What the evidence says of each variable: where it matters, or why nothing can be said."""

import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.changes.evidence import Effect, Evidence, shown_windows
from fusedapp.analysis.changes.stretches import Stretch
from fusedapp.analysis.changes.windows import Window
from fusedapp.arrays import Floats

# Shares of the response's variance, once the covariates have had theirs.
_LITTLE, _SOME = 0.02, 0.005
_FURTHEST = 3  # spreads of the response, that a step may move it
_MOST_ROWS, _MOST_DRAWS = 2000, 200
_USUAL_SPREADS = (0.3, 30)  # of a variable for which one unit is a natural step


class Verdict(Enum):
    ON_STRETCHES = auto()
    IN_TOTAL = auto()  # its sum has a sure sign, though no stretch has
    SOMEWHERE = auto()  # it surely moves the response, though no sign is sure
    UNKNOWN = auto()
    LITTLE = auto()


class Finding(NamedTuple):
    """Effects are for one unit, and `step` is the shift to quote them for."""

    variable: int
    verdict: Verdict
    stretches: list[Stretch]  # the weightiest first
    total: Effect
    step: float
    weight: float  # how far the variable moves η, as a standard deviation
    at_most: float  # the share of the variance that it may account for

    @property
    def is_sure(self) -> bool:
        return self.verdict in (Verdict.ON_STRETCHES, Verdict.IN_TOTAL)

    @property
    def matters(self) -> bool:
        return self.is_sure or self.verdict is Verdict.SOMEWHERE


def findings_of(X: Floats, y: Floats, covariates: Floats, found: Evidence) -> list[Finding]:
    """For each variable, those that matter first. With no rows, no share can be told."""
    rows = np.unique(np.linspace(0, len(y) - 1, min(len(y), _MOST_ROWS)).astype(int))
    given = np.column_stack([np.ones(len(rows)), covariates[rows] - covariates[rows[:1]]])

    def unexplained(values: Floats) -> Floats:
        values = values[rows] - values[rows[:1]]
        return values - given @ np.linalg.lstsq(given, values)[0]

    spread = math.nan
    if len(y):
        effects = unexplained(np.tensordot(X, found.coef, 2))
        spread = found._draws.spread(_spread(unexplained(y)), _spread(effects))
    each = [
        _finding(unexplained(X[:, :, k]) if len(y) else X[:, :, k], spread, found, k)
        for k in range(X.shape[2])
    ]
    return sorted(each, key=lambda finding: (finding.verdict.value, -finding.weight))


def sides(found: Evidence, window: Window) -> tuple[range, range]:
    """The groups before a window and after it, as far as the neighbouring windows."""
    others = shown_windows(found)
    start = max((w.last for w in others if w.last < window.first), default=0)
    stop = min((w.first for w in others if w.first > window.last), default=len(found.coef))
    return range(start, window.first), range(window.last, stop)


def _sure_sides(found: Evidence, k: int) -> list[Stretch]:
    """Where groups are alike, a sum beside a change can be sure though none of its terms is."""
    parts = dict.fromkeys(side for window in shown_windows(found) for side in sides(found, window))
    sums = (
        Stretch(k, part[0], part[-1], *found.effect_of_shift(k, part.start, part.stop, 1.0))
        for part in parts
        if part
    )
    return [stretch for stretch in sums if stretch.lower > 0 or stretch.upper < 0]


def _spread(values: Floats) -> float:
    """As a standard deviation, but a few wild values do not make every effect look small."""
    low, high = np.quantile(values, [0.1, 0.9])
    return float(min(values.std(), (high - low) / 2.56 or math.inf))


def _finding(values: Floats, spread: float, found: Evidence, k: int) -> Finding:
    def weight(start: int, stop: int) -> float:
        coef = found.coef[start:stop, k]
        return float((values[:, start:stop] @ coef).std() if len(values) else abs(coef.sum()))

    g = len(found.coef)
    stretches = [stretch for stretch in found.stretches if stretch.variable == k]
    total, (least, most) = found.effect_of_shift(k, 0, g, 1.0), _shares(values, spread, found, k)
    if not stretches and total.lower <= 0 <= total.upper:
        stretches = _sure_sides(found, k)
    stretches.sort(key=lambda stretch: -weight(stretch.first, stretch.last + 1))
    if stretches:
        verdict = Verdict.ON_STRETCHES
    elif total.lower > 0 or total.upper < 0:
        verdict = Verdict.IN_TOTAL
    elif least >= _SOME:
        verdict = Verdict.SOMEWHERE
    else:
        verdict = Verdict.LITTLE if most <= _LITTLE else Verdict.UNKNOWN
    size = abs((stretches[0] if stretches else total).estimate)
    return Finding(
        variable=k,
        verdict=verdict,
        stretches=stretches,
        total=total,
        step=_step(values, size, spread),
        weight=weight(0, g),
        at_most=most,
    )


def _shares(values: Floats, spread: float, found: Evidence, k: int) -> tuple[float, float]:
    if not len(values):
        return 0.0, math.inf
    if not spread:
        return 0.0, 0.0
    draws = found._draws.coef[:, :, k]
    moves = values @ draws[:: -(-len(draws) // _MOST_DRAWS)].T
    least, most = np.quantile(moves.var(axis=0) / spread**2, [0.05, 0.95])
    return float(least), float(most)


def _step(values: Floats, effect: float, spread: float) -> float:
    """A power of ten: 1 where the variable moves by about that, and never far beyond the data."""
    # The piece of a variable above a bend seldom moves, but then moves far.
    usual = max(values.std(), np.ptp(np.quantile(values, [0.001, 0.999])) / 6) if len(values) else 0
    if not usual:
        return 1.0
    if _USUAL_SPREADS[0] <= usual <= _USUAL_SPREADS[1]:
        usual = 1.0
    # One band of a spectrum never moves as the whole does.
    if effect * usual > _FURTHEST * spread > 0:
        usual = _FURTHEST * spread / effect
    return 10.0 ** math.floor(math.log10(usual))

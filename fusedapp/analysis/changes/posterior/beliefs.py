"""What is believed about a profile before the data are seen.

It is a level for each variable, plus some parts, plus a rough curve. Any of them may be absent, and
the profile's style says which are likely. Heights are normal, with variances that are inverse
gamma, so that they are jointly Cauchy: seldom tiny, possibly huge.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from fusedapp.analysis.changes.posterior.parts import KINDS, SHARED
from fusedapp.arrays import Floats


class Style(NamedTuple):
    weight: float
    apart: bool  # no two parts of a variable overlap
    level: float  # the chance of one, for each variable
    curve: float  # the chance of one
    further_part: float  # the chance of one more, after the first
    bump: float  # the chance that a part is one
    shared: float  # the chance that a part is for every variable
    end: float  # the odds that an edge is the end of the axis, and not any boundary


STEPS = Style(0.35, False, 0.9, 0.0, 0.55, 0.0, 0.95, 3.0)
WINDOWS = Style(0.27, True, 0.05, 0.0, 0.6, 0.05, 0.5, 0.12)
BUMPS = Style(0.23, True, 0.05, 0.0, 0.6, 0.95, 0.5, 0.2)
ANYTHING = Style(0.15, False, 0.5, 0.1, 0.6, 0.5, 0.5, 0.3)
STYLES = STEPS, WINDOWS, BUMPS, ANYTHING
ONLY_STEPS = (STEPS._replace(level=1.0),)
NO_PART = 0.305  # so that with the curve, some change has a chance of 0.7
BELLS = 0.7  # the chance that a bump is one
# What is typical moves the response by this share of the noise's variance.
TYPICAL_PART, TYPICAL_CURVE, TYPICAL_LEVEL = 0.6, 0.3, 0.3
BUMP_HEIGHT = 1.3
TALLER = 0.4
DECAYS = 0.7
# A variance ÷ its typical value. The first is absence. Past the last, no digits would be left.
SIZES = np.concatenate([[0.0], np.exp(np.arange(-4.0, 37.0))])
USUAL_SIZE = 5
PARTS, CURVE, FIRST_LEVEL = range(3)  # what has a size
NEVER = -700.0  # as a logarithm


class Beliefs(NamedTuple):
    """The last axis of each logarithm is the style."""

    log_counts: Floats  # (most + 1, styles) of the style, and of any one set of so many parts
    log_parts: Floats  # (kind, at an end, shared, styles) against the base measure
    log_apart: Floats  # (most + 1, styles) the chance that so many fall apart, if they must
    log_overlap: Floats  # (styles,)
    log_sizes: Floats  # (2 + p, sizes, styles)
    variances: Floats  # (2 + p, sizes) in units of the noise's
    heights: Floats  # by kind of part


def beliefs(
    styles: Sequence[Style], g: int, most_parts: int, step_variance: float, level_variances: Floats
) -> Beliefs:
    """The variances are those of the response's move under a step, and each level, of height 1."""
    p, k = len(level_variances), np.arange(most_parts + 1.0)
    with np.errstate(divide="ignore"):
        by_style = [
            (
                _log_counts(style, k),
                np.log(_part_odds(style, g, p)),
                _log_apart(style, g, k),
                np.log(1.0 - style.apart),
                np.log(_size_chances(style, p, most_parts > 0)),
            )
            for style in styles
        ]
    counts, parts, apart, overlap, sizes = (
        np.stack(logs, -1) for logs in zip(*by_style, strict=True)
    )
    typical = np.array([TYPICAL_PART, TYPICAL_CURVE]) / (p * step_variance)
    return Beliefs(
        counts,
        np.maximum(parts, NEVER, order="C"),
        apart,
        np.maximum(overlap, NEVER),
        np.maximum(sizes, NEVER),
        np.outer([*typical, *TYPICAL_LEVEL / level_variances], SIZES),
        np.outer(
            [1.0, *[BUMP_HEIGHT] * (KINDS - 1)],
            np.r_[1.0, (4 * np.arange(1, g) / g) ** -(TALLER * (len(styles) > 1))],
        ),
    )


def _log_counts(style: Style, k: Floats) -> Floats:
    further = style.further_part
    chances = np.where(k, (1 - NO_PART) * (1 - further) * further ** (k - 1.0), NO_PART)
    return np.log(style.weight * chances) + special.gammaln(k + 1)


def _part_odds(style: Style, g: int, p: int) -> Floats:
    bump, shared = style.bump, style.shared
    inside, at_an_end = [BELLS, (1 - BELLS) / 2, (1 - BELLS) / 2], [1 - DECAYS, DECAYS, 0.0]
    bumps = np.array([inside, at_an_end, np.take(at_an_end, [0, 2, 1])]).T
    by_kind = KINDS * np.vstack([np.full(3, 1 - bump), bump * bumps])
    by_place = (
        4 * np.array([1.0, style.end, style.end]) / np.exp(_log_placings(style, g, np.ones(1)))
    )
    by_sharing = [(1 - shared) / (1 - SHARED), shared / SHARED] if p > 1 else [1.0, 1.0]
    return np.multiply.outer(by_kind * by_place, by_sharing)


def _log_apart(style: Style, g: int, k: Floats) -> Floats:
    if not style.apart:
        return np.zeros(len(k))
    placings = _log_placings(style, g, np.minimum(k, max(g - 1, 1)))
    return special.gammaln(k + 1) + placings - k * _log_placings(style, g, np.ones(1))


def _log_placings(style: Style, g: int, k: Floats) -> Floats:
    """Of k parts that do not overlap, where each boundary counts 1 ÷ (g − 1)."""
    boundaries = max(g - 1, 1)
    edges, ways = 2 * k - np.arange(3)[:, None], np.array([1, 2 * style.end, style.end**2])
    places = boundaries - 1 + k
    sets = special.gammaln(places + 1) - special.gammaln(edges + 1)
    sets -= special.gammaln(places - edges + 1) + edges * np.log(boundaries)
    possible = (edges <= places) & ((edges > 0) | (edges == 2 * k))
    return np.logaddexp.reduce(np.where(possible, sets + np.log(ways)[:, None], -np.inf))


def _size_chances(style: Style, p: int, can_change: bool) -> Floats:
    present = np.array([1.0, style.curve * can_change, *[style.level] * p])[:, None]
    chances = np.exp(-np.log(SIZES[1:]) / 2 - 1 / SIZES[1:] / 2)
    return np.hstack([1 - present, present * chances / chances.sum()])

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
    level: float  # the chance of one, for each variable
    further: float  # the chance of one more part, after the first
    bump: float  # the chance that a part is one
    shared: float  # the chance that a part is for every variable
    end: float  # the odds that an edge is the end of the axis, and not any boundary
    curve: float = 0.0  # the chance of one
    apart: bool = False  # no two parts of a variable overlap


# Steps on a level; boxes; bumps; and anything.
STYLES = (
    Style(0.4, level=0.95, further=0.58, bump=0.0, shared=0.97, end=6.0),
    Style(0.24, level=0.05, further=0.7, bump=0.05, shared=0.5, end=0.12, apart=True),
    Style(0.28, level=0.05, further=0.7, bump=0.95, shared=0.5, end=0.2, apart=True),
    # It also lets a chain pass from one style to another.
    Style(0.08, level=0.6, further=0.6, bump=0.5, shared=0.5, end=0.3, curve=0.12),
)
ONLY_STEPS = (STYLES[0]._replace(level=1.0, further=0.55, shared=0.99, end=15.0),)
NO_PART = 0.303  # so that with the curve, some change has a chance of 0.7
# The chances that a bump is a bell, or fades to the right or to the left, in columns by whether it
# is inside the axis, at its start or at its end.
BUMPS = np.array([[0.7, 0.3, 0.3], [0.15, 0.7, 0.0], [0.15, 0.0, 0.7]])

# What is typical moves the response by this share of the noise's variance.
_TYPICAL_PART, _TYPICAL_CURVE, _TYPICAL_LEVEL = 0.8, 0.3, 0.3
# A bump is taller than a box. Inside the axis, a part's height falls as this power of its width.
_BUMP_HEIGHT, _FALL, _USUAL_WIDTH = 1.3, 0.4, 0.25
# A variance ÷ its typical value. The first is absence. Past the last, no digits would be left.
SIZES = np.concatenate([[0.0], np.exp(np.arange(-4.0, 37.0))])
USUAL_SIZE = 5
PARTS, CURVE, FIRST_LEVEL = range(3)  # what has a size
NEVER = -700.0  # as a logarithm


class Beliefs(NamedTuple):
    """The last axis of each logarithm is the style."""

    log_counts: Floats  # (most + 1, styles) of the style, and of any one set of so many parts
    log_parts: Floats  # (kind, place, shared, styles) against the base measure of `parts.fresh`
    log_apart: Floats  # (most + 1, styles) the chance that so many fall apart, if they must
    log_overlap: Floats  # (styles,)
    log_sizes: Floats  # (2 + p, sizes, styles)
    variances: Floats  # (2 + p, sizes) in units of the noise's
    heights: Floats  # (kind, g) relative, by a part's width, with those at an end first


def beliefs(
    styles: Sequence[Style], g: int, most_parts: int, step_variance: float, level_variances: Floats
) -> Beliefs:
    """The variances are those of the response's move under a step, and each level, of height 1."""
    p, k = len(level_variances), np.arange(most_parts + 1.0)
    with np.errstate(divide="ignore"):
        by_style = [
            (
                _log_counts(style, k),
                np.maximum(np.log(_part_odds(style, g, p)), NEVER),
                _log_apart(style, g, k),
                NEVER * style.apart,
                np.maximum(np.log(_size_chances(style, p, most_parts > 0)), NEVER),
            )
            for style in styles
        ]
    logs = (np.ascontiguousarray(np.stack(same, -1)) for same in zip(*by_style, strict=True))
    # Where groups are alike, a level moves the response far more than a step of its height. It is
    # judged half by the one and half by the other.
    of_levels = _TYPICAL_LEVEL / np.sqrt(level_variances * p * step_variance)
    typical = [_TYPICAL_PART / (p * step_variance), _TYPICAL_CURVE / (p * step_variance)]
    by_width = np.concatenate([[1.0], (np.arange(1, g) / g / _USUAL_WIDTH) ** -_FALL])
    heights = np.outer([1.0, *[_BUMP_HEIGHT] * (KINDS - 1)], by_width)
    return Beliefs._make([*logs, np.outer([*typical, *of_levels], SIZES), heights])


def _log_counts(style: Style, k: Floats) -> Floats:
    chances = np.where(k, (1 - NO_PART) * (1 - style.further) * style.further ** (k - 1), NO_PART)
    return np.log(style.weight * chances) + special.gammaln(k + 1)


def _part_odds(style: Style, g: int, p: int) -> Floats:
    by_kind = KINDS * np.vstack([np.full(3, 1 - style.bump), style.bump * BUMPS])
    placings = np.exp(_log_placings(style, g, np.ones(1)))
    by_place = 4 * np.array([1.0, style.end, style.end]) / placings
    by_sharing = [(1 - style.shared) / (1 - SHARED), style.shared / SHARED] if p > 1 else [1.0, 1.0]
    return np.multiply.outer(by_kind * by_place, by_sharing)


def _log_apart(style: Style, g: int, k: Floats) -> Floats:
    if not style.apart:
        return np.zeros(len(k))
    placings = _log_placings(style, g, np.minimum(k, max(g - 1, 1)))
    return special.gammaln(k + 1) + placings - k * _log_placings(style, g, np.ones(1))


def _log_placings(style: Style, g: int, k: Floats) -> Floats:
    """Of k parts that do not overlap, where each boundary counts 1 ÷ (g − 1)."""
    boundaries = max(g - 1, 1)
    # By how many ends of the axis are edges.
    edges, ways = 2 * k - np.arange(3)[:, None], np.array([[1], [2 * style.end], [style.end**2]])
    places = boundaries - 1 + k
    sets = special.gammaln(places + 1) - special.gammaln(edges + 1)
    sets -= special.gammaln(places - edges + 1) + edges * np.log(boundaries)
    possible = (edges <= places) & ((edges > 0) | (edges == 2 * k))
    return np.logaddexp.reduce(np.where(possible, sets + np.log(ways), -np.inf))


def _size_chances(style: Style, p: int, can_change: bool) -> Floats:
    present = np.array([1.0, style.curve * can_change, *[style.level] * p])[:, None]
    chances = np.exp(-np.log(SIZES[1:]) / 2 - 1 / SIZES[1:] / 2)
    return np.hstack([1 - present, present * chances / chances.sum()])

"""The parts that a profile is a sum of: their shapes, and how one is proposed in place of another.

A part covers groups start … stop − 1, for one variable or for all. A box is level there and zero
elsewhere. A bump has the same centre and spread as that box: it is a bell, or it rises fast and
fades slowly, to the right or the left. If that rise is at the axis's end, it is a plain decay.
This is plain Python that Numba compiles.
"""

import math
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats, Ints

BOX, BELL, FADING_RIGHT, FADING_LEFT = range(4)
KINDS = 4
EVERY_VARIABLE = -1
# A bell, a hump and a decay, in widths of the part from its start. On either side of the peak, the
# height has halved (distance ÷ reach)^power times.
_BELL, _HUMP, _DECAY = range(3)
_PEAKS = np.array([[0.5], [0.33], [0.0]])
_REACHES = np.array([[0.37, 0.37], [0.28, 0.52], [0.2, 0.55]])
_POWERS = np.array([[2.0, 2.0], [2.0, 1.5], [1.0, 1.0]])
# A bump is straight between knots at so many halvings, and 0 from the outer ones.
_HALVINGS, _SIDES = np.array([5.0, 2.3, 0.6, 0.0, 0.6, 2.3, 5.0]), [0, 0, 0, 1, 1, 1, 1]
KNOTS = len(_HALVINGS)
_KNOTS = _PEAKS + (_REACHES * [-1, 1])[:, _SIDES] * _HALVINGS ** (1 / _POWERS[:, _SIDES])
_KNOTS[_DECAY] = _REACHES[_DECAY, 1] * np.array([0.0, 0.5, 1.0, 1.7, 2.5, 3.5, 5.0])
_FIRST, _PER_WIDTH, _TABULATED = -1.0, 200, 801
SHARED = 0.7  # the chance that a part is for every variable


_AWAY = _FIRST + np.arange(_TABULATED) / _PER_WIDTH - _PEAKS
_HALVED = np.where(
    _AWAY < 0, *((abs(_AWAY) / _REACHES[:, [side]]) ** _POWERS[:, [side]] for side in (0, 1))
)
_HEIGHTS = np.maximum(2 ** (_HALVINGS[0] - _HALVED) - 1, 0) / (2 ** _HALVINGS[0] - 1)


class Part(NamedTuple):
    start: int
    stop: int
    kind: int
    variable: int


def stored(parts: Ints, index: int) -> Part:
    return Part(parts[index, 0], parts[index, 1], parts[index, 2], parts[index, 3])


def store(part: Part, parts: Ints, index: int) -> None:
    parts[index, 0], parts[index, 1], parts[index, 2], parts[index, 3] = part


def variables(part: Part, p: int) -> range:
    is_shared = part.variable == EVERY_VARIABLE
    return range(0 if is_shared else part.variable, p if is_shared else part.variable + 1)


def overlap(one: Part, other: Part) -> bool:
    can_meet = one.variable == other.variable or min(one.variable, other.variable) == EVERY_VARIABLE
    return can_meet and one.start < other.stop and other.start < one.stop


def outline(part: Part, g: int, places: Ints, heights: Floats) -> int:
    """Write a bump's knots, in order and on the axis, and give their number."""
    is_mirrored, width, knots = part.kind == FADING_LEFT, part.stop - part.start, 0
    start = g - part.stop if is_mirrored else part.start
    shape = _BELL if part.kind == BELL else _HUMP if start else _DECAY
    origin = 0.0 if shape == _DECAY else start - 0.5
    for knot in range(KNOTS):
        i = KNOTS - 1 - knot if is_mirrored else knot
        rounding = 0.0 if i == 0 else 0.999 if i == KNOTS - 1 else 0.499
        place = min(max(math.floor(origin + width * _KNOTS[shape, i] + rounding), 0), g - 1)
        entry = int(((place - origin) / width - _FIRST) * _PER_WIDTH + 0.5)
        height = _HEIGHTS[shape, min(max(entry, 0), _TABULATED - 1)]
        place = g - 1 - place if is_mirrored else place
        if not knots or place != places[knots - 1]:
            places[knots], heights[knots] = place, height
            knots += 1
    return knots


def fresh(g: int, p: int, uniforms: Floats) -> Part:
    """From the base measure: each edge is the axis's end, or else any boundary."""
    start, stop = _edge(0, g, uniforms[1]), _edge(g, g, uniforms[2])
    return Part(start, stop, int(uniforms[3] * KINDS), _variable(p, uniforms[3] * KINDS % 1))


def altered(part: Part, g: int, p: int, uniforms: Floats) -> Part:
    """A proposal that is reversible under the base measure. It may be off the axis."""
    start, stop, kind, variable = part
    move, which = uniforms[1], uniforms[2]
    if move < 0.6:
        step = int(math.exp(abs(2 * uniforms[3] - 1) * math.log(1 + g / 4)))
        step = step if uniforms[3] < 0.5 else -step
        at_start, at_stop = start == 0, stop == g
        if at_start or at_stop:
            start, stop = start + step * at_stop, stop + step * at_start
        else:  # either edge; or both, along or apart
            start += step * (which < 0.3 or which >= 0.6)
            stop += step * (which >= 0.3) * (-1 if which >= 0.8 else 1)
        if (start <= 0) != at_start or (stop >= g) != at_stop:
            stop = start
    elif move < 0.8:
        start = _edge(0, g, uniforms[3]) if which < 0.5 else start
        stop = stop if which < 0.5 else _edge(g, g, uniforms[3])
    elif move < 0.87 and start == 0:
        start, stop = stop, g
    elif move < 0.87 and stop == g:
        start, stop = 0, start
    elif move < 0.87:
        stop = start
    elif move < 0.94 or p == 1:
        kind = (kind + 1 + int(which * (KINDS - 1))) % KINDS
    else:
        variable = _variable(p, which)
    return Part(start, stop, kind, variable)


def _edge(end: int, g: int, uniform: float) -> int:
    return end if uniform < 0.5 else 1 + int((2 * uniform - 1) * (g - 1))


def _variable(p: int, uniform: float) -> int:
    if p == 1 or uniform < SHARED:
        return EVERY_VARIABLE
    return int((uniform - SHARED) / (1 - SHARED) * p)

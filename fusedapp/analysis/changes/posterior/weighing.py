"""The prior of a chain's state, summed over the styles. Numba compiles this plain Python."""

import math
from typing import NamedTuple

from fusedapp.analysis.changes.posterior.beliefs import FIRST_LEVEL, PARTS, Beliefs
from fusedapp.analysis.changes.posterior.parts import EVERY_VARIABLE, Part, overlap, stored
from fusedapp.arrays import Floats, Ints

_LOST = 30.0  # a style this far below the likeliest adds nothing


class State(NamedTuple):
    parts: Ints  # (most + 1, 4)
    used: Ints  # (1,) how many of the parts
    sizes: Ints  # (2 + p,) indices into beliefs.SIZES
    # Room to work in.
    tally: Ints  # (p + 1,) of the parts by variable, with the shared ones last
    log_styles: Floats


def log_prior(k: int, g: int, prior: Beliefs, state: State) -> float:
    """Of the sizes and the first k parts."""
    tally, logs, p, overlaps = state.tally, state.log_styles, len(state.tally) - 1, False
    for variable in range(p + 1):
        tally[variable] = 0
    for style in range(len(logs)):
        logs[style] = prior.log_counts[k, style]
    for i in range(k):
        part = stored(state.parts, i)
        place, shared = (
            1 if part.start == 0 else 2 if part.stop == g else 0,
            part.variable == EVERY_VARIABLE,
        )
        tally[part.variable] += 1
        for style in range(len(logs)):
            logs[style] += prior.log_parts[part.kind, place, int(shared), style]
        for earlier in range(0 if overlaps else i):
            overlaps = overlaps or overlap(part, stored(state.parts, earlier))
    highest = -1e300
    for style in range(len(logs)):
        for which in range(len(state.sizes)):
            logs[style] += prior.log_sizes[which, state.sizes[which], style]
        # Keeping parts apart must not make many of them less likely than they were meant to be.
        logs[style] += (
            overlaps * prior.log_overlap[style] + (p - 1) * prior.log_apart[tally[p], style]
        )
        for variable in range(p):
            logs[style] -= prior.log_apart[tally[p] + tally[variable], style]
        highest = max(highest, logs[style])
    total = 0.0
    for style in range(len(logs)):
        if logs[style] > highest - _LOST:
            total += math.exp(logs[style] - highest)
    return highest + math.log(total)


def part_height(part: Part, prior: Beliefs, state: State) -> float:
    """Its prior standard deviation, in units of the noise's."""
    is_inside = part.start > 0 and part.stop < prior.heights.shape[1]
    relative = prior.heights[part.kind, (part.stop - part.start) * is_inside]
    return float(relative * math.sqrt(prior.variances[PARTS, state.sizes[PARTS]]))


def level_height(variable: int, prior: Beliefs, state: State) -> float:
    return math.sqrt(prior.variances[FIRST_LEVEL + variable, state.sizes[FIRST_LEVEL + variable]])

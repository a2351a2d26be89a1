"""Draw a chain's heights, and write down its profile. Numba compiles this plain Python."""

from typing import NamedTuple

from fusedapp.analysis.changes.posterior.beliefs import CURVE, FIRST_LEVEL, Beliefs
from fusedapp.analysis.changes.posterior.factor import Factor, coefficient
from fusedapp.analysis.changes.posterior.parts import BOX, outline, stored, variables
from fusedapp.analysis.changes.posterior.weighing import State, level_height, part_height
from fusedapp.arrays import Floats, Mask


class Record(NamedTuple):
    """The state after each round. It starts as zeros."""

    profiles: Floats  # (rounds, 2, g, p) two draws, mirrored about their mean, without the curve
    cores: Mask  # (rounds, g, p) within a part proper, and not only in the tail of a bump
    edges: Mask  # (rounds, g + 1) at each part's start and stop
    bumps: Floats  # (rounds,) how many
    noise: Floats  # (rounds,) its standard deviation
    curve: Floats  # (rounds,) its variance
    fit: Floats  # (rounds,) ln of the marginal likelihood


def write_down(
    done: int, along: Floats, m: int, prior: Beliefs, state: State, record: Record, factor: Factor
) -> None:
    """`along` (M,) arrives holding standard normal draws, and the record has the noise."""
    _, g, p = record.cores.shape
    record.curve[done] = prior.variances[CURVE, state.sizes[CURVE]]
    for variable in range(p):
        for j in range(g):
            record.cores[done, j, variable] = state.sizes[FIRST_LEVEL + variable] > 0
    for i in range(state.used[0]):
        part = stored(state.parts, i)
        record.edges[done, part.start] = record.edges[done, part.stop] = True
        record.bumps[done] += part.kind != BOX
        for variable in variables(part, p):
            for j in range(part.start, part.stop):
                record.cores[done, j, variable] = True
    for axis in range(m):
        along[axis] = factor.pulls[axis] + record.noise[done] * along[axis]
    for side in range(2):
        _paint(record.profiles[done, side], along, m, prior, state, factor)
        for axis in range(m):
            along[axis] = 2 * factor.pulls[axis] - along[axis]


def _paint(
    profile: Floats, along: Floats, m: int, prior: Beliefs, state: State, factor: Factor
) -> None:
    g, p = profile.shape
    places, heights = factor.places, factor.heights
    for variable in range(p):
        level = level_height(variable, prior, state) * coefficient(variable, m, along, factor)
        for j in range(g):
            profile[j, variable] = level
    column = p
    for i in range(state.used[0]):
        part = stored(state.parts, i)
        knots = outline(part, g, places, heights) if part.kind != BOX else 0
        for variable in variables(part, p):
            height = part_height(part, prior, state) * coefficient(column, m, along, factor)
            column += 1
            if part.kind != BOX:
                profile[places[0], variable] += height * heights[0]
            else:
                for j in range(part.start, part.stop):
                    profile[j, variable] += height
            for knot in range(1, knots):
                slope = (heights[knot] - heights[knot - 1]) / (places[knot] - places[knot - 1])
                for j in range(places[knot - 1] + 1, places[knot] + 1):
                    profile[j, variable] += height * (heights[knot] + slope * (j - places[knot]))

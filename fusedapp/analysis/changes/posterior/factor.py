"""The marginal likelihood of some parts, kept up as they come and go.

Each height is a column of a ridge regression, scaled so that its prior is standard normal. The
columns are a stack, orthogonalised along with their rows of the identity, which keeps its digits
however collinear they are. This is plain Python that Numba compiles.
"""

import math
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.changes.posterior.parts import BOX, KNOTS, Part, outline, variables
from fusedapp.arrays import Floats, Ints


class Likelihood(NamedTuple):
    """target = rows·β + noise, in r directions with independent errors."""

    steps: Floats  # (p, g + 1, r) the column of a profile that is 1 from each group on
    ramps: Floats  # (p, g + 1, r) and of one that is 1, 2, 3, … from there
    target: Floats  # (r,)
    inflation: Floats  # (r,) each direction's variance, in units of the noise's
    curve: Floats  # (r,) what a rough curve of unit variance adds to that
    rest: float  # the sum of squares outside those directions
    freedom: float  # how many observations the noise is judged from


class Factor(NamedTuple):
    """Room to work in, for up to M columns."""

    roots: Floats  # (r,) of the directions' weights
    axes: Floats  # (M, r + M) orthonormal
    pulls: Floats  # (M,) the target along each
    left: Floats  # (M + 1, r + M) what the first so many leave of the target
    log_volumes: Floats  # (M + 1,) half ln of the determinant of its covariance, likewise
    places: Ints  # a bump's knots
    heights: Floats


def padded(length: int) -> int:
    """Loops run on over zeros to a round length, which spares them a slow last few steps."""
    return (length + 15) // 16 * 16


def new_factor(r: int, columns: int) -> Factor:
    return Factor(
        roots=np.zeros(r),
        axes=np.zeros((columns, padded(r + columns))),
        pulls=np.zeros(columns),
        left=np.zeros((columns + 1, padded(r + columns))),
        log_volumes=np.zeros(columns + 1),
        places=np.zeros(KNOTS, dtype=np.int64),
        heights=np.zeros(KNOTS),
    )


def begin(data: Likelihood, curve_variance: float, factor: Factor) -> None:
    """With no column yet. The curve is integrated out by the weights alone."""
    factor.log_volumes[0] = 0.0
    for i in range(len(data.target)):
        factor.roots[i] = root = 1 / math.sqrt(data.inflation[i] + curve_variance * data.curve[i])
        factor.left[0, i] = root * data.target[i]
        factor.log_volumes[0] -= math.log(root)


def push_level(variable: int, height: float, m: int, data: Likelihood, factor: Factor) -> None:
    _clear(factor.axes[m], len(data.target) + m + 1)
    _add(height, data.steps[variable, 0], factor.axes[m], len(data.target))
    _orthogonalise(m, factor)


def push_part(part: Part, height: float, m: int, data: Likelihood, factor: Factor) -> int:
    """Put a part's columns on the first m, and give their new number."""
    p, g, r = len(data.steps), data.steps.shape[1] - 1, len(data.target)
    places, heights = factor.places, factor.heights
    knots = outline(part, g, places, heights) if part.kind != BOX else 0
    for variable in variables(part, p):
        column, steps, slope = factor.axes[m], data.steps[variable], 0.0
        _clear(column, r + m + 1)
        if part.kind != BOX:
            _add(height * heights[0], steps[places[0]], column, r)
        else:
            _add(height, steps[part.start], column, r)
            _add(-height, steps[part.stop], column, r)
        for i in range(knots):
            before, slope = slope, 0.0
            if i + 1 < knots:
                slope = (heights[i + 1] - heights[i]) / (places[i + 1] - places[i])
            _add(height * (slope - before), data.ramps[variable, places[i] + 1], column, r)
        _orthogonalise(m, factor)
        m += 1
    return m


def squares(m: int, data: Likelihood, factor: Factor) -> float:
    return data.rest + _inner(factor.left[m], factor.left[m], len(data.target) + m)


def log_marginal(m: int, data: Likelihood, factor: Factor) -> float:
    """Of the first m columns, with their heights and the noise's variance integrated out."""
    return -factor.log_volumes[m] - data.freedom / 2 * math.log(squares(m, data, factor))


def coefficient(column: int, m: int, along: Floats, factor: Factor) -> float:
    """Of a column, where the fit lies so far `along` each of the first m axes."""
    total, r = 0.0, len(factor.roots)
    for axis in range(column, m):
        total += along[axis] * factor.axes[axis, r + column]
    return total


def _orthogonalise(m: int, factor: Factor) -> None:
    new, r = factor.axes[m], len(factor.roots)
    for i in range(r):
        new[i] *= factor.roots[i]
    new[r + m] = 1.0
    for axis in range(m):
        old, used = factor.axes[axis], r + axis + 1
        _add(-_inner(old, new, used), old, new, used)
    used, before, after = r + m + 1, factor.left[m], factor.left[m + 1]
    length = math.sqrt(_inner(new, new, used))
    factor.pulls[m] = pull = _inner(new, before, used) / length
    for i in range(padded(used)):
        new[i] *= 1 / length
        after[i] = before[i] - pull * new[i]
    factor.log_volumes[m + 1] = factor.log_volumes[m] + math.log(length)


def _clear(vector: Floats, length: int) -> None:
    for i in range(padded(length)):
        vector[i] = 0.0


def _add(times: float, vector: Floats, total: Floats, length: int) -> None:
    for i in range(padded(length)):
        total[i] += times * vector[i]


def _inner(first: Floats, second: Floats, length: int) -> float:
    total = 0.0
    for i in range(padded(length)):
        total += first[i] * second[i]
    return total

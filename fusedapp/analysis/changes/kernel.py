"""One round of one chain, given the weights: move the changes, then draw the coefficients.

With the weights fixed the model is normal, so the coefficients integrate out, and every boundary
can be weighed at once. This is plain Python that Numba compiles.

The active columns A (the free ones, then each change's p) are kept as a Cholesky factor:
`triangle`ᵀ`triangle` = AWAᵀ + I/v on the jumps, and `explained` = `triangle`⁻ᵀAW times every
column, with the response last. `blocks` and `pulls` are what A leaves of each boundary.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.jit import cached_jit, inline, warn_of_no_compiler

_WAIT = "compiling the sampler for the evidence. This takes a few seconds, once."


class Factor(NamedTuple):
    """Room to work in, for up to M active columns among C, and B boundaries."""

    weighted: Floats  # (M, n)
    triangle: Floats  # (M, M)
    explained: Floats  # (M, C + 1)
    blocks: Floats  # (p, p, B), lower triangles
    pulls: Floats  # (p, B)
    own: Floats  # (p, B) the diagonal of `blocks` with nothing active: the scale of its rounding
    scratch: Floats  # (p + 1, p, B)
    chances: Floats  # (B + 1,)


def new_factor(n: int, free: int, boundaries: int, p: int, most_changes: int) -> Factor:
    active, columns = free + most_changes * p, free + boundaries * p
    return Factor(
        np.empty((active, n)),
        np.empty((active, active)),
        np.empty((active, columns + 1)),
        np.empty((p, p, boundaries)),
        np.empty((p, boundaries)),
        np.empty((p, boundaries)),
        np.empty((p + 1, p, boundaries)),
        np.empty(boundaries + 1),
    )


def advance(
    columns: Floats,
    weights: Floats,
    variance: float,
    log_chances: Floats,
    places: Ints,
    k: int,
    uniforms: Floats,
    coef: Floats,
    fitted: Floats,
    factor: Factor,
) -> int:
    """Update the first k `places` (boundary − 1), `coef` and `fitted`, and give the new k.

    `columns` (C + 1, n) are the free ones, then the jumps' by variable, then the response.
    `uniforms` (moves, 2) drive the moves, and `coef` arrives holding standard normal draws.
    """
    p, boundaries = factor.pulls.shape
    free = len(columns) - 1 - p * boundaries
    _start(columns, weights, factor)
    m = free + k * p
    for row in range(m):
        _weigh(columns[_column(row, free, places, factor)], weights, factor.weighted[row])
    if m:
        np.dot(factor.weighted[:m], columns.T, factor.explained[:m])
    for row in range(m):
        _append(row, _column(row, free, places, factor), row >= free, variance, factor)

    for move in range(len(uniforms)):
        # Set one change aside, or none, each as likely. Then choose one to add, or none.
        aside, held = int(uniforms[move, 0] * (k + 1)), -1
        if aside < k:
            held = places[aside]
            for _ in range(p):
                _move_to_end(free + aside * p, free + k * p, factor)
            k -= 1
            for i in range(aside, k):
                places[i] = places[i + 1]
            for row in range(free + k * p, free + (k + 1) * p):
                _account(row, 1.0, factor)
        if k + 1 == len(log_chances):
            continue
        odds = log_chances[k + 1] - log_chances[k] + math.log((k + 1) / (k + 2))
        chosen = _choose(variance, odds, places, k, uniforms[move, 1], factor)
        if chosen == boundaries:
            continue
        places[k] = chosen
        for row in range(free + k * p, free + (k + 1) * p):
            if chosen == held:  # its rows are still there
                _account(row, -1.0, factor)
            else:
                column = _column(row, free, places, factor)
                _weigh(columns[column], weights, factor.weighted[row])
                np.dot(columns, factor.weighted[row], factor.explained[row])
                _append(row, column, True, variance, factor)
        k += 1

    for i in range(len(fitted)):
        fitted[i] = 0.0
    for row in range(free + k * p - 1, -1, -1):
        value = coef[row] + factor.explained[row, -1]
        for later in range(row + 1, free + k * p):
            value -= factor.triangle[row, later] * coef[later]
        coef[row] = value = value / factor.triangle[row, row]
        active = columns[_column(row, free, places, factor)]
        for i in range(len(fitted)):
            fitted[i] += value * active[i]
    return k


def _column(row: int, free: int, places: Ints, factor: Factor) -> int:
    p, boundaries = factor.pulls.shape
    if row < free:
        return row
    return free + (row - free) % p * boundaries + places[(row - free) // p]


def _weigh(column: Floats, weights: Floats, out: Floats) -> None:
    for i in range(len(out)):
        out[i] = column[i] * weights[i]


def _inner(first: Floats, second: Floats, weights: Floats) -> float:
    total = 0.0
    for i in range(len(weights)):
        total += first[i] * second[i] * weights[i]
    return total


def _start(columns: Floats, weights: Floats, factor: Factor) -> None:
    p, boundaries = factor.pulls.shape
    free = len(columns) - 1 - p * boundaries
    for a in range(p):
        for j in range(boundaries):
            column = columns[free + a * boundaries + j]
            factor.pulls[a, j] = _inner(column, columns[-1], weights)
            for b in range(a + 1):
                factor.blocks[a, b, j] = _inner(column, columns[free + b * boundaries + j], weights)
            factor.own[a, j] = factor.blocks[a, a, j]


def _append(row: int, column: int, is_jump: bool, variance: float, factor: Factor) -> None:
    """Finish a row of the factor, which holds this column's weighted products with all."""
    new = factor.explained[row]
    rounding = 1e-14 * new[column]
    for above in range(row):
        old = factor.explained[above]
        factor.triangle[above, row] = share = old[column]
        factor.triangle[row, above] = 0.0
        for c in range(len(new)):
            new[c] -= share * old[c]
    factor.triangle[row, row] = pivot = math.sqrt(max(new[column], rounding) + is_jump / variance)
    for c in range(len(new)):
        new[c] *= 1 / pivot
    _account(row, -1.0, factor)


def _account(row: int, sign: float, factor: Factor) -> None:
    """Take a row's part out of the blocks and pulls, or with sign 1 give it back."""
    p, boundaries = factor.pulls.shape
    values = factor.explained[row]
    free, response = len(values) - 1 - p * boundaries, values[-1]
    for a in range(p):
        first, pulls = values[free + a * boundaries :], factor.pulls[a]
        for j in range(boundaries):
            pulls[j] += sign * response * first[j]
        for b in range(a + 1):
            second, block = values[free + b * boundaries :], factor.blocks[a, b]
            for j in range(boundaries):
                block[j] += sign * first[j] * second[j]


def _move_to_end(row: int, m: int, factor: Factor) -> None:
    """Make an active column the last of m, and rotate the factor back into a triangle."""
    triangle = factor.triangle
    for i in range(m):
        moved = triangle[i, row]
        for c in range(row, m - 1):
            triangle[i, c] = triangle[i, c + 1]
        triangle[i, m - 1] = moved
    for i in range(row, m - 1):
        length = math.hypot(triangle[i, i], triangle[i + 1, i])
        cos, sin = triangle[i, i] / length, triangle[i + 1, i] / length
        _rotate(triangle[i], triangle[i + 1], m, cos, sin)
        _rotate(factor.explained[i], factor.explained[i + 1], factor.explained.shape[1], cos, sin)


def _rotate(upper: Floats, lower: Floats, length: int, cos: float, sin: float) -> None:
    for c in range(length):
        upper[c], lower[c] = cos * upper[c] + sin * lower[c], cos * lower[c] - sin * upper[c]


def _choose(
    variance: float, odds: float, places: Ints, k: int, uniform: float, factor: Factor
) -> int:
    """Draw a boundary to add, by its Bayes factor times e^odds, or B for none."""
    p, boundaries = factor.pulls.shape
    chances, left = factor.chances, factor.scratch
    for j in range(boundaries):
        chances[j] = odds
    # Eliminate the variables in turn from each block, with the pulls as its last row.
    for a in range(p):
        for b in range(a, p + 1):
            given, entry = factor.blocks[b, a] if b < p else factor.pulls[a], left[b, a]
            for j in range(boundaries):
                entry[j] = given[j]
            for c in range(a):
                for j in range(boundaries):
                    entry[j] -= left[b, c, j] * left[a, c, j]
            if b == a:
                for j in range(boundaries):
                    entry[j] = (max(entry[j], 1e-14 * factor.own[a, j]) + 1 / variance) ** -0.5
            else:
                for j in range(boundaries):
                    entry[j] *= left[a, a, j]
        for j in range(boundaries):
            chances[j] += left[p, a, j] ** 2 / 2
    chances[boundaries] = 0.0
    for i in range(k):
        chances[places[i]] = -1e300
    highest, total, unit = 0.0, 0.0, variance**-0.5
    for j in range(boundaries):
        highest = max(highest, chances[j])
    for j in range(boundaries):
        chance = math.exp(chances[j] - highest)
        for a in range(p):
            chance *= left[a, a, j] * unit
        total += chance
        chances[j] = total
    target = uniform * (total + math.exp(-highest))
    for j in range(boundaries):
        if chances[j] > target:
            return j
    return boundaries


@cache
def compiled_advance() -> Callable[..., Any]:
    helpers = (_column, _weigh, _inner, _start, _append, _account, _move_to_end, _rotate, _choose)
    fastmath = {"contract", "reassoc", "arcp", "nsz", "afn"}
    vector, matrix, places = np.empty(2), np.empty((2, 2)), np.empty(2, dtype=np.int64)
    example = matrix, vector, 1.0, vector, places, 1, matrix, vector, vector, new_factor(*[2] * 5)
    try:
        inline(helpers, fastmath)
        return cached_jit(advance, example, _WAIT, error_model="numpy", fastmath=fastmath)
    except Exception as error:
        warn_of_no_compiler(error, "The evidence is sampled in plain Python, far more slowly.")
        return advance

"""One Newton system, with everything but θ eliminated: AᵀWA plus small blocks, and a Cholesky.

Written as plain loops over arrays, which Numba compiles quickly and Python can still run.
"""

import math
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.solvers.native.linalg import add_gram, cholesky, multiply_transposed
from fusedapp.solvers.native.state import BOX_POWER, Point
from fusedapp.solvers.standard_form import SQUARED, StandardForm

# Observations weighted at a time, so that the copy stays in the processor's cache.
CHUNK = 1024


class System(NamedTuple):
    """The linearisation at one iterate, and scratch space."""

    factor: Floats  # (m, m)
    # By pair.
    up: Floats  # plus / above
    down: Floats  # minus / below
    weight: Floats  # 1 / (up + down): how w answers its primal quantity while e stands still
    aim_plus: Floats  # wanted change of plus × above, over above
    aim_minus: Floats
    # By penalised coordinate.
    cost: Floats
    slope: Floats  # the gradient of ‖e‖_r
    give: Floats  # how e answers a force on it
    bend: Floats  # how fast t × slope grows with e
    force: Floats  # on e, from the aims
    hessian: Floats  # (coordinates, widest block): each block's dv/dξ, times the cost
    # By observation.
    excess: Floats  # Aθ + plus − minus − y, to be driven to 0; for quantile loss
    # By block.
    total_give: Floats
    aim_t: Floats  # wanted change of t × s, over t
    spare: Floats  # 1 − ‖e‖_r − s, to be driven to 0
    # Scratch.
    by_theta: Floats
    by_theta_too: Floats
    by_row: Floats
    by_coordinate: Floats
    weighted: Floats
    lower: Floats


def new_system(form: StandardForm, pairs: int, coordinates: int) -> System:
    m, n = form.columns.shape
    by_pair, by_coordinate = np.zeros((5, pairs)), np.zeros((6, coordinates))
    blocks, widest = len(form.costs), 1
    for b in range(blocks):
        widest = max(widest, form.starts[b + 1] - form.starts[b])
        for k in range(form.starts[b], form.starts[b + 1]):
            by_coordinate[0, k] = form.costs[b]
    weighted = np.empty(m * max(min(n, CHUNK) + 7, len(form.mixed)) + 8)
    return System(
        factor=np.zeros((m, m)),
        up=by_pair[0],
        down=by_pair[1],
        weight=by_pair[2],
        aim_plus=by_pair[3],
        aim_minus=by_pair[4],
        cost=by_coordinate[0],
        slope=by_coordinate[1],
        give=by_coordinate[2],
        bend=by_coordinate[3],
        force=by_coordinate[4],
        hessian=np.zeros((coordinates, widest)),
        excess=np.zeros(n),
        total_give=np.zeros(blocks),
        aim_t=np.zeros(blocks),
        spare=np.zeros(blocks),
        by_theta=np.zeros(m),
        by_theta_too=np.zeros(m),
        by_row=np.zeros(n),
        by_coordinate=by_coordinate[5],
        weighted=weighted[8 - np.int64(weighted.ctypes.data) % 64 // 8 :],
        lower=np.zeros((widest, widest)),
    )


def linearise(form: StandardForm, x: Point, system: System, softening: float) -> None:
    """An observation that the fit passes through gains weight without bound, until the factor
    fails. `softening` caps it; the next step takes up what the cap leaves in `excess`.
    """
    up, down, weight, first_row = system.up, system.down, system.weight, len(x.v)
    for k in range(len(weight)):
        up[k] = x.plus[k] / x.above[k]
        down[k] = x.minus[k] / x.below[k]
        weight[k] = 1 / (up[k] + down[k] + (0.0 if k < first_row else softening))
    if form.tau != SQUARED:
        multiply_transposed(form.columns, x.theta, system.excess)
        plus, minus = x.plus[first_row:], x.minus[first_row:]
        for i in range(len(plus)):
            system.excess[i] += plus[i] - minus[i] - form.y[i]
    linearise_blocks(form, x, system)


def factorise(form: StandardForm, system: System) -> bool:
    """Build and factor the normal equations. False if even a damped factor fails."""
    damping = 1e-15
    while damping < 1e-5:
        assemble(form, system)
        for j in range(len(system.factor)):
            system.factor[j, j] *= 1 + damping
        if cholesky(system.factor):
            return True
        damping *= 30
    return False


def linearise_blocks(form: StandardForm, x: Point, system: System) -> None:
    up, down, weight = system.up, system.down, system.weight
    slope, give, hessian = system.slope, system.give, system.hessian
    for b in range(len(form.costs)):
        start, stop, r = form.starts[b], form.starts[b + 1], form.powers[b]
        total = x.s[b] / x.t[b]
        if r < BOX_POWER:
            norm = half_width_norm(x, start, stop, r)
            system.spare[b] = 1 - norm - x.s[b]
            for k in range(start, stop):
                e = (x.above[k] + x.below[k]) / 2
                slope[k] = e / norm if r == 2 else (e / norm) ** (r - 1)
                system.bend[k] = secant(x.plus[k] + x.minus[k], x.t[b] * slope[k], r) / e
                give[k] = 1 / (4 * up[k] * weight[k] * down[k] + system.bend[k])
                total += slope[k] ** 2 * give[k]
        system.total_give[b] = total
        scale = form.costs[b] ** 2
        for k in range(start, stop):
            tilt = (up[k] - down[k]) * weight[k]
            others = x.s[b] / x.t[b]  # total less k's own term, summed afresh to avoid cancelling
            for j in range(start, stop):
                if j != k:
                    others += slope[j] ** 2 * give[j]
                    coupling = (up[j] - down[j]) * weight[j] * slope[j] * give[j] / total
                    hessian[k, j - start] = -scale * tilt * slope[k] * give[k] * coupling
            hessian[k, k - start] = scale * (weight[k] + tilt**2 * give[k] * others / total)


def half_width_norm(x: Point, start: int, stop: int, r: float) -> float:
    largest = total = 0.0
    for k in range(start, stop):
        largest = max(largest, x.above[k] + x.below[k])
    for k in range(start, stop):
        share = (x.above[k] + x.below[k]) / largest
        total += share * share if r == 2 else share**r
    return largest * (math.sqrt(total) if r == 2 else total ** (1 / r)) / 2


def secant(wanted: float, held: float, r: float) -> float:
    """The slope of held × x^(r−1), from x = 1 to where it equals `wanted`.

    At the optimum the two agree and this is the tangent. Away from it the secant keeps Newton's
    method steady where the power is steep, that is for q near 1.
    """
    if r == 1 or r == 2 or abs(wanted - held) < 1e-4 * held:
        return (r - 1) * held
    ratio = math.log(wanted / max(held, 1e-300))
    return (wanted - held) / math.expm1(min(ratio / (r - 1), 500.0))


def assemble(form: StandardForm, system: System) -> None:
    matrix, columns, hessian = system.factor, form.columns, system.hessian
    m, n = columns.shape
    for i in range(m):
        for j in range(i + 1):
            matrix[i, j] = 2 * form.gram[i, j] if form.tau == SQUARED else 0.0
    if form.tau != SQUARED:
        root, weight = system.by_row, system.weight[len(hessian) :]
        for i in range(n):
            root[i] = math.sqrt(weight[i])
        for first in range(0, n, CHUNK):
            width = min(CHUNK, n - first)
            padded = (width + 7) // 8 * 8  # rows that start on cache lines load faster
            weighted = system.weighted[: m * padded].reshape(m, padded)
            for j in range(m):
                scale_into(weighted[j], columns[j, first : first + width], root[first:])
            add_gram(weighted, matrix)
    for b in range(len(form.costs)):
        start = form.starts[b]
        if start < form.direct:
            for k in range(start, form.starts[b + 1]):
                for j in range(start, k + 1):
                    matrix[k, j] += hessian[k, j - start]
    if len(form.mixed):
        add_mixed_blocks(form, system)


def scale_into(out: Floats, values: Floats, factors: Floats) -> None:
    for i in range(len(values)):
        out[i] = values[i] * factors[i]
    out[len(values) :].fill(0.0)


def add_mixed_blocks(form: StandardForm, system: System) -> None:
    """Add SᵀHS for the blocks of ξ = Sθ, as the Gram matrix of LᵀS where H = LLᵀ."""
    rows, m = form.mixed.shape
    weighted = system.weighted[: m * rows].reshape(m, rows)
    for b in range(len(form.costs)):
        start, size = form.starts[b], form.starts[b + 1] - form.starts[b]
        if start < form.direct:
            continue
        first, lower = start - form.direct, system.lower
        for k in range(size):
            for j in range(size):
                lower[k, j] = system.hessian[start + k, j]
        for j in range(size):
            pivot = math.sqrt(max(lower[j, j], 1e-16 * system.hessian[start + j, j]))
            for k in range(j, size):
                lower[k, j] /= pivot
                for later in range(j + 1, k + 1):
                    lower[k, later] -= lower[k, j] * lower[later, j]
            for column in range(m):
                total = 0.0
                for k in range(j, size):
                    total += lower[k, j] * form.mixed[first + k, column]
                weighted[column, first + j] = total
    add_gram(weighted, system.factor)

"""Solve on a few open boundaries, and open more where the multipliers pull hardest.

Most optima have few changes. Every round holds the multipliers against all the boundaries, so the
last round solves the whole problem, at the cost of a small one.
"""

from collections.abc import Callable

import numpy as np

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.errors import InputError
from fusedapp.solvers.problem import Solution
from fusedapp.solvers.reduction import Blocks, Reduction
from fusedapp.solvers.standard_form import RawSolution

# Coordinates open at once. The solver then holds about a gigabyte.
MOST_OPEN = 6000
_PEAKS, _AROUND = 12, np.arange(-2, 3)
# Slack boundaries are closed again once there are this many, but for those that are nearly taut.
_SPARE, _NEARLY_TAUT = 40, 1 - 1e-4
# The share of the whole problem's work that is risked on rounds.
_RISKED = 0.3
_DENSE_FROM = 1000  # taut coordinates, from which the end can be foreseen


def grow(
    blocks: Blocks, run: Callable[[Reduction], RawSolution], near: Solution | None
) -> tuple[Reduction, RawSolution]:
    has_second_penalty, is_free = bool(blocks.problem.sparsity), blocks.costs == 0
    is_open = is_free.copy()
    if near is not None:
        jumps = np.diff(near.coef, axis=0, prepend=0.0)[not has_second_penalty :]
        is_open |= jumps.reshape(-1, blocks.size).any(axis=1)
        strain = _strain(blocks, near.dual, near.group_dual)
        is_open[_peaks(blocks, strain, strain > 1, int(is_open.sum()))] = True
    # Free jumps shrink to a basis of at most n columns, unless the second penalty holds them.
    counted = ~is_free | has_second_penalty
    fits_whole = counted.sum() * blocks.size <= MOST_OPEN
    allowance, least = _RISKED * _work(blocks, len(is_open)) if fits_whole else np.inf, np.inf
    while True:
        count = int((is_open & counted).sum())
        if count * blocks.size > MOST_OPEN:
            raise _too_dense(blocks)
        if (allowance := allowance - _work(blocks, count)) < 0:
            is_open[:] = True
        reduction = Reduction(blocks, is_open)
        raw = run(reduction)
        strain = _strain(blocks, *reduction.dual(raw))
        wanted = ~is_open & (strain > 1 + 1e-10)
        if not wanted.any():
            return reduction, raw
        taut = int((is_open & (strain > 1 - 1e-6)).sum())
        if not fits_whole and _is_hopeless(blocks, strain, taut):
            raise _too_dense(blocks)
        # Closing only after progress rules out a cycle.
        objective = reduction.objective(raw)
        if objective < least * (1 - 1e-9) and count > taut + _SPARE and not has_second_penalty:
            is_open = is_free | (is_open & (strain > _NEARLY_TAUT))
        least = min(least, objective)
        is_open[_peaks(blocks, np.where(wanted, strain, 0), wanted, taut)] = True


def _strain(blocks: Blocks, u: Floats, omega: Floats | None) -> Floats:
    """Each block's pull as a share of its cost."""
    return np.where(blocks.costs > 0, blocks.pull(u, omega) / blocks.costs, 0.0)


def _peaks(blocks: Blocks, strain: Floats, wanted: Mask, taut: int) -> Ints:
    """The wanted blocks around the highest peaks. The more are taut, the more are opened."""
    stride = blocks.problem.design.p // blocks.size  # from a block to its variable's next
    padded = np.pad(strain, stride)
    is_peak = (strain >= padded[: -2 * stride]) & (strain > padded[2 * stride :])
    peaks = np.flatnonzero(wanted & is_peak)
    peaks = peaks[np.argsort(-strain[peaks])[: max(_PEAKS, taut // 2)]]
    around = (peaks[:, None] + stride * _AROUND).ravel()
    around = around[(around >= 0) & (around < len(strain))]
    return around[wanted[around]]


def _work(blocks: Blocks, count: int) -> float:
    """Of one iteration, roughly, in multiplications: the factor, the matrix and all else."""
    problem = blocks.problem
    m, n = count * blocks.size + len(blocks.jumps.free.rows), len(problem.y)
    matrix = n * m**2 * (0.1 if problem.is_quadratic else 1) + bool(problem.sparsity) * m**3
    return m**3 / 3 + matrix + 30 * m * (n + m) + 3e5


def _is_hopeless(blocks: Blocks, strain: Floats, taut: int) -> bool:
    """Many have changed already, most others still pull far too hard, and n is no limit."""
    could_change = min(len(strain), len(blocks.problem.y)) * blocks.size
    is_far_along = taut * blocks.size >= _DENSE_FROM
    return is_far_along and could_change > MOST_OPEN and bool(np.median(strain) > 10)


def _too_dense(blocks: Blocks) -> InputError:
    return InputError(
        f"At this λ more than {MOST_OPEN:,} of the {blocks.norms.size:,} coefficients could differ "
        "from their neighbours, and the fit would exhaust memory. Raise λ, or use fewer groups or "
        "variables."
    )

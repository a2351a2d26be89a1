"""The kernel's machine code."""

from typing import TYPE_CHECKING

import numpy as np

from fusedapp.analysis.changes.posterior import beliefs, factor, kernel, parts, recording, weighing
from fusedapp.machine_code import Function, MachineCode

if TYPE_CHECKING:
    from fusedapp.jit import Unit

_FASTMATH = {"contract", "reassoc", "arcp", "nsz"}


def _unit() -> "Unit":
    from fusedapp.jit import Unit

    line, plane, cube, block = (np.zeros((2,) * axes) for axes in range(1, 5))
    whole = np.zeros(2, dtype=np.int64)
    example = (
        factor.Likelihood(cube, cube, line, line, line, 1.0, 1.0),
        beliefs.Beliefs(plane, block, plane, line, cube, plane, plane),
        weighing.State(plane.astype(np.int64), whole, whole, whole, line),
        kernel.Luck(block, cube, plane, line),
        recording.Record(block, cube.astype(bool), plane.astype(bool), line, line, line, line),
        factor.new_factor(2, 2),
    )
    fastmath = dict.fromkeys((parts, factor, weighing, recording, kernel), _FASTMATH)
    return Unit(kernel.advance, example, fastmath=fastmath, also_reads=(beliefs,))


SAMPLER = MachineCode("sampler", _unit, "The evidence is sampled in plain Python, far more slowly.")


def compiled_advance() -> Function:
    return SAMPLER.get() or kernel.advance


def is_compiled() -> bool:
    return SAMPLER.get() is not None

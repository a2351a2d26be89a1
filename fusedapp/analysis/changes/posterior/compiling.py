"""The kernel's machine code."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from fusedapp.analysis.changes.posterior import beliefs, factor, kernel, parts, recording, weighing
from fusedapp.jit import cached_jit, inline, warn_of_no_compiler

_WAIT = "compiling the sampler for the evidence. This takes about ten seconds, once."
# These are called and not inlined, or compiling would take minutes.
_LARGE = "advance _rebuild _resize _recast _revise write_down _paint push_part log_prior"
_MODULES = parts, factor, weighing, recording, kernel
_FASTMATH = {"contract", "reassoc", "arcp", "nsz"}


@cache
def compiled_advance() -> Callable[..., None]:
    # Numba only notices edits to this file, but it keys its cache on closure values too.
    sources = "".join(map(inspect.getsource, (beliefs, *_MODULES)))
    version = hashlib.sha256(sources.encode()).hexdigest()

    def advance(data: Any, prior: Any, state: Any, luck: Any, record: Any, room: Any) -> None:
        version  # noqa: B018
        kernel.advance(data, prior, state, luck, record, room)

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
    try:
        for module in _MODULES:
            for name, function in inspect.getmembers(module, inspect.isfunction):
                if function.__module__ == module.__name__:
                    inline([function], _FASTMATH, force=name not in _LARGE.split())
        return cached_jit(advance, example, _WAIT)
    except Exception as error:
        warn_of_no_compiler(error, "The evidence is sampled in plain Python, far more slowly.")
        return kernel.advance


def is_compiled() -> bool:
    return compiled_advance() is not kernel.advance

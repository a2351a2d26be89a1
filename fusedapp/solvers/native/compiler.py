"""Run the interior-point method as machine code, and make that code."""

import contextlib
import hashlib
import inspect
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.errors import SolverError
from fusedapp.solvers import standard_form
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.native import direction, iteration, newton, state
from fusedapp.solvers.native.jit import cached_jit
from fusedapp.solvers.standard_form import SQUARED, RawSolution, StandardForm

_GOOD_ENOUGH = 1e-9

_lock = threading.Lock()
_cache_filled = threading.Event()
_machine_code: Callable[..., Any] | None = None
_background: threading.Thread | None = None


def solve(form: StandardForm) -> RawSolution:
    minimise = compiled()
    theta, u, v, error, _ = minimise(form, True)
    if error > _GOOD_ENOUGH:
        boost = _interpolation_boost(form, u)
        again = minimise(form._replace(costs=form.costs * boost), False)
        if again[3] < error:
            theta, u, v, error = again[0], again[1] / boost, again[2], again[3]
    if not np.isfinite(error):
        raise SolverError("The native solver broke down on these data. Try solver='auto'.")
    return RawSolution(theta, u, v)


def _interpolation_boost(form: StandardForm, u: Floats) -> float:
    """A factor on the costs that leaves the optimum alone and makes it easier to reach.

    A quantile fit through every point stays optimal as the costs grow, and u with them, until
    u meets its box. At tiny costs the normal equations are too ill-conditioned to finish.
    """
    if form.tau == SQUARED or not u.any():
        return 1.0
    return max(1.0, 0.1 * min(form.tau, 1 - form.tau) / np.abs(u).max())


def compiled() -> Callable[..., Any]:
    """The machine code, from Numba's cache if it is there."""
    global _machine_code
    with _lock:
        if _machine_code is None:
            _machine_code = _compile()
        return _machine_code


def compile_in_background(then: Callable[[], object]) -> None:
    """Start compiling, once. Until it ends, small problems go to cvxpy.

    `then` is a module's function that compiles other code. The solver does not wait for it.
    """
    global _background
    if _background is None:
        _background = threading.Thread(target=_fill_cache_then_load, args=(then,), daemon=True)
        _background.start()


def is_compiling() -> bool:
    return _machine_code is None and is_preparing()


def is_far_off() -> bool:
    """Still compiling, and not yet loading.

    Loading takes a second, but a room full of users who fitted meanwhile would keep it from the
    interpreter lock for a minute.
    """
    return is_compiling() and not _cache_filled.is_set()


def is_preparing() -> bool:
    """The solver, or what was to follow it, is not ready yet."""
    return _background is not None and _background.is_alive()


def _fill_cache_then_load(then: Callable[[], object]) -> None:
    # In a process of its own, because compiling holds the interpreter lock that pages need.
    script = (
        f"from {__name__} import compiled; compiled(); print(flush=True);"
        f"from {then.__module__} import {then.__name__} as then; then()"
    )
    with contextlib.ExitStack() as until_it_ends:
        with contextlib.suppress(OSError):
            child = subprocess.Popen(
                [sys.executable, "-c", script],
                cwd=Path(__file__).parents[3],
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
            )
            until_it_ends.enter_context(child)
            assert child.stdout
            child.stdout.readline()
        _cache_filled.set()
        with single_threaded():  # finds the BLAS libraries now, and not in someone's first fit
            compiled()
    then()


def _compile() -> Callable[..., Any]:
    import numba
    from numba.extending import register_jitable

    from fusedapp.solvers.native import bindings

    allocating = (state.new_point, state.starting_point, newton.new_system, iteration.minimise)
    for module in (state, newton, direction, iteration):
        # Only the loop's own sums may be reordered; elsewhere the order guards against cancelling.
        fastmath = {"contract", "reassoc"} if module is iteration else {"contract"}
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                # Counting references to forty arrays at every call would take a third of the time.
                counted = function in allocating
                register_jitable(error_model="numpy", fastmath=fastmath, _nrt=counted)(function)

    # Numba only notices edits to this file, but it keys its cache on closure values too.
    sources = (standard_form, state, newton, direction, iteration, bindings)
    version = hashlib.sha256("".join(map(inspect.getsource, sources)).encode()).hexdigest()

    def minimise(form: StandardForm, bold: bool) -> Any:
        version  # noqa: B018
        return iteration.minimise(form, bold)

    vector, matrix = np.empty(0), np.empty((0, 0))
    starts = np.empty(0, np.int64)
    example = StandardForm(matrix, matrix, vector, 0.5, 0, matrix, starts, vector, vector)
    return cached_jit(minimise, (numba.typeof(example), numba.boolean))

"""Make the interior-point method's machine code, without keeping anyone waiting for it."""

import contextlib
import hashlib
import inspect
import subprocess
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from fusedapp.arrays import Mask
from fusedapp.errors import SolverError
from fusedapp.jit import (
    Function,
    NotCachedError,
    cached_jit,
    inline,
    warn_of_no_compiler,
)
from fusedapp.solvers import standard_form
from fusedapp.solvers.blas import single_threaded
from fusedapp.solvers.native import direction, iteration, newton, state
from fusedapp.solvers.standard_form import StandardForm
from fusedapp.stopping import give_way

_WAIT = "compiling the solver. This takes about half a minute, once after installing."

_lock = threading.RLock()
_child_is_done = threading.Event()
_machine_code: Function | None = None
_is_broken = _is_serving = _has_said_why = False
_background: threading.Thread | None = None


def compiled() -> Function:
    """The machine code, from Numba's cache if it is there."""
    global _has_said_why
    if _machine_code is None and _background is not None and not _child_is_done.is_set():
        if not _has_said_why:
            _has_said_why = True
            print(f"fusedapp: {_WAIT}", file=sys.stderr, flush=True)
        while not _child_is_done.wait(0.05):
            give_way()
    _load("" if _has_said_why else _WAIT)
    if _machine_code is None:
        raise SolverError("The native solver cannot be compiled here. Use solver='auto'.")
    return _machine_code


def is_far_off() -> bool:
    """Another process is still compiling. The first call finds out, and starts it if need be.

    Loading does not count. It takes a second, but a room full of users who fitted meanwhile
    would keep it from the interpreter lock for a minute.
    """
    if _machine_code is None and _background is None:
        try:
            _load(None)
        except NotCachedError:
            _start(_fill_cache)
    return is_compiling() and not _child_is_done.is_set()


def compile_in_background(then: Callable[[], object]) -> None:
    """For a server: compile or load the solver, and `then` other code, before they are wanted."""
    global _is_serving
    _is_serving = True

    def load() -> None:
        _child_is_done.set()
        with single_threaded():  # finds the BLAS libraries now, and not in someone's first fit
            _load("")

    def prepare() -> None:
        _fill_cache(load)
        then()

    _start(prepare)


def is_serving() -> bool:
    return _is_serving


def is_compiling() -> bool:
    return _machine_code is None and is_preparing()


def is_preparing() -> bool:
    """The solver, or what was to follow it, is not ready yet."""
    return _background is not None and _background.is_alive()


def _start(work: Callable[[], None]) -> None:
    global _background
    if _background is None:
        _background = threading.Thread(target=work, daemon=True)
        _background.start()


def _fill_cache(when_solver_is_there: Callable[[], None] = _child_is_done.set) -> None:
    """In a process that can outlive a short script, and that holds no lock which pages need."""
    with contextlib.ExitStack() as until_it_ends:
        with contextlib.suppress(OSError):
            child = subprocess.Popen(
                [sys.executable, "-m", "fusedapp.precompile"],
                cwd=Path(__file__).parents[3],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                process_group=0,  # out of reach of Ctrl-C
            )
            until_it_ends.enter_context(child)
            assert child.stdout
            child.stdout.readline()
        when_solver_is_there()


def _load(wait: str | None) -> None:
    global _machine_code, _is_broken
    with _lock:
        if _machine_code is not None or _is_broken:
            return
        vector, matrix = np.empty(0), np.empty((0, 0))
        starts, halt = np.empty(0, np.int64), np.zeros(1, dtype=bool)
        form = StandardForm(matrix, matrix, vector, 0.5, 0, matrix, starts, vector, vector)
        try:
            _machine_code = cached_jit(_entry(), (form, True, 1.0, halt), wait)
        except NotCachedError:
            raise
        except Exception as error:
            _is_broken = True
            warn_of_no_compiler(error, "cvxpy does the fits instead, far more slowly.")


@cache
def _entry() -> Function:
    from fusedapp.solvers.native import bindings

    allocating = (state.new_point, state.starting_point, newton.new_system, iteration.minimise)
    for module in (state, newton, direction, iteration):
        # Only the loop's own sums may be reordered; elsewhere the order guards against cancelling.
        fastmath = {"contract", "reassoc"} if module is iteration else {"contract"}
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                inline([function], fastmath, allocate=function in allocating)

    # Numba only notices edits to this file, but it keys its cache on closure values too.
    sources = (standard_form, state, newton, direction, iteration, bindings)
    version = hashlib.sha256("".join(map(inspect.getsource, sources)).encode()).hexdigest()

    def minimise(form: StandardForm, bold: bool, softening: float, halt: Mask) -> Any:
        version  # noqa: B018
        return iteration.minimise(form, bold, softening, halt)

    return minimise

"""Keep BLAS to one thread while any fit runs, and leave it as it was found.

On matrices this small extra threads cost more than they give, and under concurrent users or
workers they fight for the cores.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


class _Limit:
    """The first fit in sets it, and the last out lifts it."""

    def __init__(self) -> None:
        self._running = 0
        self._before: list[int] = []

    def enter(self, libraries: list[Any]) -> None:
        if not self._running:
            self._before = [library.get_num_threads() for library in libraries]
            self._set(libraries, [1] * len(libraries))
        self._running += 1

    def leave(self, libraries: list[Any]) -> None:
        self._running -= 1
        if not self._running:
            self._set(libraries, self._before)

    def _set(self, libraries: list[Any], threads: list[int]) -> None:
        for library, before, count in zip(libraries, self._before, threads, strict=True):
            if before != 1:
                library.set_num_threads(count)
                # Or OpenBLAS would heed no other thread for as long as this one lives.
                getattr(library, "clear_controlling_thread", lambda: None)()


class _OwnLimit(_Limit, threading.local):
    pass


_lock = threading.Lock()
_of_the_process, _of_this_thread = _Limit(), _OwnLimit()


@cache
def _libraries() -> tuple[list[Any], list[Any]]:
    """Those with one limit for the process, and those with one for each thread."""
    import scipy.linalg  # noqa: F401  SciPy brings its own BLAS, which must be loaded to be found
    from threadpoolctl import ThreadpoolController

    found = ThreadpoolController().select(user_api="blas").lib_controllers
    own = [
        library
        for library in found
        if library.internal_api == "mkl" or getattr(library, "threading_layer", "") == "openmp"
    ]
    return [library for library in found if library not in own], own


@contextmanager
def single_threaded() -> Iterator[None]:
    shared, own = _libraries()
    with _lock:
        _of_the_process.enter(shared)
    _of_this_thread.enter(own)
    try:
        yield
    finally:
        _of_this_thread.leave(own)
        with _lock:
            _of_the_process.leave(shared)

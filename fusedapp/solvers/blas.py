"""Keep BLAS to one thread while any fit runs.

On matrices this small extra threads cost more than they give, and under concurrent users or
workers they fight for the cores.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_running = 0
_threads_before: list[int] = []


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  SciPy brings its own BLAS, which must be loaded to be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


@contextmanager
def single_threaded() -> Iterator[None]:
    # The limit is the whole process's, so the first thread in sets it and the last out lifts it.
    global _running, _threads_before
    with _lock:
        if not _running:
            _threads_before = [library.get_num_threads() for library in _libraries()]
            for library in _libraries():
                library.set_num_threads(1)
        _running += 1
    try:
        yield
    finally:
        with _lock:
            _running -= 1
            if not _running:
                for library, threads in zip(_libraries(), _threads_before, strict=True):
                    library.set_num_threads(threads)

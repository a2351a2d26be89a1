"""Compile with Numba, and keep the machine code if there is a folder for it."""

from collections.abc import Callable, Iterable
from typing import Any

Function = Callable[..., Any]


def cached_jit(function: Function, signature: Any = None, **options: Any) -> Function:
    import numba

    try:
        return numba.njit(signature, nogil=True, cache=True, **options)(function)
    except (RuntimeError, OSError):  # no folder to cache in
        return numba.njit(signature, nogil=True, **options)(function)


def jit_loops(function: Function, helpers: Iterable[Function]) -> Function:
    """For plain loops in one file, whose helpers allocate nothing and whose sums may reorder."""
    from numba.extending import register_jitable

    fastmath = {"contract", "reassoc", "arcp", "nsz", "afn"}
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": fastmath}
    for helper in helpers:
        register_jitable(_nrt=False, **options)(helper)
    return cached_jit(function, **options)

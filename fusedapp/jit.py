"""Compile with Numba, and keep the machine code if there is a folder for it."""

import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any

Function = Callable[..., Any]


class NotCachedError(Exception):
    pass


def inline(
    functions: Iterable[Function], fastmath: set[str], allocate: bool = False, force: bool = False
) -> None:
    """Let compiled code call these. `force` spares small ones the passing of many arrays."""
    from numba.extending import register_jitable

    for function in functions:
        register_jitable(
            error_model="numpy", fastmath=fastmath, forceinline=force, **counting(allocate)
        )(function)


def counting(references: bool) -> dict[str, Any]:
    """Counting references to forty arrays at every call would take a third of the time.

    Numba does not document this option. Without it the code is only slower.
    """
    from numba.core.cpu import CPUTargetOptions

    return {"_nrt": references} if hasattr(CPUTargetOptions, "_nrt") else {}


def cached_jit(
    function: Function, example: tuple[Any, ...], wait: str | None, **options: Any
) -> Function:
    """The machine code for arguments like `example`.

    If it has to be compiled, `wait` is said on standard error; if that is None, NotCachedError is
    raised instead.
    """
    import numba
    from numba.core import event

    class Watcher(event.Listener):
        def on_start(self, started: Any) -> None:
            nonlocal wait
            if started.data["dispatcher"].py_func is not function:
                return
            if wait is None:
                raise NotCachedError
            if wait:
                print(f"fusedapp: {wait}", file=sys.stderr, flush=True)
            wait = ""

        def on_end(self, _ended: Any) -> None:
            pass

    def build(cache: bool, afresh: bool = False) -> Function:
        dispatcher = numba.njit(nogil=True, cache=cache, **options)(function)
        if afresh:
            dispatcher.recompile()  # forgets what is cached
        dispatcher.compile(tuple(map(numba.typeof, example)))
        dispatcher.disable_compile()
        return dispatcher

    with event.install_listener("numba:compile", Watcher()):
        # A cache file that was cut short can raise anything, and so can a folder that is missing.
        for afresh in (False, True):
            try:
                return build(True, afresh)
            except NotCachedError:
                raise
            except Exception:
                continue
        return build(False)


def warn_of_no_compiler(error: Exception, consequence: str) -> None:
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    words = f"Numba cannot compile here ({cause}). {consequence} Reinstalling Numba may help."
    warnings.warn(words, RuntimeWarning, stacklevel=2)

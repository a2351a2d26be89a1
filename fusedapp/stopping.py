"""How long work gives way to Stop, to a changed setting and to Ctrl-C."""

import atexit
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

import numpy as np

from fusedapp.arrays import Mask

T = TypeVar("T")

_LOOK_SECONDS = 0.1
_check: ContextVar[Callable[[], object]] = ContextVar("check", default=lambda: None)
_halt: ContextVar[Mask | None] = ContextVar("halt", default=None)
_abandoned: list[threading.Thread] = []


class _HaltedError(Exception):
    pass


@contextmanager
def heeding(check: Callable[[], object]) -> Iterator[None]:
    """Have all the work inside call `check` now and then. An exception from it ends the work."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


def give_way() -> None:
    _check.get()()


def halt_flag() -> Mask:
    """(1,) for compiled code to look at, since it can call nothing and hears no Ctrl-C."""
    flag = _halt.get()
    return np.zeros(1, dtype=bool) if flag is None else flag


def interruptibly(work: Callable[[], T]) -> T:
    """In another thread, so that this one can give way at once. The work ends when it looks."""
    flag, outcome = np.zeros(1, dtype=bool), Future[T]()

    def look() -> None:
        if flag[0]:
            raise _HaltedError

    def run() -> None:
        _halt.set(flag)
        _check.set(look)
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    try:
        thread.start()
        while not wait([outcome], _LOOK_SECONDS).done:
            give_way()
    except BaseException:
        flag[0] = True
        _abandoned[:] = [other for other in (*_abandoned, thread) if other.is_alive()]
        raise
    return outcome.result()


@atexit.register
def _let_them_end() -> None:
    """Python would unload machine code that is still running."""
    for thread in _abandoned:
        thread.join(1.0)

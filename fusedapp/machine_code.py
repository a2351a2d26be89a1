"""A function's machine code: whether it is there, who makes it, and who waits for it."""

import os
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from enum import Enum, auto
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fusedapp.stopping import give_way

if TYPE_CHECKING:
    from fusedapp.jit import Unit

Function = Callable[..., Any]

_LOOK_SECONDS = 0.05
_DEFERRED_SECONDS = 10.0  # about what compiling takes


class State(Enum):
    UNTRIED = auto()
    ELSEWHERE = auto()  # another process is compiling it into the cache
    DEFERRED = auto()  # no other can, and this one may end before compiling would pay
    AWAITED = auto()  # someone will not do without it, so all wait for it
    CACHED = auto()
    READY = auto()
    BROKEN = auto()  # Numba does not work here


class MachineCode:
    """`describe` is called when the code is first wanted, so that Numba is not imported before."""

    def __init__(self, name: str, describe: "Callable[[], Unit]", without_it: str) -> None:
        self.name, self._describe, self._without_it = name, describe, without_it
        self.state = State.UNTRIED
        self._function: Function | None = None
        self._unit: Unit | None = None
        self._deferred_until = 0.0
        self._begin_process()
        if sys.platform != "win32":
            os.register_at_fork(after_in_child=self._begin_process)

    def _begin_process(self) -> None:
        """A fork has neither its parent's children nor the thread that may have held the lock."""
        self._child: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    @property
    def is_settled(self) -> bool:
        return self.state in (State.READY, State.BROKEN)

    def start(self) -> None:
        """Have another process compile it, unless it is cached. That can outlive a short script."""
        if self.state is not State.UNTRIED:
            return
        with self._turn():
            if self.state is not State.UNTRIED or not (unit := self._find()):
                return
            if unit.is_cached():
                self.state = State.CACHED
                return
            if unit.folder:
                self._child = _spawn(self.name, unit.environment())
            self._deferred_until = time.monotonic() + _DEFERRED_SECONDS
            self.state = State.ELSEWHERE if self._child else State.DEFERRED

    def is_far_off(self) -> bool:
        """Small work had better be done in another way. The first call starts the compiling."""
        self.start()
        if self.state is State.ELSEWHERE:
            return self._is_child_at_work()
        return self.state is State.DEFERRED and time.monotonic() < self._deferred_until

    def expect(self) -> None:
        """Start, and from now on wait for it rather than do without."""
        self.start()
        if self.state in (State.ELSEWHERE, State.DEFERRED):
            self.state = State.AWAITED

    def get(self) -> Function | None:
        """Load it, wait for it or compile it here. None if Numba does not work."""
        if not self.is_settled:
            with self._turn():
                if not self.is_settled and (unit := self._find()):
                    self._load(unit)
        return self._function

    def _find(self) -> "Unit | None":
        if self._unit is None:
            with self._unless_broken():
                self._unit = self._describe()
        return self._unit

    def _load(self, unit: "Unit") -> None:
        self.state, folder = State.CACHED, None
        if not unit.is_cached():
            self.state, folder = State.AWAITED, unit.folder
            _announce(self.name, can_be_kept=folder is not None)
        while self._is_child_at_work():
            _pause()
        alone = _alone(folder / f"{self.name}.lock") if folder else nullcontext()
        with alone, self._unless_broken():
            self._function = unit.build()
            self.state = State.READY

    def _is_child_at_work(self) -> bool:
        return self._child is not None and self._child.poll() is None

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """One thread at a time. Those that wait can still be stopped."""
        lock = self._lock
        while not lock.acquire(timeout=_LOOK_SECONDS):
            give_way()
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def _unless_broken(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.state = State.BROKEN
            cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
            words = f"Numba cannot compile here ({cause}). {self._without_it}"
            warnings.warn(f"{words} Reinstalling Numba may help.", RuntimeWarning, stacklevel=1)


def _announce(name: str, can_be_kept: bool) -> None:
    when = "once after installing."
    if not can_be_kept:
        when = "at every start, until NUMBA_CACHE_DIR names a folder that can be written to."
    words = f"fusedapp: compiling the {name}. This takes some seconds, {when}"
    print(words, file=sys.stderr, flush=True)


def _spawn(name: str, environment: dict[str, str]) -> "subprocess.Popen[bytes] | None":
    if not sys.executable or getattr(sys, "frozen", False):  # Python is part of another program
        return None
    try:
        return subprocess.Popen(
            [sys.executable, "-m", "fusedapp.precompile", name],
            cwd=Path(__file__).parents[1],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,  # out of reach of Ctrl-C
        )
    except OSError:
        return None


@contextmanager
def _alone(lock_file: Path) -> Iterator[None]:
    """Many processes may start at once. One compiles, and the others then find its work."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # without a lock, each compiles for itself
                file = stack.enter_context(lock_file.open("w"))
                while True:
                    with suppress(BlockingIOError):
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    _pause()
                stack.callback(fcntl.flock, file, fcntl.LOCK_UN)  # even if a fork has it open
        yield


def _pause() -> None:
    give_way()
    time.sleep(_LOOK_SECONDS)

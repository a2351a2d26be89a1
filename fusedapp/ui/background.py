"""Work that goes on behind the page, for as long as some session is waiting for it."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from fusedapp.errors import InputError, SolverError
from fusedapp.progress import Progress
from fusedapp.solvers import native
from fusedapp.stopping import heeding

T = TypeVar("T")

# Held while frames are solved for a drag. One session at a time, so that guesses at what users
# will want never crowd out what they did.
solving_ahead = threading.Lock()
# One job at a time in each, so that a large one does not hold up the small.
_LANES = {True: threading.Lock(), False: threading.Lock()}
_PATIENCE_SECONDS = 6.0
_SLICE_SECONDS = 0.004


class _UnwantedError(Exception):
    pass


class Job(Generic[T]):
    """Starts when it is first wanted. It stops when nobody has wanted it for a while."""

    def __init__(self, compute: Callable[[Progress], T], is_quick: bool) -> None:
        self._compute: Callable[[Progress], T] | None = compute
        self._lane = _LANES[is_quick]
        self._lock = threading.Lock()
        self._wanted: dict[object, float] = {}
        self._is_running = False
        self._rested = 0.0
        self.share = 0.0
        self.result: T | None = None
        self.failure: str | None = None

    @property
    def is_done(self) -> bool:
        return self._compute is None

    def want(self, visitor: object) -> None:
        with self._lock:
            if self.is_done:
                return
            self._wanted[visitor] = time.monotonic()
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._run, daemon=True).start()

    def give_up(self, visitor: object) -> None:
        with self._lock:
            self._wanted.pop(visitor, None)

    def wait(self) -> T:
        waiter = object()
        while not self.is_done:
            self.want(waiter)
            time.sleep(0.05)
        if self.result is None:
            raise SolverError(self.failure)
        return self.result

    def _run(self) -> None:
        try:
            while native.is_preparing():
                time.sleep(0.05)
            with self._lane, heeding(lambda: self._progress(self.share)):
                self._progress(0.0)
                assert self._compute
                self.result = self._compute(self._progress)
        except _UnwantedError:
            return
        except (InputError, SolverError) as error:
            self.failure = str(error)
        except Exception:  # or the page would wait for ever
            logging.getLogger(__name__).exception("A background job failed")
            self.failure = "It broke down on these data. Try other units, or fewer groups."
        self._compute = None  # and with it the data

    def _progress(self, share: float) -> None:
        self.share, now = share, time.monotonic()
        with self._lock:
            if now - max(self._wanted.values(), default=-_PATIENCE_SECONDS) >= _PATIENCE_SECONDS:
                self._is_running = False
                raise _UnwantedError
        # A drag comes first, but in a busy class it must not stop this altogether.
        if solving_ahead.locked() and now - self._rested > _SLICE_SECONDS:
            time.sleep(8 * _SLICE_SECONDS)
            self._rested = time.monotonic()

"""Work that goes on behind the page, for as long as some session is waiting for it."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from fusedapp.errors import InputError, SolverError
from fusedapp.progress import Progress
from fusedapp.stopping import heeding
from fusedapp.ui.jobs import turns
from fusedapp.ui.jobs.sideline import LostError, Sideline

T = TypeVar("T")


@dataclass
class Lane:
    """One job at a time, so that a large one does not hold up the small, nor a doubt a headline."""

    after: "Lane | None" = None  # whose jobs come first
    sideline: Sideline | None = None  # for a crowd
    lock: threading.Lock = field(default_factory=threading.Lock)


SMALL_HEADLINES, LARGE_HEADLINES = Lane(sideline=Sideline()), Lane()
SMALL_DOUBTS, LARGE_DOUBTS = Lane(after=SMALL_HEADLINES), Lane(after=LARGE_HEADLINES)

_PATIENCE_SECONDS = 6.0
_SLICE_SECONDS, _DOUBTS_SLICE_SECONDS = 0.004, 0.05
# In a crowd some chart is nearly always awaited, so a headline cannot give way to each.
_CROWDED_SLICE_SECONDS = 0.25
# For so long a failure is shown that may pass, such as a lack of memory. Jobs are shared.
_FAILURE_SECONDS = 30.0


class _UnwantedError(Exception):
    pass


class Job(Generic[T]):
    """Starts when it is first wanted. It stops when nobody has wanted it for a while."""

    def __init__(self, compute: Callable[[Progress], T], lane: Lane) -> None:
        self._compute: Callable[[Progress], T] | None = compute
        self._lane = lane
        self._lock = threading.Lock()
        self._wanted: dict[object, float] = {}
        self._is_running = False
        self._rested = -math.inf
        self.share = 0.0
        self.result: T | None = None
        self._failure: str | None = None
        self._failed_at = -math.inf

    @property
    def is_done(self) -> bool:
        return self._compute is None or time.monotonic() - self._failed_at < _FAILURE_SECONDS

    @property
    def failure(self) -> str | None:
        return self._failure if self.is_done else None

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

    def _run(self) -> None:
        assert self._compute
        try:
            with self._lane.lock:
                self._note(0.0)
                self.result, self._failure = self._computed(self._compute), None
        except _UnwantedError:
            return
        except InputError as error:
            self._failure = str(error)
        except Exception as error:  # or the page would wait for ever
            self._fail_for_now(error)
            return
        self._compute = None  # and with it the data

    def _computed(self, compute: Callable[[Progress], T]) -> T:
        if self._lane.sideline and turns.is_crowded():
            with suppress(LostError):
                return self._lane.sideline.run(compute, self._note)
        with heeding(lambda: self._take_turns(self.share)):
            return compute(self._take_turns)

    def _fail_for_now(self, error: Exception) -> None:
        if isinstance(error, SolverError):
            self._failure = str(error)
        else:
            logging.getLogger(__name__).exception("A background job failed")
            self._failure = "It broke down on these data. Try other units, or fewer groups."
        with self._lock:
            self._failed_at, self._is_running = time.monotonic(), False

    def _note(self, share: float) -> None:
        self.share, now = share, time.monotonic()
        with self._lock:
            if now - max(self._wanted.values(), default=-_PATIENCE_SECONDS) >= _PATIENCE_SECONDS:
                self._is_running = False
                raise _UnwantedError

    def _take_turns(self, share: float) -> None:
        self._note(share)
        after, is_crowded = self._lane.after, turns.is_crowded()
        if after and (after.lock.locked() or is_crowded):
            self._rest(every=_DOUBTS_SLICE_SECONDS, times_as_long=3)
        if is_crowded and not after:
            if time.monotonic() - self._rested > _CROWDED_SLICE_SECONDS:
                turns.stand_back()
                self._rested = time.monotonic()
            return
        turns.stand_back()
        # A drag comes first, but must not stop this altogether.
        if turns.solving_ahead.locked() and not is_crowded:
            self._rest(every=_SLICE_SECONDS, times_as_long=8)

    def _rest(self, every: float, times_as_long: int) -> None:
        if time.monotonic() - self._rested > every:
            time.sleep(times_as_long * every)
            self._rested = time.monotonic()

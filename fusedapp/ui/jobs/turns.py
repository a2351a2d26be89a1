"""Sessions share one interpreter. A chart that someone awaits goes before all other work.

Threads that merely compete are far slower than the same threads in turn: a fit lets go of the
interpreter lock hundreds of times, and waits to win it back each time.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

# Nothing waits longer than this, so one slow chart cannot hold up the room.
_PATIENCE_SECONDS = 0.5

_changed = threading.Condition()
_awaited = 0
_activity: deque[tuple[float, object]] = deque(maxlen=100)

# Held while frames are solved for a drag. One session at a time, so that guesses at what users
# will want never crowd out what they did.
solving_ahead = threading.Lock()


@contextmanager
def in_front() -> Iterator[None]:
    global _awaited
    with _changed:
        _awaited += 1
    try:
        yield
    finally:
        with _changed:
            _awaited -= 1
            _changed.notify_all()


def stand_back() -> None:
    """Until no chart is awaited."""
    if _awaited:
        with _changed:
            _changed.wait_for(lambda: not _awaited, _PATIENCE_SECONDS)


def note_activity(visitor: object) -> None:
    _activity.append((time.monotonic(), visitor))


def is_crowded() -> bool:
    now = time.monotonic()
    return len({who for when, who in list(_activity) if now - when < 10}) > 5

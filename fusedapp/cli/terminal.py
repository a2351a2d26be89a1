"""Long work on a terminal: a line that says how it is going, and a Ctrl-C that is heard."""

import sys
import time
from collections.abc import Callable
from typing import TypeVar

from fusedapp.progress import Progress
from fusedapp.stopping import give_way, heeding, interruptibly

T = TypeVar("T")

_QUIET_SECONDS = 1.0


class Status:
    """Pipes and quick commands get no line."""

    def __init__(self) -> None:
        self._started, self._stage, self._share = time.monotonic(), "", 0.0
        self._width = 0

    def stage(self, words: str) -> Progress:
        self._stage, self._share = words, 0.0

        def progress(share: float) -> None:
            self._share = share
            give_way()

        return progress

    def during(self, work: Callable[[], T]) -> T:
        try:
            with heeding(self._show):
                return interruptibly(work)
        finally:
            if self._width:
                self._write("")

    def _show(self) -> None:
        seconds = time.monotonic() - self._started
        if seconds > _QUIET_SECONDS and sys.stderr.isatty():
            share = f" {self._share:.0%}" if self._share else ""
            self._write(f"{self._stage}…{share} ({seconds:.0f} s)")

    def _write(self, line: str) -> None:
        # The cursor goes back to the start, so that any message replaces the line.
        print(line.ljust(self._width), end="\r", file=sys.stderr, flush=True)
        self._width = len(line)

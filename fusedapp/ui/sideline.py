"""A second process for background jobs, which a busy class would leave no turn in the first."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from fusedapp.progress import Progress

T = TypeVar("T")

_REPORT_SECONDS = 0.25


class LostError(Exception):
    """The process could not be started, or has died."""


class _AbandonedError(Exception):
    pass


class Sideline:
    """One job at a time. The process starts when it is first needed, and ends with this one."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None

    def run(self, compute: Callable[[Progress], T], progress: Progress) -> T:
        """`compute` must pickle. An exception from `progress` abandons it, as it would here."""
        kind, value = self._exchange(compute)
        while kind == "share":
            try:
                progress(value)
            except BaseException:
                with suppress(LostError):
                    self._exchange(False)
                raise
            kind, value = self._exchange(True)
        if kind == "error":
            raise value
        return value

    def _exchange(self, message: Any) -> tuple[str, Any]:
        content = pickle.dumps(message)
        try:
            self.process = self.process or subprocess.Popen(
                [sys.executable, "-m", __name__],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,  # Ctrl-C is for the server
            )
            assert self.process.stdin
            assert self.process.stdout
            self.process.stdin.write(content)
            self.process.stdin.flush()
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise LostError from None

    def close(self) -> None:
        if process := self.process:
            self.process = None
            with suppress(OSError), process:
                process.kill()


def _serve() -> None:
    replies, reported = sys.stdout.buffer, 0.0
    sys.stdout = sys.stderr

    def exchange(message: tuple[str, Any] | None) -> Any:
        try:
            replies.write(pickle.dumps(message) if message else b"")
            replies.flush()
            return pickle.load(sys.stdin.buffer)
        except (OSError, EOFError):  # the server has ended
            os._exit(0)

    def progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS:
            if not exchange(("share", share)):
                raise _AbandonedError
            reported = time.monotonic()

    reply: tuple[str, Any] | None = None
    while True:
        try:
            reply = "result", exchange(reply)(progress)
        except _AbandonedError:
            reply = "result", None
        except Exception as error:
            reply = "error", error


if __name__ == "__main__":
    _serve()

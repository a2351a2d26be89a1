"""A second process for background jobs, which a busy class would leave no turn in the first."""

import gc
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
                cwd=Path(__file__).parents[3],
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

    def send(kind: str, value: Any) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    def progress(share: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS:
            send("share", share)
            if not pickle.load(sys.stdin.buffer):
                raise _AbandonedError
            reported = time.monotonic()

    with suppress(OSError):
        while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
            try:
                send("result", pickle.load(sys.stdin.buffer)(progress))
            except Exception as error:
                send("error", None if isinstance(error, _AbandonedError) else error)
            gc.collect()  # so that no one's data stay behind
    os._exit(0)  # the server has ended, and there is no one to flush to


if __name__ == "__main__":
    _serve()

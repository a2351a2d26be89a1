"""Fetch the air quality data from UCI in the background, and keep a copy."""

import contextlib
import gzip
import os
import threading
import time
import uuid
from collections.abc import Callable
from http.client import HTTPException
from pathlib import Path

import platformdirs

from fusedapp.data.reading.table import Table
from fusedapp.errors import InputError

WAIT_SECONDS = 3.0
TIMEOUT_SECONDS = 60.0
_UCI_ID = 360
# The table as downloaded. gzip's checksum exposes damage; a new format takes a new name.
_CACHE_FILE = "air-quality-v1.csv.gz"


def cache_path() -> Path:
    folder = os.environ.get("FUSEDAPP_CACHE") or platformdirs.user_cache_dir("fusedapp")
    return Path(os.path.expanduser(folder)) / _CACHE_FILE  # noqa: PTH111 (Path's may raise)


class Download:
    """One attempt, begun on creation. `check` turns the bytes into a Table or refuses them."""

    def __init__(self, check: Callable[[bytes], Table], cache: Path) -> None:
        self.table: Table | None = None
        self._failure: str | None = None
        self._started = time.monotonic()
        self._finished = threading.Event()
        threading.Thread(
            target=self._run, args=(check, cache), name="air quality download", daemon=True
        ).start()

    def wait(self) -> None:
        """Block during the attempt's first seconds only, however many callers there are."""
        self._finished.wait(max(0, self._started + WAIT_SECONDS - time.monotonic()))

    def status(self) -> tuple[Table | None, str | None]:
        """The table, or why there is none; neither while the attempt is running."""
        if self._finished.is_set():
            return self.table, self._failure
        # ucimlrepo takes no time-out and hides its socket, so a stuck attempt is abandoned.
        if time.monotonic() - self._started > TIMEOUT_SECONDS:
            return None, f"The UCI repository did not answer within {TIMEOUT_SECONDS:g} seconds."
        return None, None

    def _run(self, check: Callable[[bytes], Table], cache: Path) -> None:
        try:
            content = _fetch()
            self.table = check(content)
            store(content, cache)
        except InputError:
            self._failure = "The UCI repository sent something other than the air quality data."
        except OSError:
            self._failure = "The UCI repository could not be reached, or answered with an error."
        except Exception:  # the client passes on whatever its parsers raise
            self._failure = "The UCI repository's answer could not be read."
        finally:
            self._finished.set()


def _fetch() -> bytes:
    import ucimlrepo

    try:
        frame = ucimlrepo.fetch_ucirepo(id=_UCI_ID).data.original
    except (ucimlrepo.fetch.DatasetNotFoundError, HTTPException) as error:
        # The first is the client's word for a file that it could not download, too.
        raise ConnectionError from error
    return gzip.compress(frame.to_csv(index=False).encode())


def store(content: bytes, path: Path) -> bool:
    """Readers see the old file or the whole new one. Without a cache, the next start downloads."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()
        return False
    return True

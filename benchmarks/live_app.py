"""The real app on loopback, and Chromium to drive it. The browser tests use this too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
FUSEDAPP = (sys.executable, "-m", "fusedapp", "--no-browser", "--port")
FLAGS = ("--disable-quic", "--disable-gpu")
PROFILES = ".fused-live-plot .js-plotly-plot"
ANSWER = ".fused-answer-plot:not(.fused-withheld) .js-plotly-plot"


@dataclass(frozen=True)
class Server:
    url: str
    process: "subprocess.Popen[bytes]"
    log: Path


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def serve(
    command: Sequence[str] = FUSEDAPP, env: Mapping[str, str] | None = None, cwd: Path = ROOT
) -> Iterator[Server]:
    """Run a command that takes the port as its last argument, offline and with an empty cache."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("wb") as log:
        settings = {"FUSEDAPP_OFFLINE": "1", "FUSEDAPP_CACHE": folder, **(env or {})}
        process = subprocess.Popen(
            [*command, str(port)], cwd=cwd, env=os.environ | settings, stdout=log, stderr=log
        )
        try:
            server = Server(f"http://localhost:{port}", process, Path(log.name))
            _wait_until_up(server)
            yield server
        finally:
            process.kill()
            process.wait()


def _wait_until_up(server: Server) -> None:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + 60
    while server.process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), opener.open(f"{server.url}/_stcore/health", timeout=2):
            return
        time.sleep(0.05)
    raise RuntimeError(f"The app did not start:\n{server.log.read_text()}")


def chromium_path() -> str | None:
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, (os.environ.get("CHROMIUM", ""), *names))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        yield browser
        browser.close()


def settle(page: Page) -> None:
    """Wait until the script has finished and every chart is drawn."""
    page.wait_for_function(
        """() => {
          const app = document.querySelector('[data-testid=stApp]');
          const busy = app?.dataset.testScriptState !== 'notRunning' || !app.querySelector('h1')
            || app.querySelector('.fused-stale, [class*=st-key-live-]:not(:has(.js-plotly-plot))');
          if (busy || !window.quietSince) window.quietSince = busy ? null : Date.now();
          const done = !busy && Date.now() - window.quietSince > 100;
          if (done) window.quietSince = null;
          return done;
        }""",
        polling=35,  # by the frame, it would keep a software renderer busy
        timeout=90_000,
    )

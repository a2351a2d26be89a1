"""The waits that a user meets: a whole spectrum, Stop and Ctrl-C.

python -m benchmarks.waits
"""

import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import psutil
from playwright.sync_api import Browser

from benchmarks.latency import dragging, watch
from benchmarks.live_app import PROFILES, Server, chromium, serve
from benchmarks.wide import spectra_file

_HEAVY = "/simulation?p=1&g=2000&n=2000&segments=5"


def _seconds(action: Callable[[], object]) -> float:
    started = time.monotonic()
    action()
    return time.monotonic() - started


def whole_spectrum(browser: Browser, server: Server) -> None:
    content = spectra_file(150, 2151)
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.goto(f"{server.url}/your_data")
        page.wait_for_selector("input[type=file]", state="attached")
        time.sleep(5)  # to choose the file
        started = time.monotonic()
        page.set_input_files(
            "input[type=file]", {"name": "s.csv", "mimeType": "text/csv", "buffer": content}
        )
        for what, selector in (("chart", PROFILES), ("headline", "[aria-busy=false]:has(b)")):
            page.wait_for_function("s => document.querySelector(s)", arg=selector, polling=50)
            print(f"150 × 2,151 bands: {what} after {time.monotonic() - started:.1f} s")
        watch(page)
        print(f"  dragging λ: median {statistics.median(dragging(page, 'λ')):.0f} ms")


def _until_idle(server: Server) -> None:
    process = psutil.Process(server.process.pid)
    while process.cpu_percent(0.2) > 20:
        pass


def stop(browser: Browser, server: Server) -> None:
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:
        page.goto(server.url + _HEAVY)
        page.get_by_text("Solving…").wait_for()
        time.sleep(3)
        page.get_by_role("button", name="Stop").click()
        heard = _seconds(page.get_by_text("Stopped.").wait_for)
        idle = heard + _seconds(lambda: _until_idle(server))
        print(f"Stop: heard after {heard:.1f} s, the server idle after {idle:.1f} s")
        page.get_by_role("button", name="Go on").click()
        time.sleep(3)
        page.get_by_role("spinbutton", name="g", exact=True).fill("20")
        page.keyboard.press("Enter")
        drawn = _seconds(lambda: page.wait_for_selector(PROFILES))
        print(f"Another g in mid-solve: its chart after {drawn:.1f} s")


def ctrl_c(*arguments: str) -> None:
    delays = []
    for pause in (4, 6, 9):
        command = [sys.executable, "-m", "fusedapp", *arguments]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
            time.sleep(pause)
            process.send_signal(signal.SIGINT)
            delays.append(_seconds(process.communicate))
            assert process.returncode == 130
    print(f"Ctrl-C in fusedapp {arguments[0]}: at most {max(delays):.1f} s")


def main() -> None:
    with chromium() as browser, serve() as server:
        whole_spectrum(browser, server)
        stop(browser, server)
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "spectra.csv")).write_bytes(spectra_file(1000, 2000))
        ctrl_c("fit", str(file), "-y", "protein", "--validate")
        ctrl_c("study", "--p", "1", "--g", "2000", "--out", folder)


if __name__ == "__main__":
    main()

"""How long the air data's first chart takes, now and at the baseline commit, in turns.

python -m benchmarks.first_chart

Set FUSEDAPP_AIR_QUALITY to the UCI file. Each time is the first visit to a new server.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.live_app import PROFILES, ROOT, chromium, serve
from benchmarks.release import checkout

# (the machine code is cached, seconds between starting the server and the visit, turns)
_CASES = {
    "a server that is up": (True, 8.0, 3),
    "a server just started": (True, 0.0, 3),
    "the same, nothing compiled": (False, 0.0, 2),
}


def seconds(browser: Browser, folder: Path, is_cached: bool, pause: float) -> tuple[float, float]:
    """From the visit to the chart, and to the headline where there is one."""
    with tempfile.TemporaryDirectory() as empty:
        settings = {"PYTHONPATH": str(folder)} | ({} if is_cached else {"NUMBA_CACHE_DIR": empty})
        with serve(env=settings, cwd=folder) as server, browser.new_page() as page:
            time.sleep(pause)
            started = time.monotonic()
            page.goto(server.url)
            page.wait_for_selector(PROFILES, timeout=120_000)
            chart = time.monotonic() - started
            if folder == ROOT:
                page.wait_for_selector(".fused-headline[aria-busy=false]", timeout=120_000)
            return chart, time.monotonic() - started


def main() -> None:
    print("| | baseline's chart | tuned chart | headline |")
    with chromium() as browser:
        for name, (is_cached, pause, turns) in _CASES.items():
            times = [
                (
                    seconds(browser, checkout(), is_cached, pause)[0],
                    *seconds(browser, ROOT, is_cached, pause),
                )
                for _ in range(turns)
            ]
            cells = (f"{statistics.median(column):.1f} s" for column in zip(*times, strict=True))
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()

"""From input to redrawn chart in Chromium, on the air data.

python -m benchmarks.latency

Set FUSEDAPP_AIR_QUALITY to the UCI file. Times are taken in the page, from the input event to
the end of the first frame painted with the new chart.
"""

import statistics
import sys
from collections.abc import Callable
from functools import partial

from playwright.sync_api import Browser, Page

from benchmarks.live_app import chromium, serve, settle

_IDLE = (
    *(sys.executable, "-m", "streamlit", "run", "benchmarks/idle_page.py"),
    *("--server.headless=true", "--server.fileWatcherType=none", "--server.port"),
)
_STOPWATCH = """() => {
  window.times = [];
  let started = null;
  for (const type of ['input', 'click'])
    addEventListener(type, (event) => (started ??= event.timeStamp), true);
  window.restart = () => (started = null);
  function drawn() {
    const from = started;
    started = null;
    if (from) requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - from)));
  }
  const fits = document.querySelector('.fused-live-plot') ?? document;
  fits.querySelector('.js-plotly-plot').on('plotly_afterplot', drawn);
  const canvas = fits.querySelector('.fused-figure canvas');
  if (canvas) Object.defineProperty(canvas, 'figure', { set: drawn });
}"""


def opened(browser: Browser, url: str) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(url)
    page.wait_for_selector(".js-plotly-plot")
    settle(page)
    watch(page)
    return page


def watch(page: Page) -> None:
    page.evaluate(_STOPWATCH)


def timed(page: Page, action: Callable[[], object]) -> float:
    page.evaluate("times.length = 0; restart()")
    action()
    page.wait_for_function("times.length", polling=50)
    return page.evaluate("times[0]")


def dragging(page: Page, label: str) -> list[float]:
    page.bring_to_front()
    slider = page.get_by_role("slider", name=label, exact=True)
    slider.hover()
    page.wait_for_function("s => s.dataset.ready === 'true'", arg=slider.element_handle())
    page.wait_for_timeout(1500)
    box = slider.bounding_box()
    assert box is not None
    stops, home = int(slider.get_attribute("max") or 0), int(slider.input_value())

    def move_to(stop: int) -> None:
        page.mouse.move(box["x"] + 8 + (box["width"] - 16) * stop / stops, box["y"] + 12)

    move_to(home)
    page.mouse.down()
    route = [*range(home + 1, stops + 1), *range(stops - 1, -1, -1), *range(1, home + 1)]
    times = [timed(page, partial(move_to, stop)) for stop in route]
    page.mouse.up()
    settle(page)
    return times


def main() -> None:
    with chromium() as browser, serve() as server:
        app = opened(browser, server.url)
        app.wait_for_selector(".fused-headline[aria-busy=false]")
        _drags(app)
        with serve(_IDLE) as idle_server:
            _other_controls(app, opened(browser, idle_server.url))


def _drags(app: Page) -> None:
    for label in ("λ", "Adaptive λ", "γ", "τ", "q"):
        times = dragging(app, label)
        usual, slow = statistics.median(times), statistics.quantiles(times, n=20)[-1]
        print(f"Dragging {label}: median {usual:.1f} ms, 95th {slow:.0f}")


def _other_controls(app: Page, idle: Page) -> None:
    def click(page: Page, words: str) -> float:
        page.bring_to_front()
        spent = timed(page, page.get_by_text(words, exact=True).first.click)
        settle(page)
        page.wait_for_timeout(1200)
        return spent

    def press(label: str, key: str) -> None:
        app.get_by_role("slider", name=label, exact=True).press(key)
        app.wait_for_timeout(500)
        app.wait_for_selector(".fused-headline[aria-busy=false]")
        app.wait_for_selector(".fused-live[data-previews=true]")
        app.wait_for_timeout(300)

    app.get_by_text("Filter by date").click()
    for control, labels in (
        ("Intercept", ["Intercept"]),
        ("Standardise", ["Standardise"]),
        ("Humidity", ["Absolute", "Relative"]),
        ("Tuned or paper's", ["Paper's", "Tuned"]),
        ("Weekday filter, which is not solved ahead", ["Mon", "Tue", "Wed", "Thu", "Fri"]),
    ):
        ours, theirs = [], []
        for turn in range(6):
            press("λ", "ArrowRight")  # so that the click does not just go back to stored fits
            ours.append(click(app, labels[turn % len(labels)]))
            theirs.append(click(idle, "Intercept"))
        a, b = statistics.median(ours), statistics.median(theirs)
        print(f"{control}: {a:.0f} ms against {b:.0f} ms for the idle page ({a / b:.2f}×)")


if __name__ == "__main__":
    main()

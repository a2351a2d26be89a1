"""The browser side: charts, and charts that follow their sliders while they are dragged.

Every chart goes through here rather than st.plotly_chart, so that a page loads plotly.js once,
and the app and the report draw with the same code.
"""

import hashlib
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st
from plotly.offline import get_plotlyjs

from fusedapp import precompile
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError, SolverError
from fusedapp.plots.captioned import captioned
from fusedapp.plots.profiles import Panel
from fusedapp.plots.sliders import Slider
from fusedapp.plots.style import SCRIPTS, STYLES, Figure, browser_code
from fusedapp.stopping import heeding
from fusedapp.ui import internals
from fusedapp.ui.jobs import turns, work
from fusedapp.ui.jobs.background import Job
from fusedapp.ui.state import has_unshown_change

WEB = Path(__file__).with_name("web")
# Frames go in instalments, so that they start to arrive at once and never hog the server.
_INSTALMENT_SECONDS = 0.15


@dataclass(frozen=True)
class Previews:
    """What the chart becomes after one click of a two-state widget or a button, by its key.

    With these the browser need not wait for Streamlit, which is slow to lay out a full page.
    """

    figures: Mapping[str, Callable[[], Figure]]
    context: Hashable


@dataclass(frozen=True)
class Awaited:
    """The job behind the figure's headline and its picture. The page runs again when it is done."""

    job: Job[Any] | None  # the evidence's, then that of the doubts, and then none
    failure: str | None
    slider: str  # the one whose moves make them out of date
    cures: Mapping[str, Callable[[], None]]  # the headline's buttons


@cache
def _sources(name: str) -> dict[str, str]:
    def web(*names: str) -> str:
        return "\n".join((WEB / name).read_text("utf-8") for name in names)

    if name == "courier":
        return {"js": web("hub.js", "steady.js", "courier.js")}
    if name in ("reveal", "preload"):
        return {"js": web("hub.js", f"{name}.js")}
    if name == "chart":
        js = browser_code("profiles.js", "draw.js") + web("hub.js", "chart.js")
        return {"js": js, "css": browser_code("draw.css")}
    return {
        "js": browser_code(*SCRIPTS) + web("hub.js", "widgets.js", "live.js"),
        "css": browser_code(*STYLES) + web("live.css"),
    }


def _mount(name: str, key: str, data: dict[str, Any], **callbacks: Any) -> Any:
    renderer = st.components.v2.component(f"fused_{name}", isolate_styles=False, **_sources(name))
    if name in ("chart", "live"):
        # A browser that could not fetch plotly.js is sent it, once, with the next chart.
        source = get_plotlyjs() if st.session_state.pop("stranded", False) else None
        data = data | {"plotly": {"address": internals.plotly_address(), "source": source}}
        callbacks["on_stranded_change"] = lambda: st.session_state.update(stranded=True)
    return renderer(key=key, data=data, **callbacks)


def chart(figure: Figure, name: str, alt: str, data: Dataset | None) -> None:
    """`name` is unique on the page, and names the saved file."""
    captioned_chart(captioned(figure, name, alt, data))


def captioned_chart(figure: Figure) -> None:
    _mount("chart", f"chart-{figure['filename']}", {"figure": figure})


def preload() -> None:
    """Fetch plotly.js while the user is busy, on a page that has no chart yet."""
    _mount("preload", "preload", {"address": internals.plotly_address()})


def reveal(tabs: str, target: str | None) -> None:
    """Scroll to the container with the key `tabs` when a tab is opened, and now to `target`."""
    _mount("reveal", "reveal", {"tabs": tabs, "target": target})


def live_chart(
    name: str,
    figure: Figure,
    sliders: Sequence[Slider],
    *,
    on_move: Callable[[dict[str, float]], None],
    frame: Callable[[str, float], list[Panel]] | None,
    status: str = "",
    previews: Previews | None = None,
    awaited: Awaited | None = None,
    below: str = "",
) -> None:
    """Sliders above a captioned profile figure. The first slider has a play button.

    `frame(slider, value)` gives the exact panels there. The browser asks for them ahead of a
    drag. Without it, the chart is updated on release. The chart fills the first screen, so
    `below` is a button that leads on to the container with the key "below".
    """
    key = f"live-{name}"
    previews = previews or Previews({}, None)
    names = {slider.name for slider in sliders}
    turns.note_activity(work.visitor())

    def last_move() -> dict[str, Any]:
        return st.session_state.get(key, {}).get("move") or {}

    def moved() -> None:
        values = last_move().get("values", {})
        on_move({name: float(text) for name, text in values.items() if name in names})

    def cured() -> None:
        action = (st.session_state.get(key, {}).get("cure") or {}).get("action", "")
        if awaited and action in awaited.cures:
            awaited.cures[action]()

    data = {
        "id": key,
        "figure": figure,
        "sliders": [s.described() | {"context": _digest(s.context)} for s in sliders],
        "previews": {"context": _digest(previews.context), "values": list(previews.figures)},
        "live": frame is not None,
        "crowded": turns.is_crowded(),
        "status": status,
        "below": below,
        "seen": last_move().get("number"),
    }
    if awaited:
        data["awaited"] = {
            "slider": awaited.slider,
            "pending": awaited.job is not None,
            "failure": awaited.failure,
            "cures": list(awaited.cures),
        }
    offers: dict[str, Mapping[str, Callable[[], Any]]] = {}
    if frame is not None:
        offers = {
            _digest(s.context): {repr(value): partial(frame, s.name, value) for value in s.values}
            for s in sliders
        }
        offers[_digest(previews.context)] = previews.figures
    with st.container(gap=None):  # the courier takes no room
        _mount("live", key, data, on_move_change=moved, on_cure_change=cured)
        _courier(key, offers, awaited.job if awaited else None)


@st.fragment
def _courier(
    key: str, offers: Mapping[str, Mapping[str, Callable[[], Any]]], job: Job[Any] | None
) -> None:
    """Answers requests for frames. As a fragment it reruns alone, and any real change ends it."""
    # Streamlit merges a click and a request made at the same moment into a run of this alone.
    if has_unshown_change():
        st.rerun()
    request = st.session_state.get(f"courier-{key}", {}).get("request") or {}
    if job and request:
        job.want(work.visitor())
        # Only when the browser asks after it, which it does not in the middle of a drag.
        if job.is_done and request.get("poll"):
            st.session_state["unprompted"] = True
            st.rerun()
    offered = offers.get(request.get("context", ""), {})
    wanted = [value for value in request.get("values", ()) if value in offered]
    with heeding(_give_way):
        frames = _instalment({value: offered[value] for value in wanted})
    data = {"id": key, "number": request.get("number"), "context": request.get("context")}
    data |= {"share": job and job.share, "preparing": precompile.is_awaited()}
    _mount("courier", f"courier-{key}", data | {"frames": frames}, on_request_change=lambda: None)


def _give_way() -> None:
    turns.stand_back()
    internals.end_if_unwanted()


def _instalment(wanted: Mapping[str, Callable[[], Any]]) -> dict[str, Any]:
    """As many frames as a moment allows. The browser asks again for the rest."""
    frames: dict[str, Any] = {}
    if not wanted or not turns.solving_ahead.acquire(timeout=_INSTALMENT_SECONDS):
        return frames
    try:
        ends = time.monotonic() + _INSTALMENT_SECONDS
        for value, compute in wanted.items():
            try:
                frames[value] = compute()
            except (InputError, SolverError):  # the page says why if the user goes there
                frames[value] = None
            if time.monotonic() > ends:
                break
    finally:
        turns.solving_ahead.release()
    return frames


def _digest(context: Hashable) -> str:
    return hashlib.sha256(repr(context).encode()).hexdigest()[:16]

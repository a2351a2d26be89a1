"""A browser session without the browser: just enough of the protocol for loads and tests."""

import asyncio
import http.cookiejar
import json
import re
import time
import urllib.request
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect


def in_own_loop(work: Coroutine[Any, Any, Any]) -> Any:
    """Playwright keeps a loop running in the thread that uses it."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, work).result()


def _ends_a_run(reply: ForwardMsg) -> bool:
    is_cut_short = reply.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
    return reply.HasField("script_finished") and not is_cut_short


class Session:
    def __init__(self, url: str, page: str, query: str) -> None:
        self.url, self.page, self.query = url, page, query
        self.chart: dict[str, Any] = {}  # the live chart's latest data
        self.owners: set[int] = set()  # whose uploaded column names have been sent here
        self._ids: dict[str, str] = {}
        self._frames: dict[str, set[str]] = {}
        self._chart_at, self._may_be_refused = 0.0, False

    async def __aenter__(self) -> "Session":
        address = self.url.replace("http", "ws", 1) + "/_stcore/stream"
        self._socket = await connect(address, proxy=None, max_size=None)
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._socket.close()

    async def rerun(self, widget: WidgetState | None = None, fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.query_string, state.fragment_id = self.page, self.query, fragment
        state.context_info.url = self.url
        state.page_script_hash = self._ids.get("page", "")
        state.widget_states.widgets.extend([widget] if widget else [])
        await self._exchange(message, _ends_a_run)

    async def move(self, slider: str, value: str) -> float:
        """Release a slider. Gives the seconds until the new chart came."""
        started = time.monotonic()
        move = {"move": {"values": {slider: value}, "number": started}}
        await self.rerun(WidgetState(id=self._ids["fused_live"], json_value=json.dumps(move)))
        assert self.chart["seen"] == started
        return self._chart_at - started

    async def fetch_frames(self, until: float, pointed_at: dict[str, Any] | None = None) -> None:
        """Those of the slider under the pointer, or else those that an idle page asks for."""
        unprompted = (
            [] if self.chart["crowded"] else [self.chart["previews"], self.chart["sliders"][0]]
        )
        for wanted in [pointed_at] if pointed_at else unprompted:
            have = self._frames.setdefault(wanted["context"], set())
            while time.monotonic() < until and (values := sorted(set(wanted["values"]) - have)):
                had = len(have)
                await self._ask({"context": wanted["context"], "values": values})
                if len(have) == had:
                    await asyncio.sleep(min(1.0, until - time.monotonic()))

    @property
    def is_answered(self) -> bool:
        return self.chart["figure"]["headline"] is not None

    async def await_headline(self, until: float) -> None:
        pause = 2.0 if self.chart["crowded"] else 0.25
        due = self._chart_at + pause
        while self.chart["awaited"]["pending"] and due < until:
            await asyncio.sleep(due - time.monotonic())
            await self._ask({"poll": True})
            due += pause

    async def _ask(self, request: dict[str, Any]) -> None:
        event = {"event": "request", "value": request | {"number": 1}}
        trigger = WidgetState(
            id=f"$$STREAMLIT_INTERNAL_KEY_{self._ids['fused_courier']}__events",
            json_trigger_value=json.dumps([event]),
        )
        await self.rerun(trigger, self._ids["fragment"])

    @property
    def frames_received(self) -> int:
        return sum(map(len, self._frames.values()))

    async def upload(self, content: bytes, is_sound: bool = True) -> None:
        self._may_be_refused = not is_sound
        message = BackMsg()
        request = message.file_urls_request
        request.request_id, request.session_id = "1", self._ids["session"]
        request.file_names.append("mine.csv")
        reply = await self._exchange(message, lambda reply: reply.HasField("file_urls_response"))
        urls = reply.file_urls_response.file_urls[0]
        await asyncio.to_thread(self._put, urls.upload_url, content)
        widget = WidgetState(id=self._ids["uploader"])
        widget.file_uploader_state_value.uploaded_file_info.add(
            name="mine.csv", size=len(content), file_id=urls.file_id, file_urls=urls
        )
        await self.rerun(widget)

    def _put(self, path: str, content: bytes) -> None:
        cookies = http.cookiejar.CookieJar()
        handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor(cookies)
        opener = urllib.request.build_opener(*handlers)
        opener.open(f"{self.url}/_stcore/health").close()
        token = next(cookie.value for cookie in cookies if "xsrf" in cookie.name) or ""
        head = b'--part\r\nContent-Disposition: form-data; name="f"; filename="mine.csv"\r\n\r\n'
        headers = {"Content-Type": "multipart/form-data; boundary=part", "X-Xsrftoken": token}
        body = head + content + b"\r\n--part--\r\n"
        opener.open(urllib.request.Request(self.url + path, body, headers, method="PUT")).close()

    async def _exchange(self, message: BackMsg, ends: Callable[[ForwardMsg], bool]) -> ForwardMsg:
        await self._socket.send(message.SerializeToString())
        while True:
            raw = await self._socket.recv(decode=False)
            self.owners |= set(map(int, re.findall(rb"owner(\d+)x", raw)))
            reply = ForwardMsg.FromString(raw)
            self._note(reply)
            if ends(reply):
                return reply

    def _note(self, reply: ForwardMsg) -> None:
        element = reply.delta.new_element
        assert not element.HasField("exception"), element.exception.message
        assert self._may_be_refused or element.alert.format != element.alert.ERROR, (
            element.alert.body
        )
        if reply.HasField("new_session"):
            self._ids["session"] = reply.new_session.initialize.session_id
        elif reply.HasField("navigation"):
            self._ids["page"] = reply.navigation.page_script_hash
        elif reply.HasField("page_info_changed"):
            self.query = reply.page_info_changed.query_string
        elif element.HasField("file_uploader"):
            self._ids["uploader"] = element.file_uploader.id
        elif element.HasField("bidi_component"):
            component = element.bidi_component
            self._ids[component.component_name] = component.id
            data = json.loads(component.json)
            if component.component_name == "fused_live":
                self.chart, self._chart_at = data, time.monotonic()
            elif component.component_name == "fused_courier":
                self._ids["fragment"] = reply.delta.fragment_id
                self._frames.get(data["context"], set()).update(data["frames"])

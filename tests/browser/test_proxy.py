"""The app behind a proxy on loopback that strips a prefix, as Streamlit's own hosting does."""

import re
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.wide import spectra_file

PREFIX = b"/~/+"


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        head = b""
        while b"\r\n\r\n" not in head:
            if not (more := self.request.recv(65536)):
                return
            head += more
        path = head.split(b" ")[1]
        if not path.startswith(PREFIX + b"/") or self.server.withheld in path:
            self.request.sendall(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n")
            return
        self.server.passed.append(path)
        # One request to a connection, so that each is seen.
        head = re.sub(rb"(?i)connection: keep-alive", b"Connection: close", head, count=1)
        with socket.create_connection(("localhost", self.server.target)) as app:
            app.sendall(head.replace(PREFIX, b"", 1))
            threading.Thread(target=pump, args=(self.request, app), daemon=True).start()
            pump(app, self.request)


def pump(source, sink):
    with suppress(OSError):
        while chunk := source.recv(1 << 20):
            sink.sendall(chunk)
        sink.shutdown(socket.SHUT_WR)


@pytest.fixture
def proxy(server):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.daemon_threads, proxy.passed, proxy.withheld = True, [], b"nothing"
        proxy.target = urlsplit(server.url).port
        proxy.url = f"http://localhost:{proxy.server_address[1]}{PREFIX.decode()}"
        threading.Thread(target=proxy.serve_forever, args=(0.05,), daemon=True).start()
        yield proxy
        proxy.shutdown()


def test_under_a_prefix_all_works_and_a_chart_without_its_script_is_sent_it_or_says_so(
    visit, proxy, tmp_path
):
    """In one test, so that the browser fetches Streamlit's own scripts from this address once."""
    proxy.withheld = b"plotly.min.js"
    app = visit(f"{proxy.url}/learn")
    assert app.profiles()
    expect(app.page.locator(".fused-failure")).to_have_count(0)

    app.page.add_init_script(
        f"""if (location.href.startsWith('{proxy.url}/learn')) {{
          const make = URL.createObjectURL;
          URL.createObjectURL = (blob) => (blob.size > 1e6 ? 'blob:blocked' : make(blob));
        }}"""
    )
    app.page.reload()
    app.sees("plotly.js, has not loaded")

    proxy.withheld = b"nothing"
    app.page.goto(f"{proxy.url}/your_data?lam=1&tab=export")
    (file := tmp_path / "spectra.csv").write_bytes(spectra_file(30, 8))
    app.upload(file)
    assert len(app.profiles()) == 4
    assert any(path.endswith(b"/plotly.min.js") for path in proxy.passed)
    assert "Adaptive quantile" in app.download("Segments (CSV)").path().read_text("utf-8")

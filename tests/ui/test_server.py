"""Who the server listens to, who it talks to, and what it holds on to."""

import socket
import tomllib
from urllib.parse import urlsplit

import psutil
import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks.live_app import FUSEDAPP, ROOT, serve
from benchmarks.session_client import Session, in_own_loop
from fusedapp.ui.hosts import LOCAL_NAMES

# Keeps a server on loopback whatever it asks for, and stops every attempt to reach further.
FENCE = """
import socket, sys

class Fenced(socket.socket):
    def bind(self, address):
        is_everywhere = isinstance(address, tuple) and address[0] in ("0.0.0.0", "", "::")
        here = "::1" if self.family == socket.AF_INET6 else "127.0.0.1"
        super().bind((here, address[1]) if is_everywhere else address)

def refuse(event, arguments):
    if event in ("socket.connect", "socket.sendto"):
        host = arguments[1][0] if isinstance(arguments[1], tuple) else None
    else:
        host = arguments[0] if event in ("socket.getaddrinfo", "socket.gethostbyname") else None
    if host not in (None, "", "localhost", "127.0.0.1", "::1", "0.0.0.0"):
        print("OUTSIDE", host, flush=True)
        raise OSError("fenced")

socket.socket = Fenced
sys.addaudithook(refuse)
print("FENCED", flush=True)
"""


def is_let_in(server, host, origin=None):
    """The connection goes to loopback. Only its headers name another host."""
    port = urlsplit(server.url).port
    with socket.create_connection(("localhost", port)) as line:
        try:
            address = f"ws://{host}:{port}/_stcore/stream"
            with connect(address, sock=line, origin=origin or f"http://{host}:{port}", proxy=None):
                return True
        except InvalidStatus:
            return False


@pytest.fixture(scope="module")
def fence(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fence")
    (folder / "sitecustomize.py").write_text(FENCE)
    return {"PYTHONPATH": str(folder), "no_proxy": "*"}


def test_the_hosting_command_takes_any_name_and_contacts_nobody(fence):
    with serve([*FUSEDAPP[:-1], "--host", "0.0.0.0", "--port"], fence) as server:
        assert is_let_in(server, "classroom.test")
        assert not is_let_in(server, "classroom.test", origin="http://elsewhere.test")
        log = server.log.read_text()
    assert "FENCED" in log
    assert "URL: http://" in log
    assert "OUTSIDE" not in log


def test_on_localhost_only_local_names_are_let_in_and_replaced_uploads_are_freed(fence):
    async def growth(server):
        async with Session(server.url, "your_data", "") as session:
            await session.rerun()
            sizes = []
            for _ in range(5):
                await session.upload(b"PAR1" + bytes(40 * 2**20), is_sound=False)
                sizes.append(psutil.Process(server.process.pid).memory_info().rss / 2**20)
            return min(sizes[-2:]) - sizes[0]

    with serve(env=fence) as server:
        names = ("localhost", "127.0.0.1", "[::1]", "rebound.test", "localhost.rebound.test")
        assert [is_let_in(server, name) for name in names] == [True, True, True, False, False]
        assert in_own_loop(growth(server)) < 100


def test_streamlit_run_lets_in_the_same_names_as_the_command():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))
    assert tuple(config["server"]["allowedHosts"]) == LOCAL_NAMES

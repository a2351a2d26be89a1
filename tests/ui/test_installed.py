"""Each test here starts a server of its own, and visits it without a browser."""

import shutil
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import psutil
from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.live_app import ROOT, serve
from benchmarks.session_client import Session, in_own_loop

HEADINGS = {
    "learn": "Seven short lessons",
    "simulation": "that we planted",
    "monte_carlo": "over many simulations",
    "your_data": "The limits are 7 MB",
}


class Reader(Session):
    """A visitor without a browser. It fails at any error on the page."""

    text = ""

    async def click(self, label):
        await self.rerun(WidgetState(id=self._ids[label], trigger_value=True))

    def _note(self, reply):
        super()._note(reply)
        element = reply.delta.new_element
        self.text += element.markdown.body + element.heading.body + element.html.body
        self.text += element.alert.body
        self._ids[element.button.label] = element.button.id
        self.text += " ".join(page.page_name for page in reply.navigation.app_pages)


def read(server, page="", query=""):
    async def visit():
        async with Reader(server.url, page, query) as reader:
            await reader.rerun()
            return reader

    return in_own_loop(visit())


def listens_on(server):
    connections = psutil.Process(server.process.pid).net_connections()
    return {c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN}


def watermark(server):
    """On another visitor's first chart."""
    return read(server, query="lam=1").chart["figure"]["watermark"]


def test_streamlit_run_with_a_deep_link_first():
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]
    with serve([*command, "--server.port"]) as server:
        assert listens_on(server) <= {"127.0.0.1", "::1"}
        page = read(server, "simulation", "v=1&g=8&p=1")
        assert page.chart["sliders"]
        assert "that we planted" in page.text
        assert "Air quality Your data" in page.text  # the navigation


def test_the_wheel_serves_every_page_and_marks_the_stand_in_until_the_data_are_kept(
    air_file, tmp_path
):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    run("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    site = tmp_path / "site"
    (wheel,) = tmp_path.glob("*.whl")
    run("pip", "install", "--no-deps", "--no-index", "--no-compile", "--target", site, wheel)
    # Spare it the compiling.
    for cached in ROOT.glob("fusedapp/**/__pycache__/*.nb?"):
        (folder := site / cached.parent.relative_to(ROOT)).mkdir(exist_ok=True)
        shutil.copy(cached, folder)
    # Python reports to this hook whenever a temporary file is made.
    (site / "sitecustomize.py").write_text(
        "import sys\n"
        "sys.addaudithook(lambda name, _: name == 'tempfile.mkstemp' and print('TEMP', flush=True))"
    )
    command = [str(site / "bin" / "fusedapp"), "--no-browser", "--port"]
    with serve(
        command, {"PYTHONPATH": str(site), "STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "7"}, cwd=tmp_path
    ) as server:
        assert listens_on(server) <= {"127.0.0.1", "::1"}
        for page, words in HEADINGS.items():
            assert words in read(server, page, "g=8&p=1" if page == "simulation" else "").text

        async def upload_and_keep():
            async with Reader(server.url, "", "lam=1") as reader:
                await reader.rerun()
                assert "go with more benzene" in reader.text
                assert reader.chart["figure"]["watermark"] == "Synthetic data"
                script = f"{server.url}/{reader.chart['plotly']['address']}"
                assert b"plotly.js" in build_opener(ProxyHandler({})).open(script).read(100)

                temporary_files = server.log.read_text().count("TEMP")
                # Large enough for the web server to spill it.
                await reader.upload(air_file.read_bytes() + b"\n" * 2**20)
                assert "from your upload" in reader.text
                assert reader.chart["status"].startswith("357 days used")
                assert server.log.read_text().count("TEMP") == temporary_files
                assert watermark(server) == "Synthetic data"
                await reader.click("Keep it on this computer")
                assert "from the cache" in reader.text
                assert not watermark(server)

        in_own_loop(upload_and_keep())
    for file in (ROOT / "fusedapp").rglob("[!.]*"):
        assert "__pycache__" in file.parts or (site / file.relative_to(ROOT)).exists()
    assert list(site.glob("fusedapp/ui/__pycache__/shell*"))
    assert (site / "fusedapp" / "py.typed").exists()

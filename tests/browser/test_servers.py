"""Each test here starts a server of its own."""

import shutil
import subprocess
import sys

import psutil
from playwright.sync_api import expect

from benchmarks.live_app import ROOT, serve
from benchmarks.session_client import Session, in_own_loop

HEADINGS = {
    "Air quality": "go with more benzene",
    "Simulation": "that we planted",
    "Monte Carlo": "over many simulations",
    "Your data": "Bring a CSV",
}


def listens_on(server):
    connections = psutil.Process(server.process.pid).net_connections()
    return {c.laddr.ip for c in connections if c.status == psutil.CONN_LISTEN}


async def watermark(server):
    """On another visitor's first chart."""
    async with Session(server.url, "", "") as session:
        await session.rerun()
        return session.chart["figure"]["watermark"]


def test_streamlit_run_with_a_deep_link_first_and_no_data(visit, air_file):
    command = [sys.executable, "-m", "streamlit", "run", "app.py", "--server.headless=true"]
    with serve([*command, "--server.port"]) as server:
        assert listens_on(server) <= {"127.0.0.1", "::1"}
        app = visit(f"{server.url}/simulation?v=1&g=8&p=1")
        assert [len(line) for line in app.profiles()] == [8] * 4

        app.click("Air quality", "link")
        app.sees("not measurements")
        app.sees("downloads are switched off")
        expect(app.page.get_by_role("button", name="Retry")).to_have_count(0)
        app.settle()
        assert "Synthetic data" in app.chart_text()
        app.tab("Data and downloads")
        for name in ("Segments (CSV)", "Settings (JSON)", "Report (HTML)", "SVG"):
            download = app.download(name)
            assert "synthetic" in download.suggested_filename
            assert "synthetic" in download.path().read_text("utf-8").lower()

        app.click("Upload the UCI file")
        app.page.get_by_test_id("stPopoverBody").locator("input").set_input_files(air_file)
        app.sees("357 days used")
        assert in_own_loop(watermark(server)) == "Synthetic data"
        app.click("Keep it on this computer")
        app.sees("from the cache")
        assert not in_own_loop(watermark(server))


def test_the_wheel_serves_every_page_and_keeps_uploads_off_the_disk(visit, air_file, tmp_path):
    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], check=True, capture_output=True)

    run("build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT)
    site = tmp_path / "site"
    run("pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    # Spare it the compiling.
    for cached in ROOT.glob("fusedapp/**/__pycache__/*.nb?"):
        shutil.copy(cached, site / cached.relative_to(ROOT))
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
        app = visit(f"{server.url}/learn")
        app.sees("Six short lessons")
        for title, words in HEADINGS.items():
            app.click(title, "link")
            app.sees(words)
        app.sees("The limits are 7 MB")
        temporary_files = server.log.read_text().count("TEMP")
        large = tmp_path / "large.csv"
        large.write_bytes(air_file.read_bytes() + b"\n" * 2**20)  # the web server would spill it
        app.upload(large)
        app.sees("days used")
        assert server.log.read_text().count("TEMP") == temporary_files
    assert list(site.glob("fusedapp/ui/__pycache__/shell*"))
    assert (site / "fusedapp" / "py.typed").exists()

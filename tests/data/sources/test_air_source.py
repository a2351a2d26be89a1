"""The real ucimlrepo client is used throughout, pointed at a server on this machine."""

import gzip
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import ucimlrepo.fetch

from fusedapp.data.shaping.air_quality import CREDIT, peak_hours
from fusedapp.data.sources import air_download, stand_in
from fusedapp.data.sources.air_source import air_source_from_upload, keep_upload, load_air_quality
from fusedapp.errors import InputError


@pytest.fixture(scope="module")
def air_csv():
    """Invented values in the repository's layout."""
    frame = stand_in.stand_in_table().frame.copy()
    stamps = frame.pop("Time")
    frame = frame.assign(Date=stamps.dt.strftime("%m/%d/%Y"), Time=stamps.dt.strftime("%T"))
    return frame.to_csv(index=False).encode()


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        if self.path.startswith("/api"):
            server.requests += 1
            about = {"name": "Air Quality", "data_url": f"{server.url}/data.csv"}
            about |= {"variables": [], "additional_info": None, "intro_paper": None}
            body = server.api or json.dumps({"status": 200, "data": about}).encode()
        else:
            body = server.data
        server.may_answer.wait()
        if body is None:
            self.send_error(503)
            return
        self.send_response(server.status)
        if body == "broken off":
            body = b"Date,Time"
            self.send_header("Content-Length", "1000")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *args):
        pass


@pytest.fixture
def uci(monkeypatch, air_csv):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Repository)
    server.url = f"http://127.0.0.1:{server.server_port}"
    server.status, server.api, server.data, server.requests = 200, None, air_csv, 0
    server.may_answer = threading.Event()
    server.may_answer.set()
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setattr(ucimlrepo.fetch, "API_BASE_URL", f"{server.url}/api")
    monkeypatch.setattr(air_download, "WAIT_SECONDS", 30)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("FUSEDAPP_OFFLINE")
    yield server
    server.may_answer.set()
    # A download must end while the client still points here.
    for thread in threading.enumerate():
        if thread.name == "air quality download":
            thread.join()
    server.shutdown()
    server.server_close()


def test_one_download_serves_every_thread_and_the_next_start(uci, monkeypatch):
    with ThreadPoolExecutor(8) as pool:
        sources = list(pool.map(lambda _: load_air_quality(), range(8)))
    assert {(s.origin, s.synthetic, s.problem) for s in sources} == {
        ("the UCI repository", False, None)
    }
    data = load_air_quality(retry=True).dataset()
    assert (data.X.shape, data.source, data.truth) == ((357, 24, 2), CREDIT, None)
    assert uci.requests == 1
    cache = air_download.cache_path()
    assert list(cache.parent.iterdir()) == [cache]

    monkeypatch.setenv("FUSEDAPP_OFFLINE", "1")
    assert load_air_quality().origin == "the cache"
    assert load_air_quality().dataset().fingerprint == data.fingerprint


@pytest.mark.parametrize(
    ("fault", "problem"),
    [
        ({"status": 502}, "answered with an error"),
        ({"api": b"<html>Maintenance</html>"}, "could not be read"),
        ({"api": b'{"status": 404}'}, "answered with an error"),
        ({"data": None}, "could not be reached"),
        ({"data": "broken off"}, "could not be reached"),
        ({"data": b"a,b\n1,2\n"}, "something other than"),
        ({"data": "half"}, "something other than"),
    ],
)
def test_a_bad_answer_gives_the_stand_in_until_a_retry(fault, problem, uci, air_csv):
    vars(uci).update({"data": air_csv[:200_000]} if fault.get("data") == "half" else fault)
    source = load_air_quality()
    assert (source.synthetic, source.pending) == (True, False)
    assert problem in source.problem
    assert not air_download.cache_path().exists()

    uci.status, uci.api, uci.data = 200, None, air_csv
    assert load_air_quality().synthetic
    assert uci.requests == 1
    assert not load_air_quality(retry=True).synthetic


def test_a_slow_answer_is_picked_up_later(uci, monkeypatch):
    monkeypatch.setattr(air_download, "WAIT_SECONDS", 0)
    uci.may_answer.clear()
    for retry in (False, True):
        source = load_air_quality(retry)
        assert (source.synthetic, source.pending) == (True, True)
    uci.may_answer.set()
    while (source := load_air_quality()).pending:
        time.sleep(0.02)
    assert (source.synthetic, uci.requests) == (False, 1)


def test_a_server_that_never_answers_times_out(uci, monkeypatch):
    monkeypatch.setattr(air_download, "WAIT_SECONDS", 0.1)
    monkeypatch.setattr(air_download, "TIMEOUT_SECONDS", 0.05)
    uci.may_answer.clear()
    source = load_air_quality()
    assert (source.synthetic, source.pending) == (True, False)
    assert "did not answer" in source.problem


def test_offline_never_downloads(uci, monkeypatch):
    monkeypatch.setenv("FUSEDAPP_OFFLINE", "1")
    assert "switched off" in load_air_quality(retry=True).problem
    assert uci.requests == 0


def test_a_corrupt_cache_is_replaced(uci, air_csv):
    cache = air_download.cache_path()
    cache.parent.mkdir()
    cache.write_bytes(gzip.compress(air_csv)[:-500])
    assert load_air_quality().origin == "the UCI repository"
    assert gzip.decompress(cache.read_bytes()).count(b"\n") == air_csv.count(b"\n")


def test_an_unwritable_cache_is_survived(uci):
    air_download.cache_path().parent.write_text("a file in the folder's place")
    assert load_air_quality().origin == "the UCI repository"


def test_a_local_copy_comes_first(uci, air_csv, tmp_path, monkeypatch):
    (tmp_path / "air.csv").write_bytes(air_csv)
    monkeypatch.setenv("FUSEDAPP_AIR_QUALITY", str(tmp_path / "air.csv"))
    assert (load_air_quality().origin, uci.requests) == ("a local copy", 0)


def test_a_bad_local_copy_is_reported_without_its_path(tmp_path, monkeypatch):
    monkeypatch.setenv("FUSEDAPP_AIR_QUALITY", str(tmp_path / "absent.csv"))
    problem = load_air_quality().problem
    assert "FUSEDAPP_AIR_QUALITY" in problem
    assert tmp_path.name not in problem


def test_an_upload_is_checked_and_kept_apart(air_csv, tmp_path):
    assert air_source_from_upload(air_csv, "air.csv").dataset("AH").variables == ("T", "AH")
    assert load_air_quality().synthetic
    assert not list(tmp_path.iterdir())
    with pytest.raises(InputError, match="not the UCI Air Quality file"):
        air_source_from_upload(b"a,b\n1,2\n", "other.csv")


def test_the_stand_in_is_marked_and_follows_its_truth():
    source = load_air_quality()
    data = source.dataset()
    assert (data.X.shape, len(data.left_out), data.synthetic) == ((357, 24, 2), 34, True)
    assert "Synthetic" in data.source
    changes = np.flatnonzero(np.diff(data.truth, axis=0).any(axis=1)) + 1
    assert tuple(changes) == stand_in.CHANGE_POINTS
    assert np.var(data.y - np.einsum("ijk,jk->i", data.X, data.truth)) < 0.1 * np.var(data.y)
    assert source.dataset("AH").truth is None
    assert source.dataset(aggregate="mean").truth is None
    assert source.dataset(covariates=["weekend"]).truth is not None


def test_peak_hours():
    source = load_air_quality()
    data = source.dataset(weekdays=[0, 5])
    benzene = source.dataset(weekdays=[0, 5], predictors="C6H6(GT)").X[:, :, 0]
    np.testing.assert_array_equal(peak_hours(source.table, data), benzene.argmax(axis=1))


@pytest.mark.parametrize("name", ["AirQualityUCI.csv", "AirQualityUCI.xlsx"])
def test_a_kept_upload_is_there_at_the_next_start(request, air_file, name):
    folder = (
        air_file.parent if name == air_file.name else request.getfixturevalue("shared") / "data"
    )
    content = (folder / name).read_bytes()
    assert load_air_quality().synthetic
    assert not load_air_quality().can_retry  # downloads are off
    keep_upload(content, name)
    kept, direct = load_air_quality().dataset(), air_source_from_upload(content, name).dataset()
    assert kept.index == direct.index
    np.testing.assert_allclose(kept.X, direct.X, rtol=1e-12)

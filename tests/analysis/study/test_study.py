import sqlite3
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

import pandas as pd
import psutil
import pytest
from distributed import Client, KilledWorker, LocalCluster

from fusedapp.analysis.study import replication, workers
from fusedapp.analysis.study.design import StudyDesign
from fusedapp.analysis.study.summary import published, read_summary, summarise
from fusedapp.analysis.study.workers import jobs_of
from fusedapp.cli import main
from fusedapp.model.estimator import TITLES

CELLS = ["--p", "1", "--g", "20", "60", "--segments", "2", "g/5", "--errors", "cauchy"]
DESIGN = [*CELLS, "--replications", "50", "--estimators", *TITLES]
FITS = 4 * 50 * 4


def arguments(folder, *more):
    return ["study", *DESIGN, "--out", str(folder), *more]


def stored_fits(folder):
    with suppress(sqlite3.Error), closing(sqlite3.connect(folder / "study.sqlite")) as db:
        return db.execute("SELECT count(*) FROM fits").fetchone()[0]
    return 0


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def results(folder):
    return pd.read_csv(folder / "replications.csv")


@contextmanager
def in_threads(_count):
    with ThreadPoolExecutor(1) as pool:
        yield pool, 1


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with patch.object(workers, "local_workers", in_threads):
        assert main(arguments(folder)) == 0
    assert len(results(folder)) == FITS
    return folder


def test_a_killed_run_resumes_to_the_same_results_with_other_workers(reference, tmp_path, capsys):
    command = [sys.executable, "-m", "fusedapp", *arguments(tmp_path, "--workers", "2")]
    first = subprocess.Popen(command)
    wait_until(lambda: stored_fits(tmp_path) > 0)
    children = psutil.Process(first.pid).children()
    first.kill()
    first.wait()
    kept = stored_fits(tmp_path)
    assert 0 < kept < FITS
    wait_until(lambda: not any(map(is_alive, children)))
    assert main(arguments(tmp_path, "--workers", "1")) == 0
    said = capsys.readouterr().err
    assert "left" in said and f"Ran {(FITS - kept) // 4} replications" in said
    pd.testing.assert_frame_equal(results(tmp_path), results(reference), check_exact=True)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def test_dask_with_a_worker_killed_equals_local(reference, tmp_path):
    """The one that is killed is a process. The scheduler and the other need not be."""
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with ExitStack() as stack:
        cluster = LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local)
        address = stack.enter_context(cluster).scheduler_address
        alone = ["--no-nanny", "--nthreads", "1", "--host", "127.0.0.1", "--no-dashboard"]
        command = ["-m", "dask", "worker", address, *alone, "--dashboard-address", "127.0.0.1:0"]
        doomed = subprocess.Popen([sys.executable, *command], stderr=subprocess.DEVNULL)
        stack.callback(doomed.wait)
        stack.callback(doomed.kill)
        client = stack.enter_context(Client(address, timeout=60))
        client.wait_for_workers(2, timeout=60)
        background = stack.enter_context(ThreadPoolExecutor(1))
        study = background.submit(main, arguments(tmp_path, "--scheduler", address))
        wait_until(lambda: stored_fits(tmp_path) > 0)
        assert all(client.processing().values())  # both hold work
        doomed.kill()
        assert stored_fits(tmp_path) < FITS
        assert study.result(timeout=120) == 0
    pd.testing.assert_frame_equal(results(tmp_path), results(reference), check_exact=True)


@patch.object(workers, "local_workers", in_threads)
def test_a_study_begun_with_the_earlier_detect_resumes_and_keeps_the_two_apart(tmp_path, capsys):
    study = ["study", *CELLS, "--replications", "3", "--out", str(tmp_path)]
    assert main(study) == 0
    fresh, old_summary = results(tmp_path), pd.read_csv(tmp_path / "summary.csv").assign(format=1)
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as db, db:
        db.execute("UPDATE study SET version = 1")
        db.execute("UPDATE fits SET mad = 99 WHERE estimator = 'detect'")
        db.execute("DELETE FROM fits WHERE replication = 2")
    assert main(study) == 0
    assert "8 results are kept as detect_v1" in capsys.readouterr().err
    rows = results(tmp_path).query("estimator != 'detect_v1'")
    pd.testing.assert_frame_equal(rows.reset_index(drop=True), fresh)
    summary = read_summary((tmp_path / "summary.csv").read_bytes()).groupby("estimator")
    assert summary.replications.max()[["detect", "detect_v1"]].tolist() == [3, 2]
    assert summary.mad.max()["detect"] < summary.mad.min()["detect_v1"] == 99
    assert main(study) == 0
    assert capsys.readouterr().err == ""

    opened = read_summary(old_summary.to_csv(index=False).encode())
    assert list(opened.estimator) == list(old_summary.estimator.replace("detect", "detect_v1"))


@patch.object(workers, "local_workers", in_threads)
def test_a_full_disk_keeps_what_is_done_and_resumes(reference, tmp_path, capsys, monkeypatch):
    connect = sqlite3.connect

    def cramped(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 16")
        return db

    with monkeypatch.context() as meanwhile:
        meanwhile.setattr(sqlite3, "connect", cramped)
        assert main(arguments(tmp_path)) == 2
    assert "disk is full. What is done is kept" in capsys.readouterr().err
    assert 0 < stored_fits(tmp_path) < FITS
    assert main(arguments(tmp_path)) == 0
    pd.testing.assert_frame_equal(results(tmp_path), results(reference), check_exact=True)


def test_a_task_that_outlives_its_dask_workers_ends_in_a_message(tmp_path, capsys, monkeypatch):
    def one_task_and_then(design, jobs, executor, in_flight):
        yield replication.replicate(design, jobs[:1])
        raise KilledWorker("replicate", SimpleNamespace(address="a worker"), 3)

    client = MagicMock(**{"nthreads.return_value": {}, "__exit__.return_value": False})
    monkeypatch.setattr("distributed.Client", lambda *_, **__: client)
    monkeypatch.setattr(workers, "run_jobs", one_task_and_then)
    assert main(arguments(tmp_path, "--scheduler", "mock")) == 1
    assert "may lack memory). Repeat the command to resume." in capsys.readouterr().err
    assert len(results(tmp_path)) == 4


def test_windows_gets_no_more_workers_than_it_takes(monkeypatch):
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(workers, "ProcessPoolExecutor", pool := MagicMock())
    with workers.local_workers(128):
        assert pool.call_args.args[0] == 61


def test_another_design_is_refused(reference, capsys):
    assert main(["study", *DESIGN, "--out", str(reference), "--seed", "1"]) == 2
    assert "seed was 0, now 1" in capsys.readouterr().err
    assert stored_fits(reference) == FITS


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--segments", "many"], "whole number or g/5"),
        (["--g", "5"], "do not fit in 5 groups"),
        (["--g", "9000"], "limit"),
        (["--estimators", "ridge"], "must be one of"),
        (["--replications", "0"], "at least 1"),
    ],
)
def test_bad_designs(tmp_path, capsys, flags, words):
    assert main(["study", "--out", str(tmp_path), *flags]) == 2
    assert words in capsys.readouterr().err


def test_the_summary_has_standard_errors_and_the_published_figures(reference):
    summary = read_summary((reference / "summary.csv").read_bytes())
    cell = "g == 20 and segments == '2' and estimator == 'fused_quantile'"
    values, row = results(reference).query(cell).overestimation, summary.query(cell).iloc[0]
    assert row.overestimation == pytest.approx(values.mean())
    assert row.overestimation_se == pytest.approx(values.std() / 50**0.5)
    paper = published().query(f"{cell} and p == 1 and errors == 'cauchy'").iloc[0]
    assert row.paper_overestimation == paper.paper_overestimation
    assert summary.query("g == 60").paper_mad.isna().all()


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2", b"\xff\x00\xfe", b"format\n1"])
def test_other_files_are_not_summaries(content):
    with pytest.raises(ValueError, match=r"summary\.csv"):
        read_summary(content)


def test_the_papers_design_and_tables(shared):
    assert len(StudyDesign().cells()) == 48
    theirs = pd.read_csv(shared / "reference" / "paper_tables.csv")
    assert published().paper_mad.tolist() == theirs.mad.tolist()


def test_a_failed_fit_is_counted(monkeypatch):
    design = StudyDesign(p=(1,), g=(20,), segments=("2",), errors=("normal",), replications=4)
    real, calls = replication.method, iter(range(99))

    def flaky(name, settings):
        if name == "detect" and next(calls) % 2:
            raise ArithmeticError("no luck")
        return real(name, settings)

    monkeypatch.setattr(replication, "method", flaky)
    summary = summarise(pd.DataFrame(replication.replicate(design, jobs_of(design))), design)
    assert summary.replications.tolist() == [4] * 5
    assert summary.failed.tolist() == [0, 0, 0, 0, 2]
    assert len(read_summary(summary.to_csv().encode())) == 5

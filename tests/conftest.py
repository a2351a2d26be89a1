import gc
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import fusedapp
from fusedapp import machine_code
from fusedapp.analysis.changes.posterior.compiling import SAMPLER
from fusedapp.data.sources.stand_in import stand_in_table
from fusedapp.solvers.native import SOLVER

os.environ["FUSEDAPP_OFFLINE"] = "1"
os.environ.pop("FUSEDAPP_AIR_QUALITY", None)
# The tests start some fifty processes. Each would compile the package anew, and let BLAS spin.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session", autouse=True)
def machine_code_on_demand():
    """A test waits for it when it first fits, samples or starts Python, and not before.

    Otherwise its first fits would be cvxpy's, and it would hear of the compiling.
    """

    def start_process(process, args, *rest, start=subprocess.Popen.__init__, **options):
        if any(word in str(args) for word in (Path(sys.executable).name, "fusedapp")):
            SOLVER.get()
            SAMPLER.get()
        start(process, args, *rest, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subprocess.Popen, "__init__", start_process)
        patch.setattr(machine_code, "_announce", lambda *_, **__: None)
        for code in (SOLVER, SAMPLER):
            patch.setattr(code, "start", lambda: None)
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference results beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data sets in ../shared/data")
    return SHARED


@pytest.fixture(scope="session")
def stand_in_file(tmp_path_factory):
    """Invented values, laid out like the UCI file."""
    frame = stand_in_table().frame.copy()
    stamps = frame.pop("Time")
    frame.insert(0, "Time", stamps.dt.strftime("%H.%M.%S"))
    frame.insert(0, "Date", stamps.dt.strftime("%d/%m/%Y"))
    file = tmp_path_factory.mktemp("stand_in") / "AirQualityUCI.csv"
    frame.to_csv(file, sep=";", decimal=",", index=False)
    return file


@pytest.fixture(scope="session")
def air_file(request):
    """The real file, or else the stand-in. A test of the real numbers also asks for `shared`."""
    real = SHARED / "data" / "AirQualityUCI.csv"
    return real if real.exists() else request.getfixturevalue("stand_in_file")


@pytest.fixture(scope="session")
def is_real(air_file):
    return air_file.is_relative_to(SHARED)


@pytest.fixture(scope="session")
def air(air_file):
    return fusedapp.read(air_file)


@pytest.fixture
def steps():
    """Clear changes at groups 4 and 8, in two variables."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(120, 12, 2))
    beta = np.repeat([[1.0, -1.0], [3.0, 0.0], [0.5, 2.0]], 4, axis=0)
    return X, 5 + np.einsum("ngp,gp->n", X, beta) + rng.normal(size=120)


@pytest.fixture(scope="session")
def finish():
    """Wait for a background job, as a page would. Gives its result, or else its failure."""

    def finish(job):
        while not job.is_done:
            job.want(finish)
            time.sleep(0.01)
        return job.failure or job.result

    return finish


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FUSEDAPP_CACHE", str(tmp_path / "cache"))


@pytest.fixture(autouse=True)
def own_main(monkeypatch):
    """AppTest leaves its script as __main__, which a study's workers would then run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


def pytest_collection_modifyitems(items):
    """Work is stolen from the end, so one worker keeps the browser tests and their one server."""
    items.sort(key=lambda item: item.path.parent.name != "browser")


def pytest_collection_finish():
    gc.freeze()  # or every full collection would search the libraries' objects again
    gc.set_threshold(50_000)  # and those that load later


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--no-skips"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report

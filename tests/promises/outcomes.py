"""What fusedapp gives for a folder of stored things. For the one in another checkout:

PYTHONPATH=CHECKOUT python tests/promises/outcomes.py FOLDER
"""

import io
import json
import runpy
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from benchmarks.live_app import serve
from benchmarks.session_client import Session, in_own_loop
from fusedapp.analysis.study import workers
from fusedapp.cli import main

STUDY = ["--p", "1", "2", "--g", "10", "--segments", "2", "--errors", "t", "--replications", "4"]
CACHE = "air-quality-v1.csv.gz"


def printed(folder, work):
    with chdir(folder), redirect_stdout(io.StringIO()) as output:
        work()
    return output.getvalue()


def program(folder):
    return json.loads(printed(folder, lambda: runpy.run_path("program.py")))


def settings(folder):
    flags = ["shop.csv", "--settings", "settings.json", "--json"]
    result = json.loads(printed(folder, lambda: main(["fit", *flags])))
    for fit in result["estimators"].values():
        fit["gap"], fit["solver"] = fit["gap"] < 1e-7, type(fit["solver"]).__name__
    return result | {key: type(result[key]).__name__ for key in ("notes", "warnings")}


def study(folder):
    with tempfile.TemporaryDirectory() as out, ThreadPoolExecutor(1) as pool:
        shutil.copy(folder / "study.sqlite", out)
        # Processes would add only the time to start them, and have tests of their own.
        with mock.patch.object(workers, "local_workers", lambda _: nullcontext((pool, 2))):
            printed(folder, lambda: main(["study", *STUDY, "--out", out]))
        rows = pd.read_csv(Path(out, "replications.csv"))
    # detect has had another method since 84a73d1, so of that study only its stored results stand.
    if folder.name == "84a73d1":
        stored = "detect_v1" if (rows.estimator == "detect_v1").any() else "detect"
        rows = rows[~rows.estimator.str.startswith("detect") | (rows.estimator == stored)]
        rows = rows[(rows.estimator != stored) | (rows.replication < 2)].replace(stored, "detect")
    columns = ["med", "mad", "recovery", "overestimation", "exact"]
    return {f"{r.p} {r.replication} {r.estimator}": r[columns].tolist() for _, r in rows.iterrows()}


@contextmanager
def app_with_the_cache_of(folder):
    with tempfile.TemporaryDirectory() as cache:
        shutil.copy(folder / CACHE, cache)
        with serve(env={"FUSEDAPP_CACHE": cache}) as server:
            yield server.url


def links(folder, url):
    async def opened(link):
        address = urlsplit(link)
        async with Session(url, address.path.strip("/"), address.query) as session:
            await session.rerun()
        figure = session.chart.get("figure", {"panels": []})
        return {
            # "step" only marks a place in this session's history.
            "link": {k: v for k, v in parse_qsl(session.query) if k != "step"},
            "watermark": figure.get("watermark"),
            "panels": [
                {k: panel.get(k) for k in ("starts", "values")} for panel in figure["panels"]
            ],
        }

    return {link: in_own_loop(opened(link)) for link in (folder / "links.txt").read_text().split()}


KINDS = {kind.__name__: kind for kind in (program, settings, study)}

if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    with app_with_the_cache_of(folder) as url:
        gave = {name: kind(folder) for name, kind in KINDS.items()} | {"links": links(folder, url)}
    print(json.dumps(gave))

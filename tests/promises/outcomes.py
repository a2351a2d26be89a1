"""What the fusedapp in a checkout gives for a folder of stored things.

python -m tests.promises.outcomes FOLDER CHECKOUT
"""

import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from benchmarks.live_app import serve
from benchmarks.session_client import Session, in_own_loop

STUDY = ["--p", "1", "2", "--g", "10", "--segments", "2", "--errors", "t", "--replications", "4"]


def python(folder, checkout, *arguments):
    env = os.environ | {"PYTHONPATH": str(checkout), "FUSEDAPP_OFFLINE": "1"}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=env, check=True, capture_output=True).stdout


def program(folder, checkout):
    return json.loads(python(folder, checkout, "program.py"))


def settings(folder, checkout):
    flags = ["shop.csv", "--settings", "settings.json", "--json"]
    result = json.loads(python(folder, checkout, "-m", "fusedapp", "fit", *flags))
    for fit in result["estimators"].values():
        fit["gap"], fit["solver"] = fit["gap"] < 1e-7, type(fit["solver"]).__name__
    return result | {key: type(result[key]).__name__ for key in ("notes", "warnings")}


def study(folder, checkout):
    with tempfile.TemporaryDirectory() as out:
        shutil.copy(folder / "study.sqlite", out)
        python(folder, checkout, "-m", "fusedapp", "study", *STUDY, "--workers", 1, "--out", out)
        rows = pd.read_csv(io.BytesIO(Path(out, "replications.csv").read_bytes()))
    # detect has had another method since 84a73d1, so of that study only its stored results stand.
    if folder.name == "84a73d1":
        stored = "detect_v1" if (rows.estimator == "detect_v1").any() else "detect"
        rows = rows[~rows.estimator.str.startswith("detect") | (rows.estimator == stored)]
        rows = rows[(rows.estimator != stored) | (rows.replication < 2)].replace(stored, "detect")
    columns = ["med", "mad", "recovery", "overestimation", "exact"]
    return {f"{r.p} {r.replication} {r.estimator}": r[columns].tolist() for _, r in rows.iterrows()}


def links(folder, checkout):
    """The air data come from the stored cache."""

    async def opened(url, link):
        address = urlsplit(link)
        async with Session(url, address.path.strip("/"), address.query) as session:
            await session.rerun()
        figure = session.chart.get("figure", {"panels": []})
        return {
            "link": dict(parse_qsl(session.query)),
            "watermark": figure.get("watermark"),
            "panels": [
                {k: panel.get(k) for k in ("starts", "values")} for panel in figure["panels"]
            ],
        }

    with tempfile.TemporaryDirectory() as cache:
        shutil.copy(folder / "air-quality-v1.csv.gz", cache)
        env = {"PYTHONPATH": str(checkout), "FUSEDAPP_CACHE": cache}
        with serve(env=env, cwd=checkout) as server:
            stored = (folder / "links.txt").read_text().split()
            return {link: in_own_loop(opened(server.url, link)) for link in stored}


KINDS = {kind.__name__: kind for kind in (program, settings, study, links)}

if __name__ == "__main__":
    paths = [Path(argument).resolve() for argument in sys.argv[1:]]
    print(json.dumps({name: kind(*paths) for name, kind in KINDS.items()}))

"""The processor time of `evidence`, and of the whole command on Chicago's deaths."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

import fusedapp
from benchmarks.release import checkout
from benchmarks.trust.answers import cell, on_both, other_commit
from benchmarks.trust.planting import FILES, data_folder, real
from benchmarks.wide import spectra

# Each side times itself, so that sending the data does not count.
_TIMED = """(lambda now: -now() + (fusedapp.evidence(X, y, seed=seed, **options), now())[1])(
    __import__("time").process_time
)"""
_CHICAGO = "-x temp -y death --lags 0-21 --covariate trend --covariate weekday"


def _row(label: str, seconds: Any) -> None:
    faster = "".join(f" {other / seconds[0]:.1f} times as fast |" for other in seconds[1:])
    print(f"| {label} | {cell(seconds)} |{faster}", flush=True)


def _command_seconds(folder: Path, *arguments: str) -> float:
    before = os.times()
    subprocess.run(
        [sys.executable, "-m", "fusedapp", "fit", *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        check=True,
    )
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def report(seeds: range) -> None:
    """The mean over seeds, since the chains' length depends on them. Large problems get one."""
    file = data_folder() / "chicago_nmmaps.csv"
    chicago = fusedapp.read(file, "temp", "death", lags=(0, 21), covariates=["trend", "weekday"])
    problems: dict[str, Any] = {
        name: (real(name).X, real(name).y, {"time_ordered": real(name).time_ordered}, seeds)
        for name in FILES
    }
    problems["250 spectra of 1,762 bands"] = *spectra(250, 1762), {}, seeds[:1]
    problems["Chicago"] = chicago.X, chicago.y, {"covariates": chicago.covariates}, seeds[:1]
    print("| data | seconds |")
    for name, (X, y, options, used) in problems.items():
        _row(name, np.mean([on_both(_TIMED, X=X, y=y, options=options, seed=s) for s in used], 0))
    folders = [Path(__file__).parents[2], *map(checkout, filter(None, [other_commit()]))]
    for extra in ("", " --log-response"):
        arguments = [str(file), *(_CHICAGO + extra).split()]
        _row(f"the command{extra}", [_command_seconds(folder, *arguments) for folder in folders])

"""Whole spectra, and the small fits that must not pay for them, against the baseline commit.

python -m benchmarks.wide

Set FUSEDAPP_AIR_QUALITY to the UCI file. For the adelie rows, set ADELIE_PYTHON to a Python
that has that package.
"""

import os
import resource
import statistics
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

import fusedapp
from benchmarks.release import in_baseline
from fusedapp.arrays import Floats
from fusedapp.solvers.native import compiled

# Both sides time themselves, so that sending the data does not count.
_TIMED = "(lambda t: (t(), {}, t()))(__import__('time').perf_counter)[::2]"
_FOUR = (
    "[fusedapp.fit(X, y, loss, adaptive=a).gap for loss in ('squared', 'quantile') "
    "for a in (False, True) for _ in range(10)]"
)
_STUDY = (
    "(lambda s: s.replication.replicate(d := s.design.StudyDesign(p=(1,), estimators=names), "
    "[(cell, k) for cell in d.cells() for k in range(2)]))"
    "(__import__('fusedapp.analysis.study.replication').analysis.study)"
)


def spectra(n: int, g: int, p: int = 1, seed: int = 0) -> tuple[Floats, Floats]:
    """Smooth curves with a little instrument noise, and a response with four steps."""
    rng = np.random.default_rng(seed)
    X = gaussian_filter1d(rng.normal(size=(n, g, p)), g / 100, axis=1)
    X = X / X.std() + rng.normal(size=(n, 1, p)) + 0.01 * rng.normal(size=(n, g, p))
    beta = np.repeat(rng.normal(size=(5, p)), -(-g // 5), axis=0)[:g]
    signal = np.einsum("ngp,gp->n", X, beta)
    return X, signal / signal.std() + 0.1 * rng.normal(size=n)


def spectra_file(n: int, g: int) -> bytes:
    X, y = spectra(n, g)
    frame = pd.DataFrame(X[:, :, 0], columns=[f"{350 + j} nm" for j in range(g)]).assign(protein=y)
    return frame.to_csv(index=False, float_format="%.5f").encode()


def _ours(expression: str, **names: Any) -> Any:
    return eval(expression, {"fusedapp": fusedapp, **names})


def _compare(work: str, expression: str, repeats: int, **names: Any) -> None:
    times: list[list[float]] = [[], []]
    for _ in range(repeats):
        for side, samples in zip((in_baseline, _ours), times, strict=True):
            started, ended = side(_TIMED.format(expression), **names)
            samples.append(ended - started)
    before, now = map(statistics.median, times)
    print(f"{work}: {before * 1e3:,.1f} → {now * 1e3:,.1f} ms, {before / now:.2f}×", flush=True)


def _against_the_baseline() -> None:
    air = fusedapp.air_quality()
    in_baseline(_FOUR, X=air.X, y=air.y)  # compiles
    _compare("air, ten times the four fits", _FOUR, 101, X=air.X, y=air.y)
    four = ("fused_ls", "adaptive_ls", "fused_quantile", "adaptive_quantile")
    _compare("study at p = 1, the four", _STUDY, 5, names=four)
    _compare("study at p = 1, with detect", _STUDY, 3, names=(*four, "detect"))
    X, y = spectra(150, 2000)
    for loss in ("squared", "quantile"):
        lam = fusedapp.path(X, y, loss, lams=1).lam_max / 30
        _compare(
            f"one {loss} fit", "fusedapp.fit(X, y, loss, lam)", 3, X=X, y=y, loss=loss, lam=lam
        )
        _compare(f"a {loss} path", "fusedapp.path(X, y, loss)", 1, X=X, y=y, loss=loss)


def _tuned() -> None:
    for g in (2000, 20_000):
        X, y = spectra(200, g)
        times = []
        for _ in range(3):
            started = time.perf_counter()
            fusedapp.fit(X, y, "quantile", "tuned", adaptive=True)
            times.append(time.perf_counter() - started)
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"tuned, g = {g:,}: {statistics.median(times):.2f} s, peak {megabytes} MB")


def _other_work() -> None:
    X, y = spectra(150, 2000)
    dense = np.random.default_rng(0).normal(size=(1000, 2000, 10))
    for work, expression in (
        ("detect", "fusedapp.detect(X, y)"),
        ("evidence", "fusedapp.evidence(X, y)"),
        ("the second penalty", "fusedapp.fit(X, y, lam=1, sparse_lam=0.01)"),
        ("too dense, squared", "fusedapp.fit(dense, dense[::-1, 0, 0], lam=1e-4)"),
        ("too dense, quantile", "fusedapp.fit(dense, dense[::-1, 0, 0], 'quantile', 1e-4)"),
    ):
        started, outcome = time.perf_counter(), "refused"
        with suppress(fusedapp.InputError):
            outcome = repr(_ours(expression, X=X, y=y, dense=dense))
        print(f"{work}: {time.perf_counter() - started:.2f} s, {outcome}", flush=True)


def _beside_adelie(python: str) -> None:
    """On the jumps, with the level and the intercept projected out beforehand and untimed."""
    X, y = spectra(150, 2000)
    started = time.perf_counter()
    path = fusedapp.path(X, y)
    print(f"our least squares path: {time.perf_counter() - started:.2f} s", flush=True)
    columns = X[:, ::-1, 0].cumsum(axis=1)[:, ::-1]
    basis = np.linalg.qr(np.column_stack([np.ones(len(y)), columns[:, 0]]))[0]
    A, b = (part - basis @ (basis.T @ part) for part in (columns[:, 1:], y))
    optima = np.array([fit.objective for fit in path.fits])
    with tempfile.TemporaryDirectory() as folder:
        np.savez(file := Path(folder, "path.npz"), A=A, b=b, lams=path.lams, optima=optima)
        subprocess.run([python, Path(__file__).with_name("adelie_path.py"), file], check=True)


def main() -> None:
    compiled()
    _tuned()
    _other_work()
    _against_the_baseline()
    if python := os.environ.get("ADELIE_PYTHON"):
        _beside_adelie(python)


if __name__ == "__main__":
    main()

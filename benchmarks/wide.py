"""Whole spectra: fits, paths and the evidence.

python -m benchmarks.wide

For the adelie rows, set ADELIE_PYTHON to a Python that has that package.
"""

import os
import resource
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

import fusedapp
from fusedapp.analysis.study.design import StudyDesign
from fusedapp.analysis.study.replication import replicate
from fusedapp.analysis.study.workers import jobs_of
from fusedapp.arrays import Floats
from fusedapp.model.estimator import ALL_TITLES, TITLES
from fusedapp.solvers.native import compiled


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


def _time(work: str, compute: Callable[[], object], repeats: int = 3) -> None:
    times, outcome = [], ", refused"
    for _ in range(repeats):
        started = time.perf_counter()
        with suppress(fusedapp.InputError):
            compute()
            outcome = ""
        times.append(time.perf_counter() - started)
    print(f"{work}: {statistics.median(times):.3f} s{outcome}", flush=True)


def _tuned() -> None:
    for g in (2000, 20_000):
        X, y = spectra(200, g)
        _time(f"tuned, g = {g:,}", partial(fusedapp.fit, X, y, "quantile", "tuned", adaptive=True))
        print(f"  peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


def _other_work() -> None:
    X, y = spectra(150, 2000)
    dense = np.random.default_rng(0).normal(size=(1000, 2000, 10))
    for loss in ("squared", "quantile"):
        lam = fusedapp.path(X, y, loss, lams=1).lam_max / 30
        _time(f"one {loss} fit", partial(fusedapp.fit, X, y, loss, lam))
        _time(f"a {loss} path", partial(fusedapp.path, X, y, loss))
        _time(f"too dense, {loss}", partial(fusedapp.fit, dense, dense[::-1, 0, 0], loss, 1e-4), 1)
    _time("detect", partial(fusedapp.detect, X, y))
    _time("evidence", partial(fusedapp.evidence, X, y))
    _time("the second penalty", partial(fusedapp.fit, X, y, lam=1, sparse_lam=0.01))
    for work, names in (("the four", TITLES), ("with detect", ALL_TITLES)):
        design = StudyDesign(p=(1,), estimators=tuple(names), replications=2)
        _time(f"study at p = 1, {work}", partial(replicate, design, jobs_of(design)))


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
    if python := os.environ.get("ADELIE_PYTHON"):
        _beside_adelie(python)


if __name__ == "__main__":
    main()

"""The first fit after installing, and a Numba that fails. Each needs a new process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import fusedapp
from fusedapp import jit
from fusedapp.solvers.native import compiler

FIT = """
import fusedapp, numpy as np
X = np.random.default_rng(0).normal(size=(50, 8))
y = X[:, 4:].sum(axis=1) + X[::-1, 0] / 10
fit = fusedapp.fit(X, y, "quantile", 0.1)
assert fit.certified and 4 in fit.change_points
"""
# The compiling process is handed its result, as the same program made it for these tests.
HAND_OVER = """
import os, pathlib, shutil, sys, time
if "fusedapp.precompile" in sys.orig_argv:
    while not pathlib.Path(__file__).with_name("go").exists():
        time.sleep(0.02)
    (folder,) = pathlib.Path(os.environ["NUMBA_CACHE_DIR"]).glob("native*")
    for file in pathlib.Path({!r}).glob("*.nb?"):
        shutil.copy(file, folder)
    os._exit(0)
"""
THEN_LARGE = """
import multiprocessing
from fusedapp import jit, machine_code
del jit._WholeCompiler.library, jit._PartCompiler.library  # so this process cannot compile

def large():
    return fusedapp.fit(np.tile(X, (300, 1)), np.tile(y, 300)).solver

def let_it_finish(*arguments, **options):
    announce(*arguments, **options)
    open("go", "w").close()

announce, machine_code._announce = machine_code._announce, let_it_finish
with multiprocessing.get_context("fork").Pool(1) as pool:  # forked in mid-compile
    print(fit.solver, large(), pool.apply(large), fusedapp.fit(X, y).solver)
"""


@pytest.fixture
def run(tmp_path):
    def run(code):
        # This checkout, and not another that happens to be installed.
        paths = os.pathsep.join(map(str, [tmp_path, Path(fusedapp.__file__).parents[1]]))
        env = os.environ | {"NUMBA_CACHE_DIR": "a/relative/folder", "PYTHONPATH": paths}
        command = [sys.executable, "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=env, capture_output=True, text=True, timeout=200
        )
        assert done.returncode == 0, done.stderr
        return done

    return run


@pytest.mark.skipif(sys.platform == "win32", reason="forks")
def test_a_small_first_fit_does_not_wait_a_large_one_says_why_and_a_pool_goes_on(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(HAND_OVER.format(str(compiler._unit().folder)))
    done = run(FIT + THEN_LARGE)
    assert done.stdout == "cvxpy native native native\n"
    assert done.stderr.count("compiling the solver") == 1


def test_without_a_numba_that_works_cvxpy_goes_on(run):
    done = run(
        "import sys; sys.modules['llvmlite'] = None"
        + FIT
        + "print(fit.solver, fusedapp.evidence(X, y).windows[0].first)"
    )
    assert done.stdout == "cvxpy 4\n"
    assert "Numba cannot compile here" in done.stderr


def test_compiling_needs_only_what_the_makefile_installs_first(run):
    done = run(
        "import sys; from fusedapp import precompile\n"
        "precompile.SOLVER._describe(), precompile.SAMPLER._describe()\n"
        "print(*sys.modules)"
    )
    later = {"charset_normalizer", "cvxpy", "jinja2", "pandas", "platformdirs", "plotly", "pyarrow"}
    later |= {"python_calamine", "rdata", "sklearn", "streamlit", "ucimlrepo", "xlrd"}
    # NumPy and Numba take these two if they are there.
    assert later & set(done.stdout.split()) <= {"charset_normalizer", "jinja2"}


def test_numba_still_lets_the_whole_be_optimised_once():
    assert jit.CAN_OPTIMISE_ONCE, "compiling takes twice as long"

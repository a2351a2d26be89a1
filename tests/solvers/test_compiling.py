"""The first fit after installing, and a Numba that fails. Each needs a new process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from fusedapp.solvers import native

FIT = """
import fusedapp, numpy as np
from fusedapp.solvers import native
X = np.random.default_rng(0).normal(size=(50, 8))
y = X[:, 4:].sum(axis=1)
fit = fusedapp.fit(X, y + X[::-1, 0] / 10, "quantile", 0.1)
assert fit.certified and 4 in fit.change_points
"""
# The compiling process is handed its result, as the same program made it for these tests.
HAND_OVER = f"""
import pathlib, shutil, sys, time
if "fusedapp.precompile" in sys.orig_argv:
    while not pathlib.Path(__file__).with_name("go").exists():
        time.sleep(0.05)
    time.sleep(1)
    (folder,) = pathlib.Path(__file__).parent.glob("numba/native*")
    for file in pathlib.Path({str(Path(native.__file__).parent)!r}).glob("__pycache__/*.nb?"):
        shutil.copy(file, folder)
"""
DOUBLE = """
from fusedapp.jit import cached_jit
def double(x):
    return 2 * x
print(cached_jit(double, (1.0,), "compiling")(21.0))
"""


@pytest.fixture
def run(tmp_path):
    def run(code):
        script = tmp_path / "script.py"
        if not script.exists() or script.read_text() != code:
            script.write_text(code)
        # This checkout, and not another that happens to be installed.
        paths = os.pathsep.join(map(str, [tmp_path, Path(native.__file__).parents[3]]))
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "numba"), "PYTHONPATH": paths}
        done = subprocess.run(
            [sys.executable, script], env=env, capture_output=True, text=True, timeout=200
        )
        assert done.returncode == 0, done.stderr
        return done

    return run


def test_a_small_first_fit_does_not_wait_and_a_large_one_says_why_it_does(run, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(HAND_OVER)
    first = run(
        FIT
        + "print(native.is_compiling(), flush=True)\n"
        + f"open({str(tmp_path / 'go')!r}, 'w').close()\n"
        + "assert fusedapp.fit(np.tile(X, (300, 1)), np.tile(y, 300)).solver == 'native'"
    )
    assert first.stdout == "True\n"
    assert first.stderr.count("compiling the solver") == 1
    later = run(FIT + "print(native.is_preparing(), fit.solver)")
    assert (later.stdout, later.stderr) == ("False native\n", "")


@pytest.mark.parametrize("ending", ["nbc", "nbi"])
def test_a_cache_file_that_was_cut_short_is_made_again(run, tmp_path, ending):
    run(DOUBLE)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:40])
    assert run(DOUBLE).stdout == "42.0\n"
    assert run(DOUBLE).stderr == ""


def test_with_nowhere_to_cache_the_machine_code(run):
    nowhere = "import numba.core.caching as c; c.CacheImpl._locator_classes = []"
    assert run(nowhere + DOUBLE).stdout == "42.0\n"


def test_without_a_numba_that_works_cvxpy_goes_on(run):
    done = run(
        "import sys; sys.modules['llvmlite'] = None"
        + FIT
        + "print(fit.solver, fusedapp.evidence(X, y + X[::-1, 0] / 10).windows[0].first)"
    )
    assert done.stdout == "cvxpy 4\n"
    assert "Numba cannot compile here" in done.stderr

import os
import signal
import subprocess
import sys
from functools import partial

import pandas as pd

from benchmarks.wide import spectra

FIT = [sys.executable, "-m", "fusedapp", "fit"]


def test_a_terminal_sees_progress_and_ctrl_c_ends_the_work(tmp_path):
    X, y = spectra(400, 600)
    pd.DataFrame(X[:, :, 0]).add_prefix("x").assign(y=y).to_parquet(tmp_path / "a")
    screen, terminal = os.openpty()
    command = [*FIT, tmp_path / "a", "-y", "y", "--validate", "--lam", "auto"]
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    hear = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=terminal, preexec_fn=hear
    ) as process:
        os.close(terminal)
        seen = b""
        while b"%" not in seen:
            seen += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[0], process.returncode) == (b"", 130)
    os.close(screen)
    assert "Fitting… " in seen.decode(errors="replace")


def test_a_pipe_gets_greek_whatever_its_code_page_and_no_progress(stand_in_file):
    done = subprocess.run(
        [*FIT, stand_in_file, "--no-evidence", "--tau", "0.99"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert "β T" in done.stdout.decode()
    assert done.stderr.decode().startswith("Warning: At τ = 0.99")

"""Call an earlier commit of fusedapp, in a process of its own."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

_SERVE = """
import pickle, sys
import fusedapp
while sys.stdin.buffer.peek(1):
    expression, names = pickle.load(sys.stdin.buffer)
    pickle.dump(eval(expression, {"fusedapp": fusedapp, **names}), sys.stdout.buffer)
    sys.stdout.flush()
"""


def checkout(commit: str) -> Path:
    """Kept between runs, with the machine code that it compiles."""
    root = Path(__file__).parents[1]
    folder = root / "build" / commit
    if not folder.exists():
        folder.parent.mkdir(exist_ok=True)
        archive = subprocess.run(
            ["git", "archive", commit], cwd=root, capture_output=True, check=True
        )
        partial = Path(tempfile.mkdtemp(dir=folder.parent))
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(partial, filter="data")
        partial.rename(folder)
    return folder


@cache
def _server(commit: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-c", _SERVE],
        cwd=checkout(commit),
        env=os.environ | {"PYTHONPATH": str(checkout(commit))},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )


def in_commit(commit: str, expression: str, /, **names: Any) -> Any:
    """The value of an expression in which `fusedapp` is that commit's. Keep it to plain data."""
    server = _server(commit)
    assert server.stdin
    assert server.stdout
    pickle.dump((expression, names), server.stdin)
    server.stdin.flush()
    return pickle.load(server.stdout)

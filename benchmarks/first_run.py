"""What a stranger waits for, with nothing compiled, and the same once it is.

python -m benchmarks.first_run pip [--turns 3]
python -m benchmarks.first_run make [--turns 3] [--beside COMMIT]

`pip` runs this checkout with an empty cache, as after a plain install. `make` takes a copy of
HEAD, and of COMMIT in turn, through `make run`. Set FUSEDAPP_AIR_QUALITY to the UCI file.
"""

import argparse
import os
import shutil
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from playwright.sync_api import Browser

from benchmarks.live_app import FUSEDAPP, PROFILES, ROOT, chromium, free_port

Seconds = dict[str, float]

_FIT = "import fusedapp; data = fusedapp.simulate(); fusedapp.fit(data.X, data.y, 'quantile')"
_HEADLINE = ".fused-headline[aria-busy=false]"
_PATIENCE_MS = 900_000
# As a stranger has it.
_UNSET = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "NUMBA_CACHE_DIR")
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name not in _UNSET}


def _family(process: psutil.Process) -> list[psutil.Process]:
    return [process, *process.children(recursive=True)]


@contextmanager
def _running(
    command: Sequence[str], folder: Path, env: Mapping[str, str]
) -> Iterator[psutil.Popen]:
    quiet = subprocess.DEVNULL
    process = psutil.Popen(command, cwd=folder, env=env, stdout=quiet, stderr=quiet)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in _family(process):
                member.kill()
        process.wait()


def _processor_seconds(process: psutil.Process) -> float:
    return sum(sum(member.cpu_times()[:4]) for member in _family(process))


def _listens(port: int) -> bool:
    with suppress(OSError), socket.create_connection(("localhost", port)):
        return True
    return False


def visit(
    browser: Browser, command: Sequence[str], folder: Path, env: Mapping[str, str]
) -> Seconds:
    """`command` serves the app on the port that replaces PORT, and is visited once it is up."""
    port, started = free_port(), time.monotonic()
    command = [word.replace("PORT", str(port)) for word in command]
    with _running(command, folder, env) as server, browser.new_page() as page:
        while not _listens(port):
            assert server.poll() is None, f"{command} has ended"
            time.sleep(0.1)
        up = time.monotonic()
        page.goto(f"http://localhost:{port}", timeout=_PATIENCE_MS)
        page.wait_for_selector(PROFILES, timeout=_PATIENCE_MS)
        chart = time.monotonic()
        page.wait_for_selector(_HEADLINE, timeout=_PATIENCE_MS)
        headline = time.monotonic()
        return {
            "command to server": up - started,
            "visit to chart": chart - up,
            "visit to headline": headline - up,
            "command to headline": headline - started,
            "the same in processor time, without the browser": _processor_seconds(server),
        }


def script(arguments: Sequence[str], env: Mapping[str, str]) -> Seconds:
    started, before = time.monotonic(), sum(os.times()[2:4])
    with tempfile.TemporaryFile() as output:
        subprocess.run([sys.executable, *arguments], cwd=ROOT, env=env, stdout=output, check=True)
    return {"time": time.monotonic() - started, "own processor time": sum(os.times()[2:4]) - before}


def after_pip(browser: Browser) -> Iterator[tuple[str, Seconds, Seconds]]:
    command = ("-m", "fusedapp", "fit", os.environ["FUSEDAPP_AIR_QUALITY"])
    for name, arguments in {"the app": (), "fusedapp fit": command, "fit()": ("-c", _FIT)}.items():
        with tempfile.TemporaryDirectory() as cache:
            env, runs = _ENVIRONMENT | {"NUMBA_CACHE_DIR": cache}, []
            for _ in range(2):
                if arguments:
                    runs.append(script(arguments, env))
                    script(("-m", "fusedapp.precompile", "solver"), env)  # until it is there
                else:
                    runs.append(visit(browser, [*FUSEDAPP, "PORT"], ROOT, env))
            yield name, runs[0], runs[1]


def after_make(browser: Browser, commits: list[str]) -> Iterator[tuple[str, Seconds, Seconds]]:
    for commit in commits:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name, "clone")
            subprocess.run(["git", "archive", "-o", f"{folder}.tar", commit], cwd=ROOT, check=True)
            shutil.unpack_archive(f"{folder}.tar", folder)
            command = ["make", "run", "ARGS=--no-browser --port PORT"]
            first, later = (visit(browser, command, folder, _ENVIRONMENT) for _ in range(2))
            yield commit, first, later


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("way", choices=("pip", "make"))
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--beside", metavar="COMMIT", nargs="*", default=[])
    args = parser.parse_args()
    pairs = defaultdict(list)
    with chromium() as browser:
        for _ in range(args.turns):
            commits = ["HEAD", *args.beside]
            runs = after_pip(browser) if args.way == "pip" else after_make(browser, commits)
            for name, first, later in runs:
                for what in first:
                    pairs[f"{name}: {what}"].append((first[what], later[what]))
    print("| median of | first | later | ratio |")
    for name, times in pairs.items():
        cold, warm = map(statistics.median, zip(*times, strict=True))
        print(f"| {name} | {cold:.1f} s | {warm:.1f} s | {cold / warm:.1f}× |")


if __name__ == "__main__":
    main()

"""Spread replications over local processes or a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager, suppress
from itertools import islice
from multiprocessing.connection import Connection

from fusedapp.analysis.study.design import StudyDesign
from fusedapp.analysis.study.replication import Job, Row, replicate
from fusedapp.errors import InputError
from fusedapp.solvers.native import compiled

# Coefficients per task: about half a second, which is all that a kill can cost a worker.
_TASK_SIZE = 600
_MOST_ON_WINDOWS = 61  # that a process pool takes


def jobs_of(design: StudyDesign) -> list[Job]:
    """Round by round, so that partial results cover every cell and time left is predictable."""
    cells = design.cells()
    return [(cell, number) for number in range(design.replications) for cell in cells]


def run_jobs(
    design: StudyDesign, jobs: list[Job], executor: Executor, in_flight: int
) -> Iterator[list[Row]]:
    """Each task's rows, as it finishes."""
    tasks = _tasks(jobs)
    running: set[Future[list[Row]]] = set()
    while True:
        for task in islice(tasks, in_flight - len(running)):
            running.add(executor.submit(replicate, design, task))
        if not running:
            return
        finished, running = wait(running, return_when=FIRST_COMPLETED)
        for future in finished:
            yield future.result()


def _tasks(jobs: list[Job]) -> Iterator[list[Job]]:
    task, size = [], 0
    for job in jobs:
        task.append(job)
        size += job[0].g * job[0].p
        if size >= _TASK_SIZE:
            yield task
            task, size = [], 0
    if task:
        yield task


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(count: int) -> Iterator[tuple[Executor, int]]:
    """(an executor, how many tasks keep it busy)"""
    compiled()  # once here, so that the workers find it cached
    count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
    context = multiprocessing.get_context("spawn")
    theirs, lifeline = context.Pipe(duplex=False)
    with ProcessPoolExecutor(count, context, _follow_parent, (theirs,)) as pool, theirs, lifeline:
        yield pool, 2 * count


def _follow_parent(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and end in mid-fit when it lets go of its end, or is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def dask_workers(address: str) -> Iterator[tuple[Executor, int]]:
    """The scheduler itself runs again whatever a lost worker held."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. Install it with: pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    with client:
        # Enough tasks to feed workers that join later, too.
        in_flight = max(256, 4 * sum(client.nthreads().values()))
        try:
            yield client.get_executor(pure=False), in_flight
        except KilledWorker:
            raise BrokenExecutor(
                "one task outlived too many of them; they may lack memory"
            ) from None

"""`fusedapp study`: run the Monte Carlo study, or carry on with it."""

import argparse
import sys
import time
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing
from dataclasses import fields
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from fusedapp.analysis.study import workers
from fusedapp.analysis.study.design import OLD_DETECT, StudyDesign
from fusedapp.errors import InputError
from fusedapp.model import checks

if TYPE_CHECKING:
    from fusedapp.analysis.study.store import Store


def configure(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Run every combination of the listed values; by default, the paper's 48 cells. "
        "Repeat the command to resume."
    )
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("--out", type=Path, default=Path("study"), metavar="FOLDER", help="default: study")
    add("--workers", type=int, metavar="N", help="local processes (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler instead")
    add = parser.add_argument_group("design").add_argument
    for name, kind, words in (
        ("p", int, "variables in a group"),
        ("g", int, "groups"),
        ("n", int, "observations (default: g·p)"),
        ("segments", str, "numbers of segments, or g/5"),
        ("errors", str, "normal, cauchy, t or skewed"),
        ("estimators", str, "any of the default ones"),
        ("replications", int, "for each cell"),
        ("seed", int, "of the whole study"),
        ("jump", float, "a factor on the jumps"),
        ("noise", float, "a factor on the errors"),
        ("correlation", float, "between neighbouring groups"),
        ("gamma", float, "the power in the adaptive weights"),
        ("tau", float, "the quantile"),
        ("q", float, "the norm of a jump"),
    ):
        default = getattr(StudyDesign, name)
        several = isinstance(default, tuple)
        shown = " ".join(map(str, default)) if several else str(default)
        words += f" (default: {shown})" if shown else ""
        add(f"--{name}", type=kind, nargs="+" if several else None, default=default, help=words)


def run(args: argparse.Namespace) -> int:
    from fusedapp.analysis.study.store import Store  # loads pandas, which --help can do without

    design = StudyDesign(**{field.name: getattr(args, field.name) for field in fields(StudyDesign)})
    if args.workers is not None:
        checks.count("--workers", args.workers, 1)
    with closing(Store(args.out, design)) as store:
        status = 0
        if store.set_apart:
            print(
                f"This study was begun with an earlier method for detect. Its {store.set_apart:,} "
                f"results are kept as {OLD_DETECT}, and detect runs again on the same draws.",
                file=sys.stderr,
            )
        try:
            _complete(design, store, args)
        except KeyboardInterrupt:
            print("\nStopped. Repeat the command to resume.", file=sys.stderr)
            status = 130
        except (BrokenExecutor, CancelledError, OSError) as error:
            print(
                f"\nThe workers were lost ({error}). Repeat the command to resume.", file=sys.stderr
            )
            status = 1
        _write_results(design, store, args.out)
    return status


def _complete(design: StudyDesign, store: "Store", args: argparse.Namespace) -> None:
    finished = store.finished()
    jobs = [job for job in workers.jobs_of(design) if job not in finished]
    if not jobs:
        return
    if args.scheduler:
        pool = workers.dask_workers(args.scheduler)
    else:
        pool = workers.local_workers(args.workers or workers.available_cores())
    live, total = sys.stderr.isatty(), len(finished) + len(jobs)
    with pool as (executor, in_flight):
        started, reported, done = time.monotonic(), 0.0, 0
        for rows in workers.run_jobs(design, jobs, executor, in_flight):
            store.add(rows)
            done += len(rows) // len(design.estimators)
            elapsed = time.monotonic() - started
            if not reported or done == len(jobs) or elapsed - reported > (0.2 if live else 10):
                reported = elapsed
                left = timedelta(seconds=round(elapsed / done * (len(jobs) - done)))
                line = f"{len(finished) + done:,} of {total:,} replications, {left} left"
                print(f"\r{line:60}" if live else line, end="" if live else "\n", file=sys.stderr)
    spent = timedelta(seconds=round(time.monotonic() - started))
    print(f"\nRan {done:,} replications in {spent}.", file=sys.stderr)


def _write_results(design: StudyDesign, store: "Store", folder: Path) -> None:
    from fusedapp.analysis.study.summary import FORMAT_VERSION, beside_the_paper, summarise

    rows = store.rows()
    if rows.empty:
        return
    summary = summarise(rows, design)
    for name, table in (("replications", rows.assign(format=FORMAT_VERSION)), ("summary", summary)):
        partial = folder / f"{name}.partial"
        try:
            table.to_csv(partial, index=False)
            partial.replace(folder / f"{name}.csv")
        except OSError as error:
            raise InputError(
                f"Cannot write {name}.csv in {folder}: {error.strerror}. The results are kept; "
                "close the file or free some space, and repeat the command."
            ) from None
    shown = summary[["p", "errors", "g", "segments", "n", "estimator", "failed"]].copy()
    for measure in ("med", "mad", "recovery", "overestimation", "exact"):
        shown[measure] = beside_the_paper(summary, measure)
    print(shown.to_string(index=False))
    print("\nMean ± its Monte Carlo standard error (the published figure).")
    print(f"{summary.failed.sum()} of {len(rows):,} fits failed. Results: {folder / 'summary.csv'}")

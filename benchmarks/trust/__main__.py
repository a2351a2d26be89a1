"""Measure the figures of docs/trust.md.

python -m benchmarks.trust [PART …] [--runs N] [--against COMMIT] [--plot docs/calibration.svg]

It needs a git clone, for other commits, and the real data sets: in ../shared/data, or in the folder
that FUSEDAPP_BENCHMARK_DATA names. The method was developed on seeds below a thousand.
"""

import argparse
import os
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

import fusedapp
from benchmarks.trust import alarms, doubting, exact, held_out, peers, planted, speed
from benchmarks.trust.answers import on_both
from fusedapp.analysis.study.workers import available_cores, local_workers

FIRST_SEED = 3_000_000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--runs", type=int, help="for each combination, instead of the usual")
    parser.add_argument("--plot", type=Path, help="where to write the calibration plot")
    parser.add_argument("--against", metavar="COMMIT", help="add its figures, in brackets")
    args = parser.parse_args()
    parts: dict[str, tuple[Callable[[Executor, range], None], int]] = {
        "speed": (lambda _pool, seeds: speed.report(seeds), 5),
        "held-out": (held_out.report, 3),
        "exact": (exact.report, 1000),
        "planted": (partial(planted.report, plot=args.plot), 10),
        "lags": (planted.report_lags, 50),
        "bliss": (peers.report_bliss, 60),
        "climwin": (peers.report_climwin, 5),
        "profiles": (planted.report_other_profiles, 8),
        "alarms": (alarms.report, 24),
        "doubts": (doubting.report, 50),
        "stability": (alarms.report_stability, 10),
    }
    if set(args.parts) - set(parts):
        parser.error(f"the parts are {', '.join(parts)}")
    # Many cases are meant to be doubtful. Workers read the variable as they start.
    os.environ |= {"PYTHONWARNINGS": "ignore::UserWarning", "OPENBLAS_NUM_THREADS": "1"}
    warnings.simplefilter("ignore", fusedapp.ReliabilityWarning)
    data = fusedapp.simulate()
    os.environ["FUSEDAPP_BENCHMARK_AGAINST"] = args.against or ""
    # These compile here, so that the workers need not.
    on_both("fusedapp.evidence(X, y).level + fusedapp.detect(X, y).lam", X=data.X, y=data.y)
    with local_workers(available_cores()) as (pool, _):
        for name in args.parts or parts:
            report, runs = parts[name]
            print(f"\n{name}", flush=True)
            report(pool, range(FIRST_SEED, FIRST_SEED + (args.runs or runs)))


if __name__ == "__main__":
    main()

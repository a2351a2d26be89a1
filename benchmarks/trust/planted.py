"""Planted effects of each shape: is `evidence` right as often as it says?"""

from collections.abc import Sequence
from concurrent.futures import Executor
from itertools import product, starmap
from pathlib import Path

import numpy as np

from benchmarks.trust.answers import cell
from benchmarks.trust.calibration_plot import Bin, calibration_svg
from benchmarks.trust.cases import Case
from benchmarks.trust.scoring import Run, Scores, bins, one_run

PREDICTORS = ("air", "Seoul", "Beijing", "gasoline")
LAWS, TAUS, SHARES = ("t(4)", "AR(0.5)", "skewed"), (0.5, 0.9), (0.15, 0.3, 0.5)
HEADER = f"| | runs | sure windows that hold a change | {' | '.join(Scores._fields)} |"
_SURE_WINDOW = 0.85


def print_row(label: object, runs: Sequence[Run]) -> None:
    sure = []
    for claims in zip(*(run.claims for run in runs), strict=True):
        windows = np.concatenate([claim.windows for claim in claims])
        held = windows[windows[:, 0] >= _SURE_WINDOW, 1]
        sure.append(held.mean() if len(held) else np.nan)
    means = np.mean([run.scores for run in runs], axis=0).T
    cells = [cell(values, ".3g") for values in means[:3]] + [cell(values) for values in means[3:]]
    print(f"| {label} | {len(runs):,} | {cell(sure)} | {' | '.join(cells)} |", flush=True)


def calibration(runs: Sequence[Run], *names: str) -> dict[str, list[Bin]]:
    """Print stated against observed frequencies, and give ours."""
    ours: dict[str, list[Bin]] = {}
    for name, side in product(names, range(len(runs[0].claims))):
        curve = bins(getattr(run.claims[side], name) for run in runs)
        ours.setdefault(name, curve)
        pairs = (f"{stated:.2f}/{seen:.2f} ({cases:,})" for stated, seen, cases in curve)
        whose = " in the other commit" if side else ""
        print(f"{name}{whose}, stated/observed (cases):", *pairs)
    return ours


def report(pool: Executor, seeds: range, plot: Path | None) -> None:
    """Two changes, in every combination of predictors, errors, τ and R²."""
    grid = product(PREDICTORS, ["steps"], SHARES, seeds, LAWS, TAUS)
    runs = list(pool.map(one_run, starmap(Case, grid)))
    print(HEADER)
    print_row("all", runs)
    for field, values in {
        "predictors": PREDICTORS,
        "law": LAWS,
        "tau": TAUS,
        "share": SHARES,
    }.items():
        for value in values:
            print_row(f"{field} {value}", [r for r in runs if getattr(r.case, field) == value])
    curves = calibration(runs, "boundaries", "windows")
    calibration(runs, "signs")
    if plot:
        plot.write_text(calibration_svg(curves), "utf-8")


def report_other_profiles(pool: Executor, seeds: range) -> None:
    """Other numbers of changes, and curves."""
    shares = {"level": [0.5], "one change": [0.5], "four changes": [0.5], "sine": [0.3, 0.8]}
    cases = [
        Case(name, shape, share, seed, law, tau)
        for shape in shares
        for name, share, seed, law, tau in product(
            ("air", "gasoline"), shares[shape], seeds, LAWS, TAUS
        )
    ]
    _by_shape(list(pool.map(one_run, cases)), "predictors")


def report_lags(pool: Executor, seeds: range) -> None:
    grid = product(["lags"], ("window", "decay", "hump", "steps"), (0.05, 0.3), seeds)
    _by_shape(list(pool.map(one_run, starmap(Case, grid))), "share")


def _by_shape(runs: Sequence[Run], field: str) -> None:
    print(HEADER)
    for shape in dict.fromkeys(run.case.shape for run in runs):
        alike = [run for run in runs if run.case.shape == shape]
        print_row(shape, alike)
        for value in dict.fromkeys(getattr(run.case, field) for run in alike):
            print_row(f"{shape}, {value}", [r for r in alike if getattr(r.case, field) == value])
    calibration(runs, "signs")

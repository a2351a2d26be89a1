"""The examples of bliss and of climwin, beside their own answers."""

from concurrent.futures import Executor

import numpy as np
import pandas as pd

import fusedapp
from benchmarks.trust.answers import cell
from benchmarks.trust.cases import Case, Drawn
from benchmarks.trust.planted import HEADER, calibration, print_row
from benchmarks.trust.planting import Planted, data_folder
from benchmarks.trust.scoring import Run, one_run

DESIGNS, SHARE = ("steps", "smooth"), 5 / 6


def _print(label: str, runs: list[Run]) -> None:
    print_row(label, runs)
    medians = np.median([[scores.squared_error for scores in run.scores] for run in runs], axis=0)
    print(f"  the median squared error is {cell(medians, '.3f')}")


def report_bliss(pool: Executor, seeds: range) -> None:
    """Fresh draws of its designs, and then those of its own simulator."""
    print(HEADER)
    cases = [Case("bliss", design, SHARE, seed) for design in DESIGNS for seed in seeds]
    runs = list(pool.map(one_run, cases))
    for design in DESIGNS:
        _print(f"{design}, fresh draws", [run for run in runs if run.case.shape == design])
    calibration(runs, "signs")

    reference = data_folder().parent / "reference"
    draws = pd.read_csv(reference / "bliss_draws.csv.gz")
    for design, theirs in pd.read_csv(reference / "bliss_results.csv").groupby("design"):
        coef, runs = theirs.query("draw == 1")[["truth"]].to_numpy(), []
        for _, rows in draws[draws.design == design].groupby("draw"):
            X, y = rows.filter(like="x_").to_numpy()[:, :, None], rows.y.to_numpy()
            truth = Planted(y, coef, 1 + np.tensordot(X, coef, 2))
            runs.append(one_run(Case("bliss", str(design), SHARE, 0), Drawn(X, truth)))
        _print(f"{design}, its own draws", runs)
        errors = ((theirs["mean"] - theirs.truth) ** 2).groupby(theirs.draw).mean()
        print(f"  bliss's squared error: mean {errors.mean():.3f}, median {errors.median():.3f}")


def mass() -> fusedapp.Dataset:
    climate, masses = (data_folder() / name for name in ("MassClimate.rda", "Mass.rda"))
    return fusedapp.read(
        climate, "Temp", "Mass", response_file=masses, lags=(0, 150), before="05-20"
    )


def report_climwin(_pool: Executor, seeds: range) -> None:
    print("climwin's window is 15 to 72 days before 20 May, at −4.48 a degree.")
    data = mass()
    for seed in seeds:
        found = fusedapp.evidence(data.X, data.y, seed=seed)
        stretches = [
            f"{s[1]} to {s[2]}: {s[3]:.2f} ({s[4]:.2f} to {s[5]:.2f})" for s in found.stretches
        ]
        print(*stretches, "total", *np.round(found.effect_of_shift(0, 0, data.g, 1.0), 2))

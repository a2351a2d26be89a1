"""Planted steps and curves on real predictors: is `evidence` right as often as it says?"""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from itertools import product, starmap
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fusedapp
from benchmarks.release import in_baseline
from benchmarks.trust.calibration_plot import Bin, calibration_svg
from benchmarks.trust.planting import generator, plant, real, steps, wave
from fusedapp.arrays import Floats
from fusedapp.model.fit import change_points

PREDICTORS = ("air", "Seoul", "Beijing", "gasoline")
LAWS, TAUS, SHARES = ("t(4)", "AR(0.5)", "skewed"), (0.5, 0.9), (0.15, 0.3, 0.5)
HEADER = (
    "runs | windows of 0.85 or more that hold a change | bands | shift | squared error ÷ old "
    "| any_change > 0.9 | detect finds one | old detect does | called a curve | unsettled |"
)


class Case(NamedTuple):
    predictors: str
    law: str
    tau: float
    share: float
    changes: int | None  # None for a curve
    seed: int


class Run(NamedTuple):
    case: Case
    boundaries: Floats  # (g − 1, 2) stated, and true
    windows: Floats  # (windows, 2) likewise
    bands: float
    shifts: float
    errors: tuple[float, float]  # of evidence and of the old detect, in units of the noise
    flags: tuple[bool, ...]


def one_run(case: Case) -> Run:
    rng, X, tau = generator(*case), real(case.predictors).X, case.tau
    _, g, p = X.shape
    shape = wave(g, p, rng) if case.changes is None else steps(g, p, case.changes, rng)
    y, coef, mean = plant(X, shape, case.share, case.law, tau, rng)
    found = fusedapp.evidence(X, y, tau=tau)
    old, old_changes = in_baseline(
        "(lambda f: (f.predict(X), f.change_points))(fusedapp.detect(X, y, tau=tau))",
        X=X,
        y=y,
        tau=tau,
    )
    is_change = np.isin(np.arange(g), change_points(coef))
    shifts = []
    for _ in range(20):
        (start, stop), k = np.sort(rng.choice(g + 1, 2, replace=False)), int(rng.integers(p))
        _, lower, upper = found.effect_of_shift(k, start, stop, 1.0)
        shifts.append(lower <= coef[start:stop, k].sum() <= upper)
    new_error, old_error = np.mean(
        (np.stack([found.predict(X), old]) - mean) ** 2, axis=1
    ) / np.var(y - mean)
    detected = bool(fusedapp.detect(X, y, tau=tau).change_points)
    return Run(
        case,
        np.column_stack([found.probability, is_change])[1:],
        np.array([(c, is_change[a : b + 1].any()) for a, b, c in found.windows]).reshape(-1, 2),
        float(np.mean((found.lower <= coef) & (coef <= found.upper))),
        float(np.mean(shifts)),
        (new_error, old_error),
        (
            found.any_change > 0.9,
            detected,
            bool(old_changes),
            not found.stepwise,
            not found.settled,
        ),
    )


def bins(pairs: Iterable[Floats]) -> list[Bin]:
    stated, true = np.concatenate(list(pairs)).T
    tenths = np.minimum(stated * 10, 9).astype(int)
    return [
        Bin(stated[tenths == k].mean(), true[tenths == k].mean(), int(np.sum(tenths == k)))
        for k in np.unique(tenths)
    ]


def _row(label: object, runs: Sequence[Run]) -> None:
    windows = np.concatenate([run.windows for run in runs])
    held = windows[windows[:, 0] >= 0.85, 1]
    new, old = np.sum([run.errors for run in runs], axis=0)
    figures = [
        np.mean([run.bands for run in runs]),
        np.mean([run.shifts for run in runs]),
        new / old,
        *np.mean([run.flags for run in runs], axis=0),
    ]
    sure = f"{held.mean():.2f} of {len(held):,}" if len(held) else "–"
    print(f"| {label} | {len(runs):,} | {sure} | {' | '.join(f'{x:.2f}' for x in figures)} |")


def _calibration(runs: Sequence[Run]) -> dict[str, list[Bin]]:
    curves = {
        "boundaries": bins(run.boundaries for run in runs),
        "windows": bins(run.windows for run in runs),
    }
    for name, curve in curves.items():
        print(
            f"{name}, stated/observed (cases):", *(f"{s:.2f}/{o:.2f} ({n:,})" for s, o, n in curve)
        )
    return curves


def report(pool: Executor, seeds: range, plot: Path | None) -> None:
    """Two changes, in every combination of predictors, errors, τ and R²."""
    grid = product(PREDICTORS, LAWS, TAUS, SHARES, [2], seeds)
    runs = list(pool.map(one_run, starmap(Case, grid)))
    print(f"| | {HEADER}")
    _row("all", runs)
    for field, values in zip(Case._fields, (PREDICTORS, LAWS, TAUS, SHARES), strict=False):
        for value in values:
            _row(f"{field} {value}", [run for run in runs if getattr(run.case, field) == value])
    curves = _calibration(runs)
    if plot:
        plot.write_text(calibration_svg(curves), "utf-8")


def report_other_profiles(pool: Executor, seeds: range) -> None:
    """Other numbers of changes, and curves."""
    print(f"| profile, predictors, R² | {HEADER}")
    stepped: list[Run] = []
    for changes, name, share in [
        *product((0, 1, 4), ("air", "gasoline"), (0.5,)),
        *product((None,), ("air", "gasoline"), (0.3, 0.8)),
    ]:
        cases = [
            Case(name, law, tau, share, changes, s) for s, law, tau in product(seeds, LAWS, TAUS)
        ]
        runs = list(pool.map(one_run, cases))
        _row(f"{'a curve' if changes is None else f'{changes} changes'}, {name}, {share}", runs)
        stepped += runs if changes is not None else []
    _calibration(stepped)

"""False alarms where there is no change, each beside the power where there are two."""

from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np

import fusedapp
from benchmarks.release import in_baseline
from benchmarks.trust.planting import CLUSTER_SIZE, generator, plant, real, steps
from fusedapp.arrays import Floats, Ints

SIZES = (60, 200)
DESIGNS = (
    *(("t(4)", tau) for tau in (0.05, 0.5, 0.95)),
    *(("skewed", tau) for tau in (0.1, 0.9)),
    *product(("AR(0.8)", "clusters"), (0.5, 0.9, None)),
)
SHARE = 0.5


def _data(
    n: int, law: str, tau: float | None, changes: int, seed: int
) -> tuple[Floats, Floats, Ints | None]:
    """n days in a row from one of the hourly sets. A cluster's rows share their predictors."""
    rng = generator(n, law, tau, changes, seed)
    days = real(("air", "Seoul", "Beijing")[seed % 3]).X
    X = days[rng.integers(len(days) - n) :][:n]
    clusters = np.arange(n) // CLUSTER_SIZE if law == "clusters" else None
    X = X if clusters is None else X[clusters * CLUSTER_SIZE]
    return X, plant(X, steps(24, 2, changes, rng), SHARE, law, tau, rng).y, clusters


def _alarms(n: int, law: str, tau: float | None, changes: int, seed: int) -> list[bool]:
    X, y, clusters = _data(n, law, tau, changes, seed)
    loss, tau = ("squared", 0.5) if tau is None else ("quantile", tau)
    return [
        bool(
            in_baseline(
                "fusedapp.detect(X, y, loss, tau=tau).change_points", X=X, y=y, loss=loss, tau=tau
            )
        ),
        bool(fusedapp.detect(X, y, loss, tau=tau, clusters=clusters).change_points),
        fusedapp.evidence(X, y, loss, tau=tau, clusters=clusters).any_change > 0.9,
    ]


def report(pool: Executor, seeds: range) -> None:
    """The power is from half as many runs."""
    print("| n | errors | τ | old detect | detect | any_change > 0.9 | either |")
    for n, (law, tau) in product(SIZES, DESIGNS):
        rates = []
        for changes, used in ((0, seeds), (2, seeds[::2])):
            runs = np.array(list(pool.map(partial(_alarms, n, law, tau, changes), used)))
            rates.append([*runs.mean(axis=0), runs[:, 1:].any(axis=1).mean()])
        cells = " | ".join(
            f"{false:.2f} ({power:.2f})" for false, power in zip(*rates, strict=True)
        )
        print(f"| {n} | {law} | {tau or 'mean'} | {cells} |", flush=True)


def _highest_frequencies(n: int, changes: int, seed: int) -> list[float]:
    X, y, _ = _data(n, "t(4)", 0.5, changes, seed)
    call = "fusedapp.stability(X, y, use_detect=True, resamples=40).frequency.max()"
    new = fusedapp.stability(X, y, use_detect=True, resamples=40).frequency.max()
    return [in_baseline(call, X=X, y=y), new]


def report_stability(pool: Executor, seeds: range) -> None:
    print("| n | changes | old: mean highest frequency | now | now, the largest of any run |")
    for n, changes in product((80, 300), (0, 2)):
        old, new = np.array(list(pool.map(partial(_highest_frequencies, n, changes), seeds))).T
        print(
            f"| {n} | {changes} | {old.mean():.2f} | {new.mean():.2f} | {new.max():.2f} |",
            flush=True,
        )

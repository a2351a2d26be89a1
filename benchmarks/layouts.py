"""Show that ten times the rows, or the sites, cost about ten times the time and memory.

python -m benchmarks.layouts
"""

import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.data.reading.table import read_table
from fusedapp.data.shaping.build import build_dataset, guess_recipe

MAX_GROWTH = 15
SIZES = {"base": (4, 24_000), "rows": (4, 240_000), "sites": (40, 24_000)}  # sites, hours

Files = tuple[pd.DataFrame, pd.DataFrame | None]
LAYOUTS: dict[str, tuple[Callable[[pd.DataFrame], Files], dict[str, Any]]] = {
    "sites": (lambda rows: (rows, None), {"site": "farm"}),
    "sites averaged": (lambda rows: (rows, None), {}),
    "lags by site": (lambda rows: (rows, None), {"site": "farm", "lags": (0, 11)}),
    "row per variable": (lambda rows: (rows.melt(["farm", "time"]), None), {"site": "farm"}),
    "second file": (
        lambda rows: (rows.drop(columns="y"), rows.drop(columns="x")),
        {"site": "farm"},
    ),
    "dated records": (
        lambda rows: (
            rows.drop(columns="y"),
            rows.drop(columns="x").sample(frac=0.3, replace=True),
        ),
        {"site": "farm", "lags": (0, 5), "lag_step": 4, "each_record": True},
    ),
    "row per position": (
        lambda rows: (by_position(rows), None),
        {"position_column": "hour", "time": ()},
    ),
}


def by_position(rows: pd.DataFrame) -> pd.DataFrame:
    """Each day of a farm is a subject."""
    subjects, hours = np.divmod(np.arange(len(rows)), 24)
    return pd.DataFrame({"id": subjects, "hour": hours, "x": rows.x, "y": subjects % 7 + 0.5})


def farms(sites: int, hours: int) -> pd.DataFrame:
    stamps = np.datetime64("1990-01-01T00:00") + np.arange(hours) * np.timedelta64(1, "h")
    x, y = np.random.default_rng(0).normal(size=(2, sites * hours)).round(2)
    names = np.repeat([f"farm {k}" for k in range(sites)], hours)
    return pd.DataFrame({"farm": names, "time": np.tile(stamps.astype(str), sites), "x": x, "y": y})


def measure(files: Files, choices: dict[str, Any]) -> tuple[float, float]:
    """From bytes to a Dataset: the least of two times, and the peak MB outside Arrow."""
    first, second = (None if rows is None else rows.to_csv(index=False).encode() for rows in files)

    def run() -> float:
        started = time.perf_counter()
        table = read_table(first or b"", "x.csv")
        table = replace(table, responses=read_table(second, "y.csv")) if second else table
        build_dataset(table, guess_recipe(table, predictors="x", response="y", **choices))
        return time.perf_counter() - started

    seconds = min(run(), run())
    tracemalloc.start()
    run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def main() -> int:
    print("| layout | 96,000 readings | 10× the rows: time, memory | 10× the sites |")
    worst = 0.0
    for name, (arrange, choices) in LAYOUTS.items():
        base, *larger = (measure(arrange(farms(*size)), choices) for size in SIZES.values())
        growth = np.array(larger) / base
        worst = max(worst, growth.max())
        cells = " | ".join(f"{seconds:.1f}×, {memory:.1f}×" for seconds, memory in growth)
        print(f"| {name} | {base[0]:.2f} s, {base[1]:.0f} MB | {cells} |", flush=True)
    return int(worst > MAX_GROWTH)


if __name__ == "__main__":
    sys.exit(main())

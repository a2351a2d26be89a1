"""Show that reading grows linearly, up to a million rows laid out like the UCI file.

python -m benchmarks.reading
"""

import sys
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from fusedapp.data.reading.table import read_table
from fusedapp.data.shaping.build import build_dataset, guess_recipe

SIZES = (125_000, 250_000, 500_000, 1_000_000)
MAX_GROWTH = 2.0  # in time per row, from the smallest file to the largest; quadratic would be 8


def uci_like_lines(rows: int) -> list[bytes]:
    """Semicolons, decimal commas, day-first dates and two empty columns."""
    rng = np.random.default_rng(0)
    days = pd.date_range("1910-01-01", periods=rows // 24 + 1).strftime("%d/%m/%Y")
    frame = pd.DataFrame(
        {
            "Date": np.repeat(days, 24)[:rows],
            "Time": np.resize([f"{hour:02}.00.00" for hour in range(24)], rows),
            **{f"sensor {name}": rng.integers(100, 2500, rows) for name in "ABCDEFGHI"},
            **{name: rng.uniform(1, 60, rows).round(1) for name in ("C6H6(GT)", "T", "RH")},
            "AH": rng.uniform(0.2, 2.2, rows).round(4),
        }
    )
    text = frame.to_csv(sep=";", decimal=",", index=False).replace("\n", ";;\r\n")
    return text.encode().splitlines(keepends=True)


def measure(content: bytes) -> tuple[int, float, float]:
    """Days found, seconds from bytes to a Dataset, and seconds for a second recipe."""
    started = time.perf_counter()
    table = read_table(content, "benchmark.csv")
    recipe = guess_recipe(table)
    days = build_dataset(table, recipe).n
    first = time.perf_counter()
    build_dataset(table, replace(recipe, predictors=("T", "AH"), aggregate="mean"))
    return days, first - started, time.perf_counter() - first


def main() -> int:
    lines = uci_like_lines(SIZES[-1])
    measure(b"".join(lines[:2000]))  # the first call also loads libraries
    print(f"{'rows':>10} {'MB':>4} {'days':>7} {'read (s)':>9} {'µs a row':>9} {'again (s)':>10}")
    per_row = []
    for rows in SIZES:
        content = b"".join(lines[: rows + 1])
        days, first, again = measure(content)
        per_row.append(first / rows * 1e6)
        print(
            f"{rows:>10,} {len(content) / 2**20:>4.0f} {days:>7,} {first:>9.2f} "
            f"{per_row[-1]:>9.2f} {again:>10.2f}"
        )
    growth = per_row[-1] / per_row[0]
    print(f"Time per row, largest file over smallest: {growth:.2f} (at most {MAX_GROWTH})")
    return int(growth > MAX_GROWTH)


if __name__ == "__main__":
    sys.exit(main())

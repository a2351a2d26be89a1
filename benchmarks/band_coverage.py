"""How often the 90 % resampling bands hold the true β.

python -m benchmarks.band_coverage [--runs 100]

n = 357, g = 24, p = 2 and 4 segments, as in the air data; 100 resamples of single rows.
"""

import argparse
from functools import partial
from typing import Any

import numpy as np

import fusedapp
from fusedapp.analysis.study.workers import available_cores, local_workers
from fusedapp.model.fit import change_points

METHODS: dict[str, dict[str, Any]] = {
    "fused_quantile": {"loss": "quantile"},
    "adaptive_ls": {"adaptive": True},
    "adaptive_quantile": {"loss": "quantile", "adaptive": True},
}


def one_run(name: str, correlation: float, seed: int) -> list[float]:
    data = fusedapp.simulate(357, 24, 2, 4, errors="t", noise=3, correlation=correlation, seed=seed)
    assert data.truth is not None
    result = fusedapp.stability(data.X, data.y, resamples=100, time_ordered=False, **METHODS[name])
    covered = (result.lower <= data.truth) & (data.truth <= result.upper)
    changes = change_points(data.truth)
    beside = sorted({*changes, *(j - 1 for j in changes)})
    return [covered.mean(), covered[beside].mean(), float(covered.all())]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs = parser.parse_args().runs
    print("| method | correlation | a coefficient | one beside a change | all at once |")
    with local_workers(available_cores()) as (pool, _):
        for name in METHODS:
            for correlation in (0.0, 0.9):
                results = list(pool.map(partial(one_run, name, correlation), range(runs)))
                means, errors = np.mean(results, axis=0), np.std(results, axis=0) / runs**0.5
                cells = " | ".join(f"{m:.2f} ± {e:.2f}" for m, e in zip(means, errors, strict=True))
                print(f"| {name} | {correlation:g} | {cells} |", flush=True)


if __name__ == "__main__":
    main()

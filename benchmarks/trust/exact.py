"""How often `detect` finds exactly the true changes in the paper's design."""

from concurrent.futures import Executor
from functools import partial
from itertools import product

import numpy as np

from benchmarks.trust.answers import cell, on_both
from fusedapp.data.sources.simulation import Scenario, draw
from fusedapp.model.fit import change_points


def _is_exact(scenario: Scenario, seed: int) -> list[bool]:
    X, y, truth = draw(scenario, np.random.default_rng(seed))
    found = on_both("fusedapp.detect(X, y, intercept=False).change_points", X=X, y=y)
    return [each == change_points(truth) for each in found]


def report(pool: Executor, seeds: range) -> None:
    print("| correlation | errors | detect |")
    for correlation, errors in product((0.0, 0.9), ("normal", "cauchy")):
        scenario = Scenario(n=100, g=100, p=1, segments=5, errors=errors, correlation=correlation)
        shares = np.mean(list(pool.map(partial(_is_exact, scenario), seeds, chunksize=10)), axis=0)
        print(f"| {correlation:g} | {errors} | {cell(shares)} |", flush=True)

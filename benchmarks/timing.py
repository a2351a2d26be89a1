"""Timing shared by the benchmarks."""

import statistics
import time
from collections.abc import Callable


def median_seconds(*works: Callable[[], object], repeats: int) -> list[float]:
    """Each work's median time.

    They take turns, so that a busy moment slows them all alike. A turn is as many calls as
    fill a tenth of a second, and at least one.
    """
    samples: list[list[float]] = [[] for _ in works]
    for work in works:
        work()
    for _ in range(repeats):
        for work, times in zip(works, samples, strict=True):
            turn_ends = time.perf_counter() + 0.1
            while (started := time.perf_counter()) < turn_ends:
                work()
                times.append(time.perf_counter() - started)
    return [statistics.median(times) for times in samples]

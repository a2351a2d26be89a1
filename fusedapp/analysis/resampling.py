"""Folds and resamples that respect time order."""

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.errors import InputError
from fusedapp.model import checks


def folds_of(n: int, folds: int, time_ordered: bool, seed: int) -> list[tuple[Ints, Ints]]:
    """(training rows, held-out rows) for each fold: contiguous blocks, or else drawn at random."""
    checks.count("folds", folds, 2)
    checks.count("seed", seed, 0)
    if n < max(folds, 4):
        raise InputError(
            f"{folds} folds need at least {max(folds, 4)} observations, but there are {n}."
        )
    order = np.arange(n) if time_ordered else np.random.default_rng(seed).permutation(n)
    return [(np.setdiff1d(order, held), held) for held in np.array_split(order, folds)]


def block_length(n: int, time_ordered: bool) -> int:
    """n^⅓, the usual order for block resampling: a week for a year of days."""
    return max(1, round(n ** (1 / 3))) if time_ordered else 1


def resample(n: int, block: int, rng: np.random.Generator) -> Ints:
    """n rows in blocks of neighbours. Blocks wrap round, so every row is equally likely."""
    starts = rng.integers(n, size=-(-n // block))
    return (starts[:, None] + np.arange(block)).ravel()[:n] % n


def standard_error(values: Floats, block: int) -> float:
    """Of the mean, from the spread of the means of blocks of neighbours."""
    means = [part.mean() for part in np.array_split(values, max(2, len(values) // block))]
    return float(np.std(means, ddof=1) / np.sqrt(len(means)))


def losses(residuals: Floats, tau: float | None) -> Floats:
    return residuals**2 if tau is None else residuals * (tau - (residuals < 0))

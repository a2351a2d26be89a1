"""Folds and resamples that respect time order, and keep each cluster whole."""

import numpy as np
from scipy import linalg

from fusedapp.arrays import Floats, Ints
from fusedapp.errors import InputError
from fusedapp.model import checks
from fusedapp.model.rows import Rows


def folds_of(
    rows: Rows, folds: int, seed: int, covariates: Floats | None = None
) -> list[tuple[Ints, Ints]]:
    """(training rows, held-out rows) for each fold: contiguous blocks, or else drawn at random.

    A trend, or the months of one year, cannot be learnt with a long stretch held out. With such
    covariates each fold is several shorter blocks, dealt in turn.
    """
    checks.count("folds", folds, 2)
    checks.count("seed", seed, 0)
    if rows.units < max(folds, 4):
        raise InputError(
            f"{folds} folds need at least {max(folds, 4)} {rows.noun}s, but there are {rows.units}."
        )
    rng = np.random.default_rng(seed)
    order = np.arange(rows.units) if rows.time_ordered else rng.permutation(rows.units)

    def dealt(turns: int) -> list[Ints]:
        blocks = np.array_split(order, folds * turns)
        return [rows.of_units(np.concatenate(blocks[k::folds])) for k in range(folds)]

    held_out = dealt(1)
    if rows.time_ordered and covariates is not None and covariates.size:
        most = rows.units // (folds * block_length(rows))
        choices = [dealt(2**k) for k in range(max(most, 1).bit_length())]
        basis = linalg.orth(np.column_stack([np.ones(rows.n), _standardised(covariates)]), 1e-9)
        reach = [_extrapolation(basis, choice) for choice in choices]
        held_out = next(
            c for c, r in zip(choices, reach, strict=True) if r <= 1.5 * min(reach) + 0.02
        )
    return [(np.setdiff1d(np.arange(rows.n), held), held) for held in held_out]


def _standardised(columns: Floats) -> Floats:
    spreads = columns.std(axis=0)
    return (columns - columns.mean(axis=0)) / np.where(spreads > 0, spreads, 1)


def _extrapolation(basis: Floats, held_out: list[Ints]) -> float:
    """The mean variance that estimating the covariates adds to a prediction, against the noise."""
    added = []
    for held in held_out:
        training = (1 + 1e-9) * np.eye(basis.shape[1]) - basis[held].T @ basis[held]
        added.append((basis[held] @ np.linalg.inv(training) * basis[held]).sum(axis=1))
    return float(np.minimum(np.concatenate(added), 1).mean())


def block_length(rows: Rows) -> int:
    """In units: the cube root of their number, as is usual. That is a week for a year of days."""
    return max(1, round(rows.units ** (1 / 3))) if rows.time_ordered else 1


def resample(rows: Rows, block: int, rng: np.random.Generator) -> Ints:
    """As many units as there are, in blocks. Blocks wrap round, so each is equally likely."""
    n = rows.units
    starts = rng.integers(n, size=-(-n // block))
    return rows.of_units((starts[:, None] + np.arange(block)).ravel()[:n] % n)


def half_sample(rows: Rows, block: int, rng: np.random.Generator) -> Ints:
    """Half of the units, in blocks and in order, and none twice.

    An estimate varies over half samples as much as over resamples, and no row vouches for itself.
    """
    n = rows.units
    blocks = np.arange(n) // block
    by_lot = np.argsort(rng.permutation(blocks[-1] + 1)[blocks], kind="stable")
    return np.sort(rows.of_units((by_lot[: max(2, -(-n // 2))] + rng.integers(n)) % n))


def share_saved(loss: Floats, baseline: Floats, rows: Rows) -> tuple[float, float]:
    """Of the baseline's loss, with its standard error.

    The two losses move together, so the error is that of their ratio and not of one part.
    """
    if not baseline.any():
        return 0.0, 0.0
    ratio = float(loss.mean() / baseline.mean())
    return 1 - ratio, standard_error((loss - ratio * baseline) / baseline.mean(), rows)


def standard_error(values: Floats, rows: Rows) -> float:
    """Of the mean, from the spread over blocks of neighbouring units."""
    parts = np.array_split(np.arange(rows.units), max(2, rows.units // block_length(rows)))
    block_of = np.repeat(np.arange(len(parts)), [len(part) for part in parts])[rows.unit_of]
    totals = np.bincount(block_of, values - values.mean(), len(parts))
    return float(np.std(totals, ddof=1) * np.sqrt(len(parts)) / rows.n)

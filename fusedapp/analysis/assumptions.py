"""Hold a dataset against what the paper's theory assumes."""

from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.stopping import interruptibly


class Check(NamedTuple):
    name: str
    holds: bool
    finding: str


def check_assumptions(data: Dataset, residuals: Floats) -> list[Check]:
    """`residuals` come from a robust fit with few changes."""
    checks = [_size(data), _conditioning(data), _tails(residuals)]
    return [*checks, _independence(residuals)] if data.time_ordered else checks


def _size(data: Dataset) -> Check:
    holds = data.g * data.p <= data.n
    finding = f"g·p = {data.g * data.p:,} and n = {data.n:,}."
    if not holds:
        finding += " The fits exist, but the theory does not cover them."
    return Check("g·p ≤ n", holds, finding)


def _conditioning(data: Dataset) -> Check:
    finding = "Some columns are combinations of others; only the penalty tells them apart."
    if data.g * data.p >= data.n:
        return Check("Conditioning", False, finding)
    columns = data.X - data.X.mean(axis=0)
    spread = columns.std(axis=(0, 1))
    columns = (columns / np.where(spread > 0, spread, 1.0)).reshape(data.n, -1)
    eigenvalues = interruptibly(lambda: np.linalg.eigvalsh(columns.T @ columns))
    if eigenvalues[0] <= 1e-13 * eigenvalues[-1]:
        return Check("Conditioning", False, finding)
    number = float(np.sqrt(eigenvalues[-1] / eigenvalues[0]))
    finding = f"The standardised predictors have condition number {number:,.0f}."
    if number > 30:
        finding += " Above 30, groups are so alike that the place of a change is uncertain."
    return Check("Conditioning", number <= 30, finding)


def _tails(residuals: Floats) -> Check:
    distances = np.abs(residuals - np.median(residuals))
    far = float(np.mean(distances > 4 * 1.4826 * np.median(distances)))
    finding = f"{far:.1%} of residuals lie beyond four robust standard deviations."
    if far > 0.01:
        finding += " Normal errors would give almost none: prefer the quantile fits."
    return Check("Light tails (least squares only)", far <= 0.01, finding)


def _independence(residuals: Floats) -> Check:
    signs = np.sign(residuals - np.median(residuals))
    correlation = float(np.mean(signs[1:] * signs[:-1]))
    holds = abs(correlation) <= 2 / len(signs) ** 0.5
    finding = f"The signs of successive residuals have correlation {correlation:.2f}."
    if not holds:
        finding += " The data say less than n suggests, so folds and resamples use blocks."
    return Check("Independent errors", holds, finding)

"""Measures of what the paper's theory assumes."""

import math

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.stopping import interruptibly


def condition_number(data: Dataset) -> float:
    """Of the standardised predictors; infinite if some columns are combinations of others."""
    if data.g * data.p >= data.n:
        return math.inf
    columns = data.X - data.X.mean(axis=0)
    spread = columns.std(axis=(0, 1))
    columns = (columns / np.where(spread > 0, spread, 1.0)).reshape(data.n, -1)
    eigenvalues = interruptibly(lambda: np.linalg.eigvalsh(columns.T @ columns))
    if eigenvalues[0] <= 1e-13 * eigenvalues[-1]:
        return math.inf
    return float(np.sqrt(eigenvalues[-1] / eigenvalues[0]))


def share_far_out(residuals: Floats) -> float:
    """Beyond four robust standard deviations."""
    distances = np.abs(residuals - np.median(residuals))
    return float(np.mean(distances > 4 * 1.4826 * np.median(distances)))


def sign_correlation(residuals: Floats) -> float:
    """Of successive residuals, about their median."""
    signs = np.sign(residuals - np.median(residuals))
    return float(np.mean(signs[1:] * signs[:-1]))

"""How much less the rows say than as many independent ones would."""

import numpy as np
from scipy import sparse

from fusedapp.arrays import Floats, Ints
from fusedapp.model.rows import Rows

# Errors are a share of an AR(1) process, and white for the rest. White has half the prior.
_MEMORIES = np.array([0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97])
_SHARES = np.array([1.0, 0.75, 0.5, 0.3, 0.15])
_PRIOR_OF_SHARES = np.array([0.5, 0.125, 0.125, 0.125, 0.125])


def unlike_factors(columns: Floats, scores: Floats, fitted: Floats, rows: Rows) -> Floats:
    """For each column z (n,), the variance of Σ z·score ÷ that for independent, alike errors.

    This allows for unequal errors and for clusters. `fitted` (m, n) is an orthonormal basis of
    what was fitted, which the scores lack.
    """
    plain = np.einsum("cn,cn->c", columns, columns) * np.mean(scores**2)
    terms = columns * scores
    if rows.clusters is not None:
        terms, fitted = _totals(terms, rows.clusters), _scaled_totals(fitted, rows.clusters)
        # The fit has absorbed part of each cluster's error. This is the jackknife's way back.
        terms /= np.maximum(1 - np.einsum("mu,mu->u", fitted, fitted), 0.2)
    variances = np.einsum("cn,cn->c", terms, terms)
    return np.divide(variances, plain, out=np.ones(len(plain)), where=plain > 0)


def serial_factors(columns: Floats, scores: Floats, fitted: Floats, rows: Rows) -> Floats:
    """The further factors for errors that are like their neighbours in time."""
    if not rows.time_ordered or rows.units < 8:
        return np.ones(len(columns))
    if (clusters := rows.clusters) is not None:
        columns = _totals(columns, clusters)
        scores, fitted = _scaled_totals(scores, clusters), _scaled_totals(fitted, clusters)
    return _serial(columns, scores, fitted)


def _totals(values: Floats, clusters: Ints) -> Floats:
    n = len(clusters)
    return np.asarray(values @ sparse.csr_array((np.ones(n), (np.arange(n), clusters))))


def _scaled_totals(values: Floats, clusters: Ints) -> Floats:
    return _totals(values, clusters) / np.sqrt(np.bincount(clusters))


def _serial(columns: Floats, scores: Floats, fitted: Floats) -> Floats:
    """The scores' spectrum, averaged over each column's own.

    The spectrum is itself an average over candidates, by Whittle's likelihood. A frequency that
    the fit has taken out of the scores counts for that much less.
    """
    units = len(scores)
    frequencies = 2 * np.pi * np.arange(units // 2 + 1) / units
    counted = np.where((frequencies == 0) | np.isclose(frequencies, np.pi), 1.0, 2.0)
    left = np.clip(1 - _periodogram(fitted).sum(axis=0), 0.0, 1.0)
    memory = _MEMORIES[:, None]
    spectra = (1 - memory**2) / (1 - 2 * memory * np.cos(frequencies) + memory**2)
    spectra = (1 + _SHARES[:, None, None] * (spectra - 1)).reshape(-1, len(frequencies))
    spectra = np.concatenate([np.ones((1, len(frequencies))), spectra])
    weights = counted * left
    seen = (counted * _periodogram(scores) / spectra).sum(axis=1)
    if not (weights.sum() > 1 and seen.all()):
        return np.ones(len(columns))
    fit = -(np.log(spectra) @ weights + weights.sum() * np.log(seen)) / 2
    prior = np.concatenate([[1.0], _PRIOR_OF_SHARES.repeat(len(_MEMORIES)) / len(_MEMORIES)])
    chances = prior * np.exp(fit - fit.max())
    spectrum = chances / chances.sum() @ (spectra * (weights.sum() / (spectra @ weights))[:, None])
    own = counted * _periodogram(columns)
    return np.maximum(own @ spectrum / np.maximum(own.sum(axis=1), 1e-300), 1.0)


def _periodogram(series: Floats) -> Floats:
    return np.abs(np.fft.rfft(series)) ** 2 / series.shape[-1]

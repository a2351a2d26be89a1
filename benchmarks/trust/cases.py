"""A truth of each shape, planted on real predictors or drawn as bliss's simulator draws it."""

from functools import cache
from typing import NamedTuple

import numpy as np

import fusedapp
from benchmarks.trust.planting import (
    CLUSTER_SIZE,
    LAWS,
    Planted,
    data_folder,
    errors,
    generator,
    plant,
    real,
    steps,
    wave,
)
from fusedapp.arrays import Floats, Ints

CHANGES = {"level": 0, "one change": 1, "steps": 2, "four changes": 4}
_LAGS, _DAYS = 21, 700


class Case(NamedTuple):
    # A real data set; "lags" of Chicago's temperature; "bliss"; or a number of real days in a row.
    predictors: str | int
    shape: str
    share: float
    seed: int
    law: str = "normal"
    tau: float | None = 0.5  # None for the mean


class Drawn(NamedTuple):
    X: Floats
    truth: Planted
    clusters: Ints | None = None


def draw(case: Case) -> Drawn:
    rng = generator(*case)
    if case.predictors == "bliss":
        return _bliss(case, rng)
    if case.predictors == "lags":
        return _lags(case, rng)
    clusters = None
    if isinstance(n := case.predictors, int):
        days = real(("air", "Seoul", "Beijing")[case.seed % 3]).X
        X = days[rng.integers(len(days) - n) :][:n]
        if case.law == "clusters":  # whose rows share their predictors
            clusters = np.arange(n) // CLUSTER_SIZE
            X = X[clusters * CLUSTER_SIZE]
    else:
        X = real(n).X
    _, g, p = X.shape
    if case.shape == "nothing":
        return Drawn(X, _explaining(X, np.zeros((g, p)), case, rng), clusters)
    if case.shape == "window":
        coef = np.outer(_lag_shape("window", g, rng), np.arange(p) == 0) / X[:, :, 0].std()
        return Drawn(X, _explaining(X, coef, case, rng), clusters)
    shape = wave(g, p, rng) if case.shape == "sine" else steps(g, p, CHANGES[case.shape], rng)
    return Drawn(X, plant(X, shape, case.share, case.law, case.tau, rng), clusters)


def _explaining(X: Floats, coef: Floats, case: Case, rng: np.random.Generator) -> Planted:
    """Noise is such that `coef` explains the case's share of the response."""
    law, mean = LAWS[case.law], np.tensordot(X, coef, 2)
    scale = (mean.std() * (1 / case.share - 1) ** 0.5 if coef.any() else 1.0) / law.std()
    centre = law.mean() if case.tau is None else law.ppf(case.tau)
    return Planted(mean + scale * errors(case.law, len(X), rng), coef, mean + scale * centre)


def _lag_shape(shape: str, g: int, rng: np.random.Generator) -> Floats:
    lag = np.arange(float(g))
    if shape == "window":
        length = rng.integers(3, 8)
        first = rng.integers(g - length + 1)
        return ((first <= lag) & (lag < first + length)).astype(float)
    if shape == "decay":
        return np.exp(-lag / rng.uniform(1.5, 5))
    if shape == "hump":
        return lag**2 * np.exp(-lag / rng.uniform(1.5, 3.5))
    return rng.uniform(0.5, 2) + steps(g, 1, CHANGES[shape], rng)[:, 0]


@cache
def _anomalies() -> Floats:
    """Chicago's daily temperature, less its yearly sine wave."""
    file = data_folder() / "chicago_nmmaps.csv"
    temperature = fusedapp.read(file, "temp", "death", lags=(0, 1)).X[:, 0, 0]
    angle = 2 * np.pi * np.arange(len(temperature)) / 365.25
    season = np.column_stack([np.ones(len(angle)), np.sin(angle), np.cos(angle)])
    return temperature - season @ np.linalg.lstsq(season, temperature)[0]


def _lags(case: Case, rng: np.random.Generator) -> Drawn:
    lagged = np.lib.stride_tricks.sliding_window_view(_anomalies(), _LAGS)[:, ::-1, None]
    X = lagged[rng.integers(len(lagged) - _DAYS) :][:_DAYS].copy()
    return Drawn(X, _explaining(X, _lag_shape(case.shape, _LAGS, rng)[:, None], case, rng))


def _bliss(case: Case, rng: np.random.Generator) -> Drawn:
    """100 smooth curves at 50 points, with the covariance and the truths of bliss's own draws."""
    point, t = np.arange(50), np.linspace(0, 1, 50)
    covariance = np.exp(-((point[:, None] - point) ** 2) / 50)
    covariance += np.diag(rng.uniform(0, 0.09, 50) ** 2)
    curves = rng.multivariate_normal(4 * (t - 0.5) ** 2, covariance, 100, method="eigh")
    X = (curves * np.where(point % 49, 1, 0.5) / 49)[:, :, None]  # the trapezoid rule
    if case.shape == "steps":
        coef = np.repeat([0.0, 3, 0, 4, 0, -3, 0], [4, 11, 9, 6, 9, 9, 2])
    else:
        coef = np.exp(-((20 * (t[:, None] - [0.25, 0.5, 0.75])) ** 2)) @ [5, -2, 2]
    return Drawn(X, _explaining(X, coef[:, None], case, rng))

"""Real predictors, with a known profile and known errors."""

import os
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import signal, stats

import fusedapp
from fusedapp.arrays import Floats

FILES: dict[str, tuple[str, dict[str, Any]]] = {
    "air": ("AirQualityUCI.csv", {}),
    "Seoul": (
        "SeoulBikeData.csv",
        {"x": ["Temperature(°C)", "Humidity(%)"], "y": "Rented Bike Count", "aggregate": "sum"},
    ),
    "Beijing": ("beijing_pm25.csv", {"x": ["TEMP", "DEWP"], "y": "pm2.5"}),
    "gasoline": ("gasoline_nir.csv", {"y": "octane", "shape": "wide"}),
    "Tecator": ("tecator.csv", {"y": "fat", "shape": "wide"}),
}
LAWS = {
    "normal": stats.norm(),
    "t(4)": stats.t(4),
    "skewed": stats.lognorm(1),
    "AR(0.5)": stats.norm(),
    "AR(0.8)": stats.norm(),
    "clusters": stats.norm(),
}
CLUSTER_SIZE = 5


class Planted(NamedTuple):
    y: Floats
    coef: Floats  # (g, p)
    mean: Floats  # (n,) the true τ-quantile of each response, or its mean


def data_folder() -> Path:
    beside_the_clone = Path(__file__).parents[3] / "shared/data"
    return Path(os.environ.get("FUSEDAPP_BENCHMARK_DATA", beside_the_clone))


@cache
def real(name: str) -> fusedapp.Dataset:
    file, options = FILES[name]
    return fusedapp.read(data_folder() / file, **options)


def generator(*case: object) -> np.random.Generator:
    """Draws of its own for each case."""
    return np.random.default_rng(list(repr(case).encode()))


def steps(g: int, p: int, changes: int, rng: np.random.Generator) -> Floats:
    """Changes at least three groups apart, with each coordinate of a jump from ±U(0.5, 2)."""
    places = np.sort(rng.choice(np.arange(1, g), changes, replace=False))
    if np.diff(places).min(initial=3) < 3:
        return steps(g, p, changes, rng)
    jumps = np.zeros((g, p))
    jumps[places] = rng.uniform(0.5, 2, (changes, p)) * rng.choice([-1, 1], (changes, p))
    return jumps.cumsum(axis=0)


def wave(g: int, p: int, rng: np.random.Generator) -> Floats:
    """A smooth profile: from a half to two periods of a sine, at any phase."""
    turns = rng.uniform(0.5, 2, p) * np.linspace(0, 1, g)[:, None] + rng.random(p)
    return np.sin(2 * np.pi * turns)


def errors(law: str, n: int, rng: np.random.Generator) -> Floats:
    """With "clusters", each five rows in turn share an effect as large as their own noise."""
    if law.startswith("AR"):
        memory = float(law[3:-1])
        shocks = rng.normal(size=n + 50) * (1 - memory**2) ** 0.5
        return signal.lfilter([1], [1, -memory], shocks)[50:]
    if law == "clusters":
        return (rng.normal(size=n)[np.arange(n) // CLUSTER_SIZE] + rng.normal(size=n)) / 2**0.5
    return LAWS[law].rvs(n, random_state=rng)


def plant(
    X: Floats, shape: Floats, share: float, law: str, tau: float | None, rng: np.random.Generator
) -> Planted:
    """Noise is such that `shape` (g, p) explains this share of what one segment leaves over."""
    n, _, p = X.shape
    spread = X.std(axis=(0, 1))
    coef = (rng.uniform(0.5, 2, p) + shape) / spread
    mean = np.tensordot(X, coef, 2)
    one_segment = np.column_stack([np.ones(n), X.sum(axis=1)])
    left = mean - one_segment @ np.linalg.lstsq(one_segment, mean)[0]
    scale = (left.std() * (1 / share - 1) ** 0.5 if shape.any() else 1.0) / LAWS[law].std()
    centre = LAWS[law].mean() if tau is None else LAWS[law].ppf(tau)
    return Planted(mean + scale * errors(law, n, rng), coef, mean + scale * centre)

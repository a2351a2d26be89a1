"""Ordinary ways for an analysis to go wrong, and data with nothing wrong, each with its truth."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import signal

from benchmarks.trust.planting import data_folder, errors, real, steps
from fusedapp.arrays import Floats

Random = np.random.Generator


class Trap(NamedTuple):
    frame: pd.DataFrame
    options: dict[str, Any]  # of `from_frame`
    truth: Floats  # (g,), or (2, g) for the slopes far below a bend and far above it
    kind: str = ""  # of the right doubt


@cache
def _chicago(column: str) -> Floats:
    return pd.read_csv(data_folder() / "chicago_nmmaps.csv")[column].interpolate().to_numpy()


def _series(n: int, rng: Random, column: str | None = None) -> Floats:
    """Chicago's, from a Thursday as its file is; or else invented weather."""
    if column:
        return _chicago(column)[7 * rng.integers((len(_chicago(column)) - n) // 7) :][:n]
    return 15 + 7 * np.sin(np.arange(n) / 58 + rng.uniform(0, 6)) + 4 * errors("AR(0.8)", n, rng)


def _dates(n: int) -> pd.DatetimeIndex:
    return pd.date_range("2032-01-01", periods=n)  # a Thursday


def _lagged(x: Floats, beta: Floats) -> Floats:
    return signal.lfilter(beta, [1], x - x.mean())


def _noisy(mean: Floats, share: float, rng: Random, law: str = "normal") -> Floats:
    scale = mean.std() * (1 / share - 1) ** 0.5 if mean.std() else 1.0
    return 50 + mean + scale * errors(law, len(mean), rng)


def _lags(x: Floats, y: Floats, truth: Floats, kind: str = "", **options: Any) -> Trap:
    frame = pd.DataFrame({"date": _dates(len(x)), "x": x, "y": y})
    return Trap(
        frame, {"x": "x", "y": "y", "lags": (0, truth.shape[-1] - 1)} | options, truth, kind
    )


def _wide(X: Floats, y: Floats, truth: Floats, kind: str = "", **columns: Any) -> Trap:
    frame = pd.DataFrame(X, columns=[f"x_{j}" for j in range(X.shape[1])]).assign(y=y, **columns)
    return Trap(frame, {"x": "x", "y": "y", "shape": "wide"}, truth, kind)


def _window(g: int, first: int, stop: int) -> Floats:
    return ((first <= np.arange(g)) & (np.arange(g) < stop)).astype(float)


def _hours(n: int, rng: Random, is_real: bool) -> Floats:
    if is_real:
        days = real(("air", "Seoul", "Beijing")[rng.integers(3)]).X[:, :, 0]
        return days[rng.integers(len(days) - n + 1) :][:n].copy()
    hours = np.arange(24 * n)
    wander = signal.lfilter([0.7], [1, -0.97], rng.normal(size=24 * n))
    return (10 + 7 * np.sin(hours / 1394) + wander).reshape(n, 24)


def bend(rng: Random, column: str | None = None, below: float = -1.0) -> Trap:
    x, beta = _series(730, rng, column), _window(10, 0, 3)
    y = _noisy(_lagged(np.maximum(x - 16, below * (x - 16)), beta), 0.5, rng)
    return _lags(x, y, np.outer([below, 1], beta), "bend")


def season(rng: Random, is_real: bool = False) -> Trap:
    X = _hours(n := 350 if is_real else 500, rng, is_real)
    # The response follows a smooth curve through the predictors' own year, some weeks later.
    smooth = np.polynomial.Chebyshev.fit(np.arange(n), X.mean(axis=1), 4)
    mean = smooth((np.arange(n) - rng.uniform(0, 30)).clip(0))
    return _wide(X, _noisy(mean, 0.6, rng), np.zeros(24), "season", date=_dates(n))


def season_on_lags(rng: Random) -> Trap:
    """A true effect too, of the other sign than the season's."""
    x, beta = _series(1100, rng, "temp"), 0.5 * _window(10, 0, 3)
    angles = 2 * np.pi * np.arange(1100) / 365.25
    wave = np.column_stack([np.ones(1100), np.sin(angles), np.cos(angles)])
    winter = -3 * wave @ np.linalg.lstsq(wave, x)[0]
    return _lags(x, _noisy(_lagged(x, beta) + winter, 0.7, rng), beta, "season")


def years(rng: Random) -> Trap:
    trend = np.linspace(0, 3, 50)
    X, y = trend[:, None] + rng.normal(size=(50, 12)), _noisy(trend, 0.6, rng)
    dates = pd.date_range("1970-01-01", periods=50, freq="YS")
    return _wide(X, y, np.zeros(12), "season", date=dates)


def weekday(rng: Random, is_real: bool = False) -> Trap:
    day = _dates(n := 1460 if is_real else 365).day_of_week.to_numpy()
    x = _series(n, rng, "pm10") if is_real else 100 + 40 * (day == 3) + 15 * rng.normal(size=n)
    return _lags(x, _noisy(1.0 * (day >= 5), 0.6, rng), np.zeros(7), "weekday")


def typo_on_lags(rng: Random, column: str | None = None) -> Trap:
    x, beta = _series(400, rng, column).round(2), _window(10, 0, 3)
    y = _noisy(_lagged(x, beta), 0.8, rng)
    x[rng.choice(np.flatnonzero(x[:390] > 5))] *= 100
    return _lags(x, y, beta, "outlier")


def typo_in_hours(rng: Random, changes: bool, is_real: bool = False, slip: int = 100) -> Trap:
    X, beta = _hours(200, rng, is_real), _window(24, 12, 24) if changes else np.ones(24)
    y = _noisy(X @ (beta - 0.5 * changes), 0.7, rng)
    X.flat[rng.choice(np.flatnonzero(np.quantile(X, 0.5) < X))] *= slip
    return _wide(X, y, beta - 0.5 * changes, "outlier", date=_dates(200))


def replicates(rng: Random, is_real: bool = False) -> Trap:
    """Real spectra have no column of names, and each scan has a baseline of its own."""
    curves = signal.lfilter([0.45], [1, -0.9], rng.normal(size=(30, 80)))[:, 20:]
    if is_real:
        curves = rng.permutation(real("gasoline").X[:, ::4, 0])[:30]
    spread = curves.std(axis=0).mean()
    X = curves.repeat(3, axis=0) + 0.03 * spread * rng.normal(size=(90, curves.shape[1]))
    X += 0.3 * spread * is_real * rng.normal(size=(90, 1))
    names = {} if is_real else {"piece": [f"S{i // 3}" for i in range(90)]}
    return _wide(X, rng.normal(size=30).repeat(3), np.zeros(X.shape[1]), "replicates", **names)


def sites(rng: Random, column: str | None = None) -> Trap:
    frames, beta = [], np.full(8, 0.1)
    for site, level in enumerate([50, 100, 150, 200]):
        x = level + (_series(200, rng, column) if column else 5 * errors("AR(0.8)", 200, rng))
        y = _lagged(x, beta) + 4 * rng.normal(size=200) - 6 * site
        frames.append(pd.DataFrame({"date": _dates(200), "shop": "ABCD"[site], "x": x, "y": y}))
    options = {"x": "x", "y": "y", "lags": (0, 7), "site": "shop"}
    return Trap(pd.concat(frames), options, beta, "site-levels")


def collinear(rng: Random, column: str | None = None) -> Trap:
    x, beta = _series(400, rng, column), _window(10, 0, 1)
    return _lags(x, _noisy(_lagged(x, beta), 0.6, rng), beta, "collinear", covariates=["x"])


def leak(rng: Random) -> Trap:
    trap = clean_lags(rng, has_effect=True, share=0.5)
    trap.frame["revenue"] = 3 * trap.frame.y + 0.02 * trap.frame.y.std() * rng.normal(size=700)
    return trap._replace(options=trap.options | {"covariates": ["revenue"]}, kind="leak")


def closed(rng: Random) -> Trap:
    """A rink shuts on the warmest days, and otherwise has as many visitors in any weather."""
    x = _series(365, rng, "temp")
    y = rng.poisson(40, 365) * (x < np.quantile(x, 0.9))
    return _lags(x, y.astype(float), np.zeros(10), "zeros", response_kind="count")


def rare_events(rng: Random) -> Trap:
    x, beta = _series(1500, rng, "temp"), 0.02 * _window(10, 0, 3)
    return _lags(x, rng.poisson(0.25 * np.exp(_lagged(x, beta))).astype(float), beta, "counts")


def _law(rng: Random) -> str:
    return ("normal", "t(4)", "AR(0.5)", "skewed")[rng.integers(4)]


def _share(rng: Random) -> float:
    return (0.15, 0.3, 0.6)[rng.integers(3)]


def clean_hours(rng: Random, has_effect: bool) -> Trap:
    X, beta = _hours(350, rng, True), has_effect * (1 + steps(24, 1, 2, rng)[:, 0])
    return _wide(X, _noisy(X @ beta, _share(rng), rng, _law(rng)), beta, date=_dates(350))


def clean_lags(rng: Random, has_effect: bool, share: float | None = None) -> Trap:
    x = _series(700, rng, ("temp", "pm10", "o3")[rng.integers(3)])
    beta = has_effect * _window(15, first := int(rng.integers(8)), first + 4)
    return _lags(x, _noisy(_lagged(x, beta), share or _share(rng), rng, _law(rng)), beta)


def clean_spectra(rng: Random, has_effect: bool) -> Trap:
    X = real(("gasoline", "Tecator")[rng.integers(2)]).X[:, :, 0]
    beta = has_effect * steps(X.shape[1], 1, 2, rng)[:, 0]
    return _wide(X, _noisy(X @ beta, 0.8, rng, ("normal", "t(4)")[rng.integers(2)]), beta)


DESIGNS: dict[str, Callable[[Random], Trap]] = {
    "a V": bend,
    "a V, real": partial(bend, column="temp"),
    "a threshold, real": partial(bend, column="temp", below=0.0),
    "season": season,
    "season, real": partial(season, is_real=True),
    "season over an effect, real": season_on_lags,
    "50 years": years,
    "weekday": weekday,
    "weekday, real": partial(weekday, is_real=True),
    "typo, lags": typo_on_lags,
    "typo, lags, real": partial(typo_on_lags, column="temp"),
    "typo, level hours": partial(typo_in_hours, changes=False),
    "typo × 10, hours, real": partial(typo_in_hours, changes=True, is_real=True, slip=10),
    "scans": replicates,
    "scans, real": partial(replicates, is_real=True),
    "sites": sites,
    "sites, real": partial(sites, column="temp"),
    "predictor as covariate": collinear,
    "predictor as covariate, real": partial(collinear, column="temp"),
    "leak, real": leak,
    "closed, real": closed,
    "rare events, real": rare_events,
    "clean hours": partial(clean_hours, has_effect=False),
    "clean hours, effect": partial(clean_hours, has_effect=True),
    "clean lags": partial(clean_lags, has_effect=False),
    "clean lags, effect": partial(clean_lags, has_effect=True),
    "clean spectra": partial(clean_spectra, has_effect=False),
    "clean spectra, effect": partial(clean_spectra, has_effect=True),
}

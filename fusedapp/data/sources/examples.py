"""Synthetic files with known answers, for someone who has no file yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.sources.simulation import lingering_noise

Frames = dict[str, pd.DataFrame]  # by file name: the predictors first, and any responses second
# Choices that leave each coefficient's meaning, and so its true value, as it was.
_HARMLESS = ("covariates", "start", "end", "weekdays", "months", "max_gap", "missing", "where")


@dataclass(frozen=True, kw_only=True)
class Example:
    title: str
    question: str
    layout: str
    answer: str
    truth: tuple[float, ...]  # β in each group
    draw: Callable[[np.random.Generator, Floats], Frames]

    @cached_property
    def files(self) -> dict[str, bytes]:
        frames = self.draw(np.random.default_rng(0), np.array(self.truth))
        return {name: frame.to_csv(index=False).encode() for name, frame in frames.items()}

    def marked(self, data: Dataset, recipe: Recipe, opening: Recipe) -> Dataset:
        """As synthetic, and with the truth for as long as the question is the `opening` one."""
        is_same = replace(recipe, **{name: getattr(opening, name) for name in _HARMLESS}) == opening
        truth = np.array(self.truth)[:, None] if is_same else None
        return replace(data, synthetic=True, truth=truth)


def _summer(days: pd.DatetimeIndex) -> Floats:
    return -np.cos(2 * np.pi * (days.day_of_year.to_numpy() - 15) / 365.25)


def _hours(rng: np.random.Generator, truth: Floats) -> Frames:
    time = pd.date_range("2030-05-01", periods=150 * 24, freq="h")
    afternoon = np.cos(2 * np.pi * (np.arange(24) - 15) / 24)
    temp = (20 + 4 * afternoon + 3 * lingering_noise(rng, len(time), 0.6).reshape(-1, 24)).round(1)
    peak = 300 + temp @ truth + rng.normal(0, 8, len(temp))
    shape = 0.8 + 0.2 * np.cos(2 * np.pi * (np.arange(24) - 19) / 24)
    load = np.outer(peak, shape).round(1)
    columns = {"time": time, "temp (°C)": temp.ravel(), "load (MW)": load.ravel()}
    return {"synthetic-hours.csv": pd.DataFrame(columns)}


def _lags(rng: np.random.Generator, truth: Floats) -> Frames:
    days = pd.date_range("2030-01-01", periods=3 * 365)
    temp = (14 + 8 * _summer(days) + 4 * lingering_noise(rng, len(days), 0.5)).round(1)
    heat = np.convolve(temp - 14, truth)[: len(days)]
    visits = rng.poisson(80 * np.exp(heat - 0.5 * _summer(days) + 0.1 * (days.day_of_week == 0)))
    return {"synthetic-lags.csv": pd.DataFrame({"date": days, "temp (°C)": temp, "visits": visits})}


def _records(rng: np.random.Generator, truth: Floats) -> Frames:
    days = pd.date_range("2030-01-01", "2059-12-31")
    temp = (9 + 3 * lingering_noise(rng, len(days), 0.5) + 7 * _summer(days)).round(1)
    in_season = np.flatnonzero(days.month.isin((6, 7)))
    weighed = np.sort(rng.choice(in_season, 140, replace=False)).repeat(2)
    mass = 12 + np.convolve(temp, truth)[weighed] + rng.normal(0, 0.4, len(weighed))
    chicks = [f"chick {k}" for k in range(1, len(weighed) + 1)]
    return {
        "synthetic-weather.csv": pd.DataFrame({"date": days, "temp (°C)": temp}),
        "synthetic-records.csv": pd.DataFrame(
            {"chick": chicks, "date": days[weighed], "mass (g)": mass.round(2)}
        ),
    }


def _spectra(rng: np.random.Generator, truth: Floats) -> Frames:
    bands = np.arange(1000, 1500, 5)
    wiggles = lingering_noise(rng, 120 * len(bands), 0.8).reshape(120, -1)
    curves = (0.5 + 0.3 * np.exp(-(((bands - 1400) / 90) ** 2)) + 0.05 * wiggles).round(4)
    protein = 2 + curves @ truth + rng.normal(0, 0.1, len(curves))
    frame = pd.DataFrame(curves, columns=[f"{band} nm" for band in bands])
    return {
        "synthetic-spectra.csv": pd.concat(
            [pd.Series(protein.round(2), name="protein"), frame], axis=1
        )
    }


def _window(groups: int, first: int, last: int, height: float) -> tuple[float, ...]:
    return tuple(height if first <= j <= last else 0.0 for j in range(groups))


EXAMPLES = {
    "hours": Example(
        title="Hours",
        question="When in the day does heat raise the peak load?",
        layout="A row for each hour",
        answer="A degree more from 12:00 to 17:00 adds 12 MW. The other hours do nothing.",
        truth=_window(24, 12, 17, 2.0),
        draw=_hours,
    ),
    "lags": Example(
        title="Lags with counts",
        question="For how many days does heat bring more visits?",
        layout="A row for each day",
        answer="A degree more on the day and the 3 days before adds 4.1% to the visits. Earlier "
        "days do nothing.",
        truth=_window(22, 0, 3, 0.01),
        draw=_lags,
    ),
    "records": Example(
        title="Dated records",
        question="Which days' weather sets a chick's mass?",
        layout="Daily weather, and a file of records",
        answer="A degree more from 20 to 49 days before adds 1.2 g. The other days do nothing.",
        truth=_window(151, 20, 49, 0.04),
        draw=_records,
    ),
    "spectra": Example(
        title="Spectra",
        question="Which wavelengths carry a grain's protein?",
        layout="A row for each sample",
        answer="0.1 more from 1200 to 1295 nm adds 2 to the protein. The other bands do nothing.",
        truth=_window(100, 40, 59, 1.0),
        draw=_spectra,
    ),
}

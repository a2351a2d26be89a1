"""Synthetic data shaped like the air quality file, for when the real file cannot be had."""

from functools import cache

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats
from fusedapp.data.reading.table import Table, table_from_frame
from fusedapp.data.shaping.air_quality import BENZENE, COMPLETE_DAYS, MISSING
from fusedapp.data.sources.simulation import lingering_noise

NAME = "Synthetic stand-in for the air quality data"
CHANGE_POINTS = (7, 13, 19)
_LEVELS = ((-0.25, 0.10), (0.35, -0.08), (-0.30, 0.09), (0.30, -0.07))  # (T, RH) by segment
_DAYS = 391
_FIRST_HOUR, _LAST_HOUR = 18, 14  # the first and last day are partial, as in the real file


def true_coefficients() -> Floats:
    """(24, 2): the effect of each hour's T and RH on the day's maximum."""
    return np.repeat(np.array(_LEVELS), np.diff((0, *CHANGE_POINTS, 24)), axis=0)


@cache
def stand_in_table() -> Table:
    rng = np.random.default_rng(2004)
    hours = np.arange(24)
    summer = -np.cos(2 * np.pi * (np.arange(_DAYS)[:, None] + 50) / 365)
    afternoon = np.cos(2 * np.pi * (hours - 15) / 24)
    weather = _drift(rng, 0.8)
    temperature = np.round(18 + 9 * summer + 4 * afternoon + 3 * weather, 1)
    relative = 50 - 7 * summer - 11 * afternoon - 3 * weather + 10 * _drift(rng, 0.8)
    relative = np.round(np.clip(relative, 8, 98), 1)
    # Vapour pressure in kPa by the Magnus formula, which is the scale of the real AH.
    absolute = relative / 100 * 0.6112 * np.exp(17.62 * temperature / (243.12 + temperature))

    X = np.stack([temperature, relative], axis=2)
    peak = np.einsum("ijk,jk->i", X, true_coefficients()) + 1.2 * rng.standard_t(5, _DAYS)
    peak += 3 - peak.min()
    rush_hours = np.exp(-(((hours - 8.5) / 2) ** 2)) + np.exp(-(((hours - 19) / 2.2) ** 2))
    profile = (0.2 + rush_hours) * np.exp(0.2 * _drift(rng, 0.6))
    benzene = peak[:, None] * profile / profile.max(axis=1, keepdims=True)

    values = np.dstack([np.round(benzene, 1), X, np.round(absolute, 4)])
    for day in rng.choice(np.arange(1, _DAYS - 1), _DAYS - 2 - COMPLETE_DAYS, replace=False):
        start = rng.integers(24)
        values[day, start : start + rng.integers(1, 12)] = MISSING
    frame = pd.DataFrame(values.reshape(-1, 4), columns=[BENZENE, "T", "RH", "AH"])
    frame.insert(0, "Time", pd.date_range("2004-03-10", periods=len(frame), freq="h"))
    return table_from_frame(frame.iloc[_FIRST_HOUR : _LAST_HOUR - 23], NAME)


def _drift(rng: np.random.Generator, memory: float) -> Floats:
    return lingering_noise(rng, _DAYS * 24, memory).reshape(_DAYS, 24)

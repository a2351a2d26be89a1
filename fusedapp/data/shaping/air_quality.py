"""The UCI Air Quality data, arranged as in the paper."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.arrays import Ints
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.guessing import complete_recipe
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.local_time import local_time_columns
from fusedapp.data.times.times import read_times
from fusedapp.errors import InputError
from fusedapp.names import match, quote

CREDIT = "Air Quality data set (De Vito et al., 2008), UCI Machine Learning Repository"
BENZENE = "C6H6(GT)"
HUMIDITIES = ("RH", "AH")
MISSING = -200.0
COMPLETE_DAYS = 357


def is_air_quality(table: Table) -> bool:
    """By its columns, which survive any re-saving."""
    return all(match(name, table.numeric) for name in (BENZENE, "T")) and any(
        match(name, table.numeric) for name in HUMIDITIES
    )


def air_quality_recipe(table: Table, humidity: str = "RH", **overrides: Any) -> Recipe:
    """Hourly temperature and humidity against the daily maximum of benzene."""
    if humidity not in HUMIDITIES:
        raise InputError(f"humidity must be “RH” or “AH”, not {quote(humidity)}.")
    given = {key: value for key, value in overrides.items() if value is not None}
    paper = {"shape": "long", "predictors": ("T", humidity), "response": BENZENE}
    recipe = complete_recipe(table, paper | given)
    return replace(recipe, missing=(MISSING, *recipe.missing))


def peak_hours(table: Table, dataset: Dataset, day_first: bool | None = None) -> Ints:
    """For each of the dataset's days, the first hour at which benzene is highest."""
    times = read_times(table, local_time_columns(table), day_first)
    benzene = ValueReader(table, times.rows, (MISSING,)).numbers(table.column(BENZENE))
    peaks = pd.Series(benzene).fillna(-np.inf).groupby(times.seconds // DAY).idxmax()
    days = np.array(dataset.index, dtype="datetime64[D]").astype(np.int64)
    return times.seconds[peaks.loc[days].to_numpy()] % DAY // 3600

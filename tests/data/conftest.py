import numpy as np
import pandas as pd
import pytest

from fusedapp.data.reading.table import ReadOptions, read_table
from fusedapp.data.shaping.build import build_dataset, guess_recipe


@pytest.fixture
def hourly():
    """Ten days from Monday 8 January 2024, so that some dates settle the day's place."""
    rng = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "time": pd.date_range("2024-01-08", periods=240, freq="h"),
            "temp": rng.normal(3, 6, 240).round(2),
            "wind": rng.uniform(0, 20, 240).round(1),
            "load": rng.uniform(800, 3000, 240).round(1),
        }
    )


@pytest.fixture
def load():
    """Text, bytes or a DataFrame saved as CSV → its Dataset."""

    def load(content, options=None, **choices):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        if isinstance(content, str):
            content = content.encode()
        table = read_table(content, "file", ReadOptions(**(options or {})))
        return build_dataset(table, guess_recipe(table, **choices))

    return load


@pytest.fixture
def assert_is_hourly(hourly):
    """Check a Dataset against the `hourly` frame, arranged by hand."""

    def check(data):
        np.testing.assert_array_equal(
            data.X, hourly[["temp", "wind"]].to_numpy().reshape(10, 24, 2)
        )
        np.testing.assert_array_equal(data.y, hourly["load"].to_numpy().reshape(10, 24).max(axis=1))
        assert data.index == tuple(f"2024-01-{day:02}" for day in range(8, 18))
        assert data.warnings == ()

    return check

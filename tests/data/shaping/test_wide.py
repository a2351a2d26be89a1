import calendar

import numpy as np
import pandas as pd
import pytest

from fusedapp.api.frames import from_frame
from fusedapp.errors import InputError

VALUES = np.random.default_rng(0).uniform(1, 9, (20, 24, 2)).round(2)
Y = np.linspace(80, 99, 20) + 0.5


def wide(names):
    return pd.DataFrame(VALUES[:, : len(names), 0], columns=names).assign(y=Y)


@pytest.fixture
def days():
    columns = {f"{v}_{h}": VALUES[:, h, k] for k, v in enumerate(["T", "RH"]) for h in range(24)}
    return pd.DataFrame({"date": pd.date_range("2024-01-01", periods=20), **columns, "y": Y})


def test_columns_are_ordered_by_number_and_rows_by_date(days, load):
    data = load(days[sorted(days)].sample(frac=1, random_state=0), predictors=["t", "rh"])
    np.testing.assert_array_equal(data.X, VALUES)
    np.testing.assert_array_equal(data.y, Y)
    assert (data.variables, data.groups[10], data.ticks[10]) == (("T", "RH"), "10:00", "10")
    assert (data.index[0], data.observation, data.time_ordered) == ("2024-01-01", "day", True)


@pytest.mark.parametrize(
    ("names", "axis", "last"),
    [
        ([f"{990 + 2 * j} nm" for j in range(12)], "Wavelength (nm)", "1012 nm"),
        ([f"X{990 + 2 * j}.nm" for j in range(12)], "Wavelength (nm)", "1012 nm"),
        ([f"{998 + j / 2}" for j in range(12)], "Position", "1003.5"),
        ([f"{999 + j} cm-1" for j in range(12)], "Wavenumber (cm-1)", "1010 cm-1"),
        ([f"PM2.5_{j}" for j in range(12)], "Position", "11"),
        ([f"NO2.{j}" for j in range(12)], "Position", "11"),
        ([f"lag_{j}" for j in range(-6, 6)], "Position", "5"),
        ([f"{j // 2}:{j % 2 * 30:02}" for j in range(12)], "Time of day", "05:30"),
        (list(calendar.month_abbr)[1:], "Month", "December"),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_kinds_of_ordered_names(names, axis, last, load):
    frame = wide(names)
    data = load(frame[sorted(frame)])
    np.testing.assert_array_equal(data.X, VALUES[:, :12, :1])
    assert (data.group_axis, data.groups[-1], data.index[0]) == (axis, last, "row 2")


def test_names_on_two_rows(days, load):
    frame = days.drop(columns="date")
    frame.columns = pd.MultiIndex.from_tuples((*name.split("_"), "")[:2] for name in frame)
    np.testing.assert_array_equal(from_frame(frame).X, VALUES)
    np.testing.assert_array_equal(load(frame).X, VALUES)


def test_plain_columns_are_groups_in_the_order_given():
    data = from_frame(wide(["low", "mid", "high"]), ["mid", "low"], "y", shape="wide")
    np.testing.assert_array_equal(data.X[:, :, 0], VALUES[:, [1, 0], 0])
    assert data.groups == ("mid", "low")


def test_the_response_is_never_a_predictor(days):
    data = from_frame(days, "T", "T_23")
    np.testing.assert_array_equal(data.X, VALUES[:, :23, :1])


@pytest.mark.parametrize("label", ["Average", None])
def test_a_summary_row_is_no_observation(label, load):
    frame = wide([f"v{j}" for j in range(6)])
    summary = frame.mean() if label else frame.sum()
    frame["sample"] = [f"s{i}" for i in range(20)]
    frame.loc[20] = [*summary, label]
    assert load(frame).left_out == (("line 22", "a total or other summary"),)


def test_gaps_are_interpolated_within_a_row_only(days):
    days.loc[1, "T_5"] = days.loc[2, "T_0"] = days.loc[3, "y"] = np.nan
    assert from_frame(days).n == 17
    data = from_frame(days, max_gap=2)
    assert data.X[1, 5, 0] == pytest.approx(VALUES[1, [4, 6], 0].mean())
    assert data.left_out == (("2024-01-03", "T_0 is missing"), ("2024-01-04", "y is missing"))


def test_dates_allow_filters_covariates_and_the_next_day(days):
    data = from_frame(days, end="2024-01-07", covariates="weekend", next_period=True)
    np.testing.assert_array_equal(data.y, Y[1:8])
    assert data.covariates[:, 0].tolist() == [0, 0, 0, 0, 1, 1, 0]
    for choices in ({"weekdays": [0]}, {"covariates": "weekend"}, {"next_period": True}):
        with pytest.raises(InputError, match="time column"):
            from_frame(days.drop(columns="date"), **choices)


def test_unequal_families(days):
    data = from_frame(days.drop(columns="RH_7"))
    assert (data.g, data.groups[7]) == (23, "08:00")
    assert "“T_7” left out" in data.warnings[0]
    with pytest.raises(InputError, match="do not share their positions"):
        from_frame(days.assign(W_1=1.0, W_2=2.0), ["T", "W"], "y")


def test_numbered_sensors_with_hourly_rows_are_long(hourly):
    frame = hourly.assign(**{f"sensor_{j}": hourly["temp"] + j for j in range(8)})
    assert from_frame(frame).X.shape == (10, 24, 2)

import numpy as np
import pandas as pd
import pytest
from scipy.interpolate import CubicSpline

import fusedapp
from fusedapp import InputError, doubts, from_frame


def series(times, seed=0):
    rng = np.random.default_rng(seed)
    x, y = rng.normal(10, 3, (2, len(times))).round(1)
    return pd.DataFrame({"time": times, "x": x, "y": y + 20})


def shifted(frame, first, last):
    """For rows that are evenly spaced."""
    lags = pd.concat([frame.x.shift(j) for j in range(first, last + 1)], axis=1)
    kept = lags.notna().all(axis=1) & frame.y.notna()
    return lags[kept].to_numpy(), frame.y[kept].to_numpy()


def assert_is(data, X, y):
    np.testing.assert_array_equal(data.X[:, :, 0], X)
    np.testing.assert_array_equal(data.y, y)


@pytest.mark.parametrize(
    ("freq", "unit", "first"),
    [
        ("h", "hour", "2031-01-05 05:00"),
        ("10min", "10-minute step", "2031-01-05 00:50"),
        ("D", "day", "2031-01-10"),
        ("W", "week", "2031-02-09"),
        ("MS", "month", "2031-07"),
        ("ME", "month", "2031-06"),
        ("QS", "quarter", "2032-07"),
        ("YS", "year", "2037"),
    ],
)
def test_lags_are_in_the_files_own_step(freq, unit, first):
    frame = series(pd.date_range("2031-01-05", periods=40, freq=freq))
    data = from_frame(frame.sample(frac=1, random_state=0), "x", "y", lags=(2, 5))
    assert_is(data, *shifted(frame, 2, 5))
    assert (data.group_axis, data.index[0]) == (f"Lag ({unit}s)", first)
    assert data.groups == ("lag 2", "lag 3", "lag 4", "lag 5")
    assert len(data.left_out) == 5


def test_no_lag_reaches_across_a_gap_unless_it_is_interpolated():
    frame = series(pd.date_range("2031-01-01", periods=60))
    holed = frame.drop([20, *range(35, 45)])
    even = holed.set_index("time").asfreq("D")
    assert_is(from_frame(holed, "x", "y", lags=(0, 3)), *shifted(even, 0, 3))
    even.iloc[20, 0] = (frame.x[19] + frame.x[21]) / 2
    data = from_frame(holed, "x", "y", lags=(0, 3), max_gap=2)
    np.testing.assert_allclose(data.X[:, :, 0], shifted(even, 0, 3)[0])


def test_no_lag_reaches_into_another_site():
    dates = pd.date_range("2031-01-01", periods=30)
    parts = {"a": series(dates[:20], 1), "b": series(dates[10:], 2)}
    data = from_frame(pd.concat(parts, names=["town"]), "x", "y", lags=(0, 2), site="town")
    for town, part in parts.items():
        own = np.array([label.endswith(town) for label in data.index])
        np.testing.assert_array_equal(data.X[own, :, 0], shifted(part, 0, 2)[0])
    assert data.index == tuple(sorted(data.index))
    assert data.clusters.tolist() == pd.factorize(pd.Series(data.index).str[:10])[0].tolist()


@pytest.mark.parametrize("start", ["2031-03-29", "2031-10-25"])
def test_a_change_of_the_clocks_is_no_gap(start):
    frame = series(pd.date_range(start, periods=150, freq="30min", tz="Europe/Rome"))
    assert_is(from_frame(frame, "x", "y", lags=(0, 4)), *shifted(frame, 0, 4))


def test_weeks_that_restart_each_new_year_follow_one_another():
    years = [pd.date_range(f"{year}-01-01", periods=52, freq="7D") for year in (2031, 2032, 2033)]
    frame = series(years[0].append(years[1:]))
    assert_is(from_frame(frame, "x", "y", lags=(0, 3)), *shifted(frame, 0, 3))


@pytest.mark.parametrize(
    ("lengths", "words"),
    [({2031: 52, 2032: 53, 2033: 52}, "ISO"), ({2024: 52, 2025: 53, 2026: 52}, "epidemiological")],
)
def test_year_and_week(lengths, words):
    weeks = [(year, week + 1) for year, length in lengths.items() for week in range(length)]
    frame = series(range(len(weeks))).drop(columns="time")
    frame[["Year", "Week"]] = weeks
    data = from_frame(frame, "x", "y", lags=(0, 3))
    assert_is(data, *shifted(frame, 0, 3))
    assert words in " ".join(data.notes)


def test_weekday_trend_and_logarithm():
    frame = series(pd.date_range("2031-01-01", periods=731))
    frame.loc[100, "y"] = 0
    options = {"lags": (0, 1), "covariates": ["weekday", "trend"], "log_response": True}
    data = from_frame(frame, "x", "y", **options)
    kept = frame.drop([0, 100])
    np.testing.assert_array_equal(data.y, np.log(kept.y))
    assert "0 or less in 1 observation" in data.warnings[0]
    np.testing.assert_array_equal(
        data.covariates[:, :6], pd.get_dummies(kept.time.dt.day_of_week).iloc[:, 1:]
    )
    # The trend spans the natural splines on seven knots a year, and nothing else.
    assert data.covariates.shape[1] == 6 + 14
    knots = np.quantile(kept.index, np.linspace(0, 1, 15))
    curve = CubicSpline(knots, np.sin(knots), bc_type="natural")(kept.index)
    np.testing.assert_allclose(
        curve[0] + data.covariates[:, 6:] @ (np.sin(knots[1:]) - curve[0]), curve, atol=1e-9
    )
    own = from_frame(frame.assign(trend=frame.index), "x", "y", lags=(0, 1), covariates="trend")
    assert own.covariate_names == ("trend",)


def test_the_trend_is_suggested_only_where_season_would_leak():
    frame = series(pd.date_range("2031-01-01", periods=1000))
    season = 5 * np.sin(frame.index / 58)

    def is_suggested(frame, **options):
        found = doubts(from_frame(frame, "x", "y", lags=(0, 6), **options))
        return ["--covariate", "trend"] in [doubt.cure for doubt in found]

    both = frame.assign(x=frame.x + season, y=frame.y + season)
    assert is_suggested(both)
    assert not is_suggested(both, covariates="trend")
    assert not is_suggested(frame.assign(x=both.x))
    assert not is_suggested(frame.assign(y=both.y))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"lags": (3, 3)}, "whole numbers that rise"),
        ({"lags": "-2-4"}, "whole numbers that rise"),
        ({"lags": 7}, "a first and a last"),
        ({"lags": (0, 50)}, "0 of 30 days.*fewer lags"),
        ({"lags": (0, 3), "next_period": True}, "a first lag of 1"),
    ],
)
def test_lags_that_cannot_be(options, words):
    with pytest.raises(InputError, match=words):
        from_frame(series(pd.date_range("2031-01-01", periods=30)), "x", "y", **options)


def test_irregular_times_and_a_response_among_its_own_lags():
    hours = np.random.default_rng(0).exponential(5, 100).cumsum()
    with pytest.raises(InputError, match="evenly spaced"):
        from_frame(
            series(pd.Timestamp(2031, 1, 1) + pd.to_timedelta(hours, "h")), "x", "y", lags=(0, 2)
        )
    frame = series(pd.date_range("2031-01-01", periods=30))
    assert "start the lags at 1" in from_frame(frame, "y", "y", lags=(0, 2)).warnings[0]
    assert not from_frame(frame, "y", "y", lags=(1, 3)).warnings


def test_heat_acts_at_once_in_chicago_and_cold_later(shared):
    options = {"lags": (0, 21), "covariates": ["weekday", "trend"], "log_response": True}
    data = fusedapp.read(shared / "data" / "chicago_nmmaps.csv", "temp", "death", **options)
    fit = fusedapp.detect(data.X, data.y, covariates=data.covariates)
    assert fit.certified
    assert fit.change_points[0] == 1
    per_cent = 100 * fit.coef[:, 0]
    found = [per_cent[0], per_cent[1:6].mean(), per_cent[6:].mean()]
    np.testing.assert_allclose(found, [0.28, -0.10, -0.02], atol=0.03)


def test_a_site_that_opens_as_another_closes_takes_no_lags_from_it():
    days = pd.DataFrame({"date": pd.date_range("2031-01-01", periods=40), "heat": np.arange(40.0)})
    days = days.assign(farm=np.repeat(["Ash", "Oak"], 20), draw=days.heat % 7)
    data = fusedapp.from_frame(days, "heat", "draw", lags=(0, 2), site="farm")
    assert data.X[:, 0, 0].tolist() == [*range(2, 20), *range(22, 40)]

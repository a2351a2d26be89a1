import json

import numpy as np
import pandas as pd
import pytest

from fusedapp.api.frames import from_frame
from fusedapp.data.reading.table import table_from_frame
from fusedapp.data.shaping.build import build_dataset, date_range, guess_recipe
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError


def series(start, periods, freq):
    steps = np.arange(periods, dtype=float)
    time = pd.date_range(start, periods=periods, freq=freq)
    return pd.DataFrame({"x": steps, "y": 10 * steps}, index=time)


def test_labels_are_in_the_files_terms(hourly, assert_is_hourly):
    before = hourly.copy()
    data = from_frame(hourly.set_index("time"), [" TEMP", "Wind "], "LOAD")
    assert_is_hourly(data)
    assert (data.variables, data.response) == (("temp", "wind"), "daily maximum of load")
    assert (data.groups[14], data.ticks[14], data.group_axis) == ("14:00", "14", "Hour of day")
    assert (data.observation, data.time_ordered) == ("day", True)
    pd.testing.assert_frame_equal(hourly, before)


@pytest.mark.parametrize("aggregate", ["max", "mean", "sum", "min"])
def test_aggregates(aggregate, hourly):
    expected = getattr(hourly["load"].to_numpy().reshape(10, 24), aggregate)(axis=1)
    np.testing.assert_allclose(from_frame(hourly, aggregate=aggregate).y, expected)


@pytest.mark.parametrize(
    ("freq", "cycle", "g", "second", "index"),
    [
        ("30min", "half-hours", 48, "00:30", "2024-01-02"),
        ("15min", "quarter-hours", 96, "00:15", "2024-01-02"),
        ("3h", None, 8, "03:00", "2024-01-02"),
        ("D", None, 7, "Tuesday", "2024-01-08"),
        ("B", None, 5, "Tuesday", "2024-01-08"),
        ("MS", None, 12, "February", "2025"),
    ],
)
def test_cycles(freq, cycle, g, second, index):
    data = from_frame(series("2024-01-01", 3 * g, freq), "x", "y", cycle=cycle)
    np.testing.assert_array_equal(data.X[:, :, 0], np.arange(3 * g).reshape(3, g))
    assert (data.groups[1], data.index[1]) == (second, index)


def test_finer_readings_are_averaged_and_must_mostly_be_there():
    frame = series("2024-01-01", 4 * 96, "15min")
    frame = frame.drop(frame.index[[96, 192, 193]])
    data = from_frame(frame, "x", "y")
    assert data.X[:, 0, 0].tolist() == [1.5, 98, 289.5]
    assert data.y[0] == 950
    assert from_frame(frame, "x", "y", aggregate="sum").index == ("2024-01-01", "2024-01-04")


def test_a_week_with_a_change_of_clock_can_be_summed():
    frame = series(pd.Timestamp("2024-03-18", tz="Europe/Berlin"), 3 * 168 - 1, "h").assign(y=1)
    assert from_frame(frame, "x", "y", cycle="days", aggregate="sum").y.tolist() == [168, 167, 168]


def test_next_period_never_jumps_a_missing_one(hourly):
    peaks = from_frame(hourly).y
    data = from_frame(hourly.drop(range(72, 96)), next_period=True, covariates="weekend")
    np.testing.assert_array_equal(data.y, peaks[[1, 2, 5, 6, 7, 8, 9]])
    assert data.covariates[:, 0].tolist() == [0, 0, 1, 1, 0, 0, 0]
    assert dict(data.left_out) == {
        "2024-01-10": "the next day has no rows",
        "2024-01-11": "no rows",
        "2024-01-17": "the next day has no rows",
    }


def test_only_short_gaps_in_predictors_are_interpolated():
    frame = series("2024-01-01", 144, "h")
    frame.iloc[[0, 47, 48, 80, 81, 82], 0] = np.nan
    frame.iloc[100, 1] = np.nan
    assert len(from_frame(frame, "x", "y", max_gap=3).left_out) == 2
    data = from_frame(frame, "x", "y", max_gap=2)
    assert data.index == ("2024-01-02", "2024-01-03", "2024-01-06")
    np.testing.assert_allclose(data.X[:2].ravel(), np.arange(24, 72))


def test_a_response_given_once_a_day(hourly):
    frame = hourly.assign(load=hourly["load"].where(hourly["time"].dt.hour == 0))
    np.testing.assert_array_equal(from_frame(frame).y, hourly["load"][::24])


def test_filters_account_for_every_day(hourly):
    data = from_frame(hourly, start="2024-01-09", end="2024-01-16", weekdays=["tue", 5])
    assert data.index == ("2024-01-09", "2024-01-13", "2024-01-16")
    assert len(data.left_out) == 7
    assert data.left_out[:2] == (
        ("2024-01-08", "before 2024-01-09"),
        ("2024-01-10", "Wednesdays are not chosen"),
    )


def test_covariates():
    frame = series("2024-01-30", 144, "h")
    frame["kind"] = ["Work"] * 50 + ["holiday"] * 60 + ["HOLIDAY"] * 10 + [None] * 24
    frame["site"] = "A"
    data = from_frame(frame, "x", "y", covariates=["weekend", "Month", "kind", "x", "site"])
    assert data.covariate_names == ("weekend", "month: February", "kind: Work", "x")
    assert data.covariates.T.tolist() == [
        [0, 0, 0, 0, 1],
        [0, 0, 1, 1, 1],
        [1, 1, 0, 0, 0],
        [11.5, 35.5, 59.5, 83.5, 107.5],
    ]
    assert data.left_out == (("2024-02-04", "kind is missing"),)
    assert any("“site” never varies" in note for note in data.notes)


@pytest.mark.parametrize("code", [-200, -999, -9999, 9999, -99.9])
def test_a_likely_sentinel_is_never_used_without_a_warning(code, hourly):
    hourly.loc[5, "temp"] = code
    assert f"{code} occurs 1 time in “temp”" in from_frame(hourly).warnings[0]
    data = from_frame(hourly.astype({"temp": "float32"}), missing=code)
    assert (data.n, data.warnings) == (9, ())


def test_an_ordinary_999_is_no_sentinel(hourly):
    hourly.loc[5, "load"] = 999
    assert from_frame(hourly).warnings == ()


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"x": "tmp"}, "Did you mean “temp”"),
        ({"x": "label"}, "holds text"),
        ({"x": "blank"}, "has no values"),
        ({"x": []}, "No predictors"),
        ({"time": "wind"}, "No time could be read"),
        ({"time": []}, "No column of dates"),
        ({"start": "2030-01-01"}, r"0 of 10 days .* before 2030-01-01 \(10\)"),
        ({"cycle": "months"}, "same month"),
        ({"cycle": "days", "weekdays": [0]}, "all the weekdays"),
        ({"covariates": "load", "y": "load"}, "is the response"),
        ({"shape": "wide"}, "No ordered columns"),
    ],
)
def test_refusals_name_the_cause(choices, cause, hourly):
    with pytest.raises(InputError, match=cause):
        from_frame(hourly.assign(label="a", blank=np.nan), **choices)


def test_a_category_with_too_many_levels():
    frame = series("2024-01-01", 24 * 320, "h")
    with pytest.raises(InputError, match="each level of “day”"):
        from_frame(frame.assign(day=frame.index.strftime("d%j")), "x", "y", covariates="day")


def test_guesses_follow_the_overrides(hourly):
    table = table_from_frame(hourly)
    recipe = guess_recipe(table, response="TEMP", start="2024-01-10")
    assert (recipe.time, recipe.predictors, recipe.response) == (
        ("time",),
        ("wind", "load"),
        "temp",
    )
    assert guess_recipe(table, predictors=["load", "wind"]).response == "temp"
    assert date_range(table, recipe) == ("2024-01-08", "2024-01-17")


def test_a_single_series_explains_its_next_day(hourly):
    data = from_frame(hourly[["time", "load"]])
    assert (data.n, data.response, data.warnings) == (9, "next day's maximum of load", ())


def test_a_recipe_survives_json(hourly):
    table = table_from_frame(hourly)
    recipe = guess_recipe(table, weekdays=["Sun", 0], missing=-1, end=pd.Timestamp("2024-01-16"))
    again = Recipe.from_dict(json.loads(json.dumps(recipe.to_dict())))
    assert {recipe, again} == {recipe}
    assert build_dataset(table, again).index == ("2024-01-08", "2024-01-14", "2024-01-15")


@pytest.mark.parametrize(
    "values",
    [
        [],
        {"colour": "red"},
        {"shape": ["long"]},
        {"cycle": "fortnight"},
        {"next_period": "yes"},
        {"max_gap": 1.5},
        {"predictors": [None]},
        {"start": "31/01/2024"},
        {"start": "2024-02-01", "end": "2024-01-01"},
        {"weekdays": [7]},
        {"missing": ["nan"]},
    ],
)
def test_bad_recipes(values):
    with pytest.raises(InputError):
        Recipe.from_dict(values)

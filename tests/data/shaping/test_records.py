"""Dated responses, and the ways to count lags from them, against plain pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fusedapp
from fusedapp import InputError, ReliabilityWarning, from_frame

DAY = pd.Timedelta(days=1)
pytestmark = pytest.mark.filterwarnings("error::fusedapp.ReliabilityWarning")


def weather(start="2001-01-01", periods=2200, freq="D", seed=0):
    dates = pd.date_range(start, periods=periods, freq=freq)
    return pd.DataFrame({"date": dates, "x": np.random.default_rng(seed).normal(size=periods)})


def dated(dates, name="born"):
    return pd.DataFrame({name: pd.to_datetime(dates), "y": np.arange(len(dates)) + 0.5})


def looked_up(rows, dates, shifts, step=DAY):
    series = rows.set_index("date").x
    return np.array([[series[date + k * step] for k in shifts] for date in pd.to_datetime(dates)])


SPRINGS = ["2002-05-19", "2003-04-29", "2004-05-08", "2005-05-12", "2006-05-03"]
SCATTERED = ["2002-03-02", "2002-03-03", "2002-03-09", "2002-03-30", "2002-04-04", "2003-01-01"]


@pytest.mark.parametrize(
    "dates",
    [
        SPRINGS,
        SCATTERED,
        [f"{year}-06-20" for year in range(2002, 2007)],
        [f"2003-{month}-20" for month in range(1, 13)],
        pd.date_range("2003-01-31", periods=12, freq="ME"),
        pd.date_range("2003-01-05", periods=30, freq="W"),
        pd.date_range("2003-01-07", periods=30, freq="28D"),
    ],
)
def test_lags_count_from_each_responses_own_date(dates):
    rows, records = weather(), dated(dates)
    data = from_frame(rows, "x", "y", response_file=records[::-1], lags=(0, 30))
    assert_array_equal(data.X[:, :, 0], looked_up(rows, dates, range(0, -31, -1)))
    assert_array_equal(data.y, records.y)
    assert (data.left_out, data.observation) == ((), "record")


def test_the_worked_row_is_the_files_first_record():
    records = dated(SPRINGS[::-1]).rename(columns={"y": "Mass"})
    data = from_frame(weather(), "x", "Mass", response_file=records, lags=(0, 150))
    assert data.notes[-1] == "For example: Mass of 3 May 2006 ← x from 3 May back to 4 December."


def test_a_time_of_day_is_kept_among_hourly_lags():
    rows, dates = weather(periods=400, freq="h"), pd.date_range("2001-01-02 09:20", periods=9)
    data = from_frame(rows, "x", "y", response_file=dated(dates), lags=(0, 5))
    hour = pd.Timedelta(hours=1)
    assert_array_equal(data.X[:, :, 0], looked_up(rows, dates.floor("h"), range(0, -6, -1), hour))


def test_a_date_needs_no_row_of_its_own():
    rows = weather(periods=100)
    dates = ["2000-12-30", "2001-02-10", "2001-03-01", "2001-04-11", "2001-09-01"]
    holed = rows[rows.date != "2001-02-10"]
    data = from_frame(holed, "x", "y", response_file=dated(dates), lags=(1, 3))
    assert_array_equal(data.X[:, :, 0], looked_up(rows, dates[1:4], (-1, -2, -3)))
    assert [label for label, _ in data.left_out] == ["2000-12-30", "2001-09-01"]
    data = from_frame(holed, "x", "y", response_file=dated(dates), lags=(2, 3), after=True)
    assert_array_equal(data.X[:, :, 0], looked_up(rows, dates[:3], (2, 3)))


@pytest.mark.parametrize("after", [False, True])
def test_each_record_in_blocks_of_a_week(after):
    rows, dates = weather(), np.repeat(SCATTERED, 3)
    records = dated(dates).assign(sex=list("mf") * 9)
    options = {"lags": (1, 4), "lag_step": 7, "after": after, "covariates": ["sex", "x"]}
    data = from_frame(rows, "x", "y", response_file=records, each_record=True, **options)
    days = looked_up(rows, dates, np.arange(7, 35) * (1 if after else -1))
    assert_allclose(data.X[:, :, 0], days.reshape(18, 4, 7).mean(axis=2))
    assert_array_equal(data.y, records.y)
    assert_array_equal(data.covariates[:, 0], records.sex == "m")
    assert_array_equal(data.covariates[:, 1:], looked_up(rows, dates, [0]))
    assert_array_equal(data.clusters, np.arange(6).repeat(3))
    assert (data.group_axis, data.span(0, 4)) == (
        ("Weeks after", "week 1–4") if after else ("Lag (weeks)", "lag 1–4")
    )


def test_records_that_share_a_date_are_asked_about():
    rows, records = weather(), dated(np.repeat(SCATTERED, 2))
    with pytest.warns(ReliabilityWarning, match="each_record=True"):
        asked = from_frame(rows, "x", "y", response_file=records, lags=(0, 1))
    told = from_frame(rows, "x", "y", response_file=records, lags=(0, 1), each_record=False)
    assert asked.y.tolist() == told.y.tolist() == records.groupby("born").y.mean().tolist()
    assert told.warnings == ()


def test_records_in_the_predictors_own_file():
    rows = weather(periods=40)
    rows = rows.loc[rows.index.repeat(3)].assign(y=np.arange(120) + 0.5)
    with pytest.warns(ReliabilityWarning, match="each_record=True"):
        from_frame(rows, "x", "y", lags=(0, 2))
    data = from_frame(rows, "x", "y", lags=(0, 2), each_record=True)
    assert_array_equal(data.y, rows.y[6:])
    assert_array_equal(data.X[:, :, 0], looked_up(rows[::3], rows.date[6:], (0, -1, -2)))


def test_records_find_their_own_site_or_serve_every_site():
    parts = {"Ash": weather(), "Elm": weather(seed=1)}
    rows = pd.concat(parts, names=["wood"]).reset_index(level=0)
    records = dated(SPRINGS).assign(Wood=["elm", "ash", "oak", "elm", "ash"])
    data = from_frame(rows, "x", "y", response_file=records, lags=(0, 2), site="wood")
    for i, (k, wood) in enumerate([(0, "Elm"), (1, "Ash"), (3, "Elm"), (4, "Ash")]):
        assert_array_equal(data.X[[i], :, 0], looked_up(parts[wood], [SPRINGS[k]], (0, -1, -2)))
    assert data.left_out == (("the responses, row 3", "no partner in DataFrame"),)
    data = from_frame(rows, "x", "y", response_file=dated(SPRINGS), lags=(0, 2), site="wood")
    assert_array_equal(data.X[1::2, :, 0], looked_up(parts["Elm"], SPRINGS, (0, -1, -2)))
    assert_array_equal(data.clusters, np.arange(5).repeat(2))


def test_each_record_of_a_day_or_a_specimen():
    rows, dates = weather(periods=240, freq="h"), ["2001-01-03"] * 2 + ["2001-01-07", "2002-01-01"]
    data = from_frame(rows, "x", "y", response_file=dated(dates), each_record=True)
    assert_array_equal(data.X[:, :, 0], rows.x.to_numpy().reshape(10, 24)[[2, 2, 6]])
    assert (data.y.tolist(), data.clusters.tolist()) == ([0.5, 1.5, 2.5], [0, 0, 1])
    spectra = pd.DataFrame(np.eye(3, 8)).add_prefix("b").assign(jar=list("abc"))
    lab = pd.DataFrame({"jar": list("cabc"), "y": [1.5, 2.5, 3.5, 4.5]})
    data = from_frame(spectra, y="y", response_file=lab, each_record=True)
    assert_array_equal(data.X[:, :, 0], np.eye(3, 8)[[0, 1, 2, 2]])
    assert data.y.tolist() == [2.5, 3.5, 1.5, 4.5]


def test_a_dated_response_belongs_to_its_own_day_or_week():
    rows = weather(periods=24 * 400, freq="h")
    dates = pd.date_range("2001-01-01", periods=12, freq="MS") + 19 * DAY
    data = from_frame(rows, "x", "y", response_file=dated(dates))
    assert data.index == tuple(dates.strftime("%Y-%m-%d"))
    across = pd.DataFrame(rows.x.to_numpy().reshape(-1, 24)).add_prefix("x_")
    across["date"] = rows.date[::24].to_numpy()
    assert_array_equal(from_frame(across, "x", "y", response_file=dated(dates)).X, data.X)


def test_a_season_crosses_new_year():
    rows = weather(periods=120, freq="MS")
    rings = pd.DataFrame({"year": range(2001, 2011), "y": np.arange(10) + 0.5})
    expected = rows.x.to_numpy()[np.arange(20, 120, 12)[:, None] - np.arange(16)]
    data = from_frame(rows, "x", "y", response_file=rings, lags=(0, 15), before="09-30")
    assert_array_equal(data.X[:, :, 0], expected)
    assert (data.groups[0], data.groups[-1]) == ("September", "previous June")
    assert data.left_out == (("2001", "the file lacks some of the 15 months before"),)
    one_file = rows.assign(y=rings.y.repeat(12).to_numpy())
    alone = from_frame(one_file, "x", "y", lags=(0, 15), before="Sep", aggregate="sum")
    assert (alone.X.tolist(), alone.y.tolist()) == (data.X.tolist(), data.y.tolist())
    with pytest.warns(ReliabilityWarning, match="whole year.*before="):
        from_frame(rows, "x", "y", response_file=rings, lags=(0, 15))

    fit = fusedapp.fit(data.X, data.y, lam=1.0)
    table = fusedapp.predict(fit, data, rows).dropna(subset="Prediction")
    assert table.Year.tolist() == list(data.index)
    assert_allclose(table.Prediction, fit.predict(data.X))


def test_days_are_named_by_the_calendar():
    rows, options = weather(), {"response_file": dated(SPRINGS), "before": "20 May"}
    data = from_frame(rows, "x", "y", lags=(0, 150), **options)
    twentieths = [f"{date[:4]}-05-20" for date in SPRINGS]
    assert_array_equal(data.X[:, :, 0], looked_up(rows, twentieths, range(0, -151, -1)))
    assert [data.groups[j] for j in (0, 72, 150)] == ["20 May", "9 March", "previous 21 December"]
    data = from_frame(rows, "x", "y", lags=(0, 3), lag_step=7, after=True, **options)
    assert data.groups[:2] == ("week from 20 May", "week from 27 May")
    data = from_frame(rows, "x", "y", lags=(0, 9), **options | {"before": "12-31"})
    assert "after the response itself" in data.warnings[0]


@pytest.mark.parametrize("months", [(6, 7, 8), "6-8", ["Jun", "jul-aug"]])
def test_summer_alone_keeps_its_lags_in_may(months):
    rows = weather(periods=800).assign(y=np.random.default_rng(1).normal(size=800))
    summer = rows[rows.date.dt.month.isin((6, 7, 8))]
    data = from_frame(rows, "x", "y", lags=(0, 21), months=months)
    assert_array_equal(data.X[:, :, 0], looked_up(rows, summer.date, range(0, -22, -1)))
    assert_array_equal(data.y, summer.y)
    rows["m"] = rows.date.dt.month
    assert "months=" in from_frame(rows, "x", "y", lags=(0, 21), where={"m": [6, 7]}).warnings[0]


def test_working_days():
    rows = weather("2031-01-06", 60, "B").drop(30).assign(y=np.arange(59) + 0.5)
    shifted = pd.concat([rows.x.shift(j) for j in range(8)], axis=1)
    data = from_frame(rows, "x", "y", lags=(0, 7))
    assert_array_equal(data.X[:, :, 0], shifted[7:])
    assert "holidays and skipped too: 2031-02-17" in " ".join(data.notes)
    with pytest.warns(ReliabilityWarning, match="only Fridays.*working_days=True"):
        assert from_frame(rows, "x", "y", lags=(0, 4)).n == 11
    data = from_frame(rows, "x", "y", lags=(0, 4), working_days=True)
    assert_array_equal(data.X[:, :, 0], shifted.iloc[4:, :5])
    fit = fusedapp.fit(data.X, data.y, lam=1.0)
    assert fusedapp.predict(fit, data, rows[:7]).Prediction.count() == 3

    sundays = dated(["2031-01-19", "2031-02-02", "2031-03-23"])
    options = {"response_file": sundays, "lags": (0, 1), "working_days": True}
    for after, shifts in ((False, (-2, -3)), (True, (1, 2))):
        data = from_frame(rows[["date", "x"]], "x", "y", after=after, **options)
        assert_array_equal(data.X[:, :, 0], looked_up(rows, sundays.born, shifts))


def test_a_response_is_never_interpolated_into_its_own_predictors(hourly):
    rows = weather(periods=30)
    rows.loc[10, "x"] = np.nan
    data = from_frame(rows, "x", "x", lags=(1, 2), max_gap=1)
    assert "only the response itself could fill" in dict(data.left_out)["2001-01-12"]
    assert data.X[data.index.index("2001-01-13"), 1, 0] == pytest.approx(rows.x[[9, 11]].mean())
    hourly.loc[[47, 60], "load"] = np.nan
    data = from_frame(hourly, "load", "load", next_period=True, max_gap=1)
    assert "2024-01-09" not in data.index
    assert "2024-01-10" in data.index


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"before": "05-20"}, "apply to lags"),
        ({"lags": (0, 3), "before": "13-01"}, "such as 05-20"),
        ({"lags": (0, 3), "before": "02-30"}, "such as 05-20"),
        ({"lags": (0, 3), "lag_step": 0}, "whole number from 1"),
        ({"lags": (0, 3000), "lag_step": 900}, "smaller lag step"),
        ({"lags": (0, 3), "months": "6-13"}, "such as 6-8"),
        ({"cycle": "months", "months": "6-8"}, r"groups=\(6, 8\)"),
        ({"lags": (0, 3), "zone": "../Mars"}, "is no time zone"),
        ({"lags": (0, 3), "covariates": "y"}, "is the response"),
        ({"each_record": True, "next_period": True}, "no next one"),
    ],
)
def test_choices_that_cannot_be(options, words):
    with pytest.raises(InputError, match=words):
        from_frame(weather(), "x", "y", response_file=dated(SPRINGS), **options)

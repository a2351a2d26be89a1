"""What stamps mean in a join, further files, and a row for each position."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fusedapp
from fusedapp import InputError, ReliabilityWarning, from_frame

pytestmark = pytest.mark.filterwarnings("error::fusedapp.ReliabilityWarning")


def series(start, periods, freq, name="x", time="date", **options):
    values = np.random.default_rng(ord(name[0])).normal(size=periods)
    return pd.DataFrame(
        {time: pd.date_range(start, periods=periods, freq=freq, **options), name: values}
    )


def test_a_sunday_may_close_its_week_or_open_it():
    mondays, sundays = series("2031-01-06", 30, "7D"), series("2031-01-12", 30, "7D", "y")
    options = {"response_file": sundays, "lags": (0, 1)}
    with pytest.warns(ReliabilityWarning, match="closes the week.*response_ending=False"):
        asked = from_frame(mondays, "x", "y", **options)
    closing = from_frame(mondays, "x", "y", response_ending=True, **options)
    assert asked.y.tolist() == closing.y.tolist() == sundays.y[1:].tolist()
    assert "y of 19 January 2031 ← x from 13 January back to 6 January" in closing.notes[-1]
    opening = from_frame(mondays, "x", "y", response_ending=False, **options)
    assert_array_equal(opening.y, sundays.y[:-1])


def test_the_days_of_a_week_are_those_of_the_responses_week():
    days, weeks = series("2031-01-05", 140, "D"), series("2031-01-05", 20, "7D", "y", "week_start")
    data = from_frame(days, "x", "y", response_file=weeks)
    assert_array_equal(data.X[:, :, 0], days.x.to_numpy().reshape(20, 7))
    assert (data.span(0, 7), data.y.tolist()) == ("Sunday–Saturday", weeks.y.tolist())
    assert from_frame(days, "x", "y", response_file=weeks, groups="Sun-Tue").g == 3
    fit = fusedapp.fit(data.X, data.y, lam=0.01)
    assert_allclose(fusedapp.predict(fit, data, days).Prediction, fit.predict(data.X))

    numbered = {"year": 2031, "epiweek": np.arange(2, 22)}
    days = days.assign(year=2031, epiweek=numbered["epiweek"].repeat(7))
    by_keys = from_frame(days, "x", "y", response_file=pd.DataFrame(numbered | {"y": weeks.y}))
    assert_array_equal(by_keys.X, data.X)


def test_a_zone_in_one_file_only():
    local = series("2031-10-24", 100, "h", time="time", tz="Europe/Berlin")
    utc = local.assign(time=local.time.dt.tz_convert(None)).rename(columns={"x": "y"})
    with pytest.warns(ReliabilityWarning, match=r"UTC\+2.*zone='UTC'"):
        from_frame(local, "x", "y", response_file=utc, lags=(0, 1))
    data = from_frame(local, "x", "y", response_file=utc, lags=(0, 1), zone="UTC")
    assert data.y.tolist() == data.X[:, 0, 0].tolist() == local.x[1:].tolist()
    plain = local.assign(time=local.time.dt.tz_localize(None))
    options = {"response_file": utc.rename(columns={"time": "time_utc"}), "lags": (0, 1)}
    assert_array_equal(from_frame(plain, "x", "y", zone="europe/berlin", **options).X, data.X)


def test_a_zone_gives_a_file_in_unix_time_its_local_hours(hourly, assert_is_hourly):
    seconds = hourly.time.dt.tz_localize("Asia/Kolkata").dt.as_unit("s").astype("int64")
    assert_is_hourly(
        from_frame(hourly.assign(time=seconds), ["temp", "wind"], "load", zone="+05:30")
    )


@pytest.mark.parametrize(
    ("name", "ahead"), [("Date Time, GMT-05:00", -5), ("time (UTC+1)", 1), ("timeUTC", 0)]
)
def test_a_zone_in_a_columns_name(name, ahead):
    utc = series("2031-01-01", 50, "h", time="time", tz="UTC")
    stamps = utc.time.dt.tz_localize(None) + pd.Timedelta(hours=ahead)
    data = from_frame(
        utc, "x", "y", response_file=pd.DataFrame({name: stamps, "y": utc.x}), lags=(0, 1)
    )
    assert_array_equal(data.y, data.X[:, 0, 0])


def test_hours_that_do_not_coincide_are_pointed_out():
    india = series("2031-01-01", 50, "h", time="time", tz="Asia/Kolkata")
    utc = series("2031-01-01", 50, "h", "y", "time", tz="UTC")
    assert "by 50%" in from_frame(india, "x", "y", response_file=utc, lags=(0, 1)).warnings[0]


def iso_beside_the_calendar(dates):
    rng = np.random.default_rng(0)
    weeks = {"year": dates.year, "week": dates.isocalendar().week.to_numpy(int)}
    return pd.DataFrame(weeks | {name: rng.normal(size=len(dates)) for name in "xy"})


FROM_NEW_YEAR = pd.DatetimeIndex(
    np.concatenate([pd.date_range(f"{y}-01-01", periods=52, freq="7D") for y in range(1991, 2001)])
)


@pytest.mark.parametrize(
    ("dates", "arrange"),
    [
        (FROM_NEW_YEAR, lambda rows: rows),
        (FROM_NEW_YEAR, lambda rows: rows[::-1]),
        (FROM_NEW_YEAR, lambda rows: rows.sort_values(["year", "week"])),
        (pd.date_range("2017-01-02", periods=400, freq="7D"), lambda rows: rows),
        (pd.date_range("2017-01-08", periods=400, freq="7D"), lambda rows: rows),
    ],
)
def test_the_calendars_year_beside_the_iso_week(dates, arrange):
    rows = iso_beside_the_calendar(dates)
    data = from_frame(arrange(rows), "x", "y", lags=(0, 3))
    assert_array_equal(data.X[:, :, 0], pd.concat([rows.x.shift(j) for j in range(4)], axis=1)[3:])
    assert_array_equal(data.y, rows.y[3:])


def test_such_weeks_out_of_order_are_doubted():
    rows = iso_beside_the_calendar(pd.date_range("2017-01-02", periods=150, freq="7D"))
    data = from_frame(rows.sort_values(["year", "week"]), "x", "y", lags=(0, 3))
    assert "Week 1 of 2018 occurs more often" in data.warnings[0]


@pytest.mark.parametrize("month", ["MNTH", "month_no", "maand_nr", "M"])
def test_the_month_is_found_under_any_name(month):
    rows = series("1990-01-01", 800, "D").assign(y=np.arange(800) % 9 + 0.5)
    dates = rows.pop("date").dt
    parts = pd.DataFrame({"YR": dates.year, month: dates.month, "DY": dates.day})
    assert_array_equal(from_frame(parts.join(rows), "x", "y", lags=(0, 1)).y, rows.y[1:])


def test_predictors_and_covariates_from_further_files(tmp_path):
    days = series("2031-01-01", 40, "D").assign(y=np.arange(40) % 7 + 0.5)
    rain = series("2031-01-01", 24 * 40, "h", "rain", "time")
    price = series("2031-01-01", 2, "MS", "x").assign(shop=["open", "shut"])
    price.to_csv(file := tmp_path / "price.csv", index=False)
    options = {"with_files": [rain.drop(range(240, 250)), file], "lags": (0, 1)}
    data = from_frame(days, ["x", "rain"], "y", covariates=["x (price.csv)", "shop"], **options)
    kept = np.delete(np.arange(40), [0, 10, 11])
    assert_array_equal(data.X[:, 0, 0], days.x[kept])
    assert_allclose(data.X[:, 1, 1], rain.rain.to_numpy().reshape(40, 24).mean(axis=1)[kept - 1])
    assert_allclose(data.covariates, np.c_[price.x[1 * (kept > 30)], kept > 30])
    with pytest.raises(InputError, match="mean “rain”"):
        from_frame(days, ["x", "rian"], "y", **options)
    assert from_frame(days, ["X", "RAIN"], "y", **options).variables == ("x", "rain")
    assert "response_file=" in from_frame(days, "rain", "y", **options).warnings[0]


def test_serial_dates_under_any_name_and_a_stack_of_responses(tmp_path):
    days = series("2031-01-01", 730, "D")
    born = pd.DataFrame({"born": np.array([47900, 48003, 48300, 48410]), "y": [1.5, 2.5, 0.5, 4]})
    with zipfile.ZipFile(file := tmp_path / "years.zip", "w") as archive:
        archive.writestr("2031.csv", born[:2].to_csv(index=False))
        archive.writestr("2032.csv", born[2:].to_csv(index=False))
    days.to_csv(tmp_path / "x.csv", index=False)
    options = {"response_file": born, "lags": (0, 1)}
    data = from_frame(days, "x", "y", **options)
    assert_array_equal(data.X[:, 0, 0], days.x[born.born - 47849])
    options |= {"response_file": file, "member": "*.csv"}
    assert fusedapp.read(tmp_path / "x.csv", "x", "y", **options).fingerprint == data.fingerprint


def test_the_responses_table_is_found_among_several(tmp_path):
    days, records = series("2031-01-01", 90, "D"), series("2031-01-20", 5, "10D", "y")
    with pd.ExcelWriter(file := tmp_path / "all.xlsx") as book:
        days.to_excel(book, sheet_name="weather", index=False)
        records.to_excel(book, sheet_name="birds", index=False)
    assert_allclose(fusedapp.read(file, "x", "y", response_file=file, lags=(0, 1)).y, records.y)


def test_a_second_instruments_spectra():
    one, other = np.random.default_rng(0).normal(size=(2, 12, 8))
    jars = list("abcdefghijkl")
    near = pd.DataFrame(one).add_prefix("near").assign(jar=jars, y=np.arange(12) % 5 + 0.5)
    far = pd.DataFrame(other).add_prefix("far").assign(jar=jars)[::-1]
    assert_array_equal(
        from_frame(near, ["near", "far"], "y", with_files=far).X, np.dstack([one, other])
    )


@pytest.fixture
def scans():
    values = np.random.default_rng(0).normal(size=(2, 10, 6))
    index = pd.MultiIndex.from_product(
        [range(101, 111), [-2, 0, 1.5, 4, 10, 12]], names=["id", "node"]
    )
    rows = pd.DataFrame({"fa": values[0].ravel(), "md": values[1].ravel()}, index).reset_index()
    return rows.assign(y=rows.id % 4 + 0.5), values.transpose(1, 2, 0)


@pytest.mark.parametrize("told", [{"position_column": "Node"}, {}])
def test_a_row_for_each_subject_and_position(scans, told):
    rows, X = scans
    shuffled = rows.sample(frac=1, random_state=0).sort_values("id", kind="stable")
    data = from_frame(shuffled.drop(7), ["fa", "md"], "y", **told)
    assert_array_equal(data.X, np.delete(X, 1, axis=0))
    assert_array_equal(data.y, np.delete(rows.y[::6], 1))
    assert (data.group_axis, data.groups[:3]) == ("node", ("-2", "0", "1.5"))
    assert data.left_out[0][1] == "fa 0 is missing"
    lab = rows[["id", "y"]].drop_duplicates()[::-1]
    data = from_frame(rows.drop(columns="y"), "md", "y", response_file=lab, **told)
    assert_array_equal(data.y, rows.y[::6])


def test_positions_that_are_names_or_are_repeated(scans):
    rows, X = scans
    named = rows.assign(node=[f"T{k}" for k in (1, 2, 3, 9, 10, 11)] * 10)
    assert_array_equal(from_frame(named, "fa", "y", position_column="node").X, X[:, :, :1])
    with pytest.raises(InputError, match="have no order"):
        from_frame(rows.assign(node=list("abcdef") * 10), "fa", "y", position_column="node")
    data = from_frame(pd.concat([rows, rows[:1].assign(fa=9)]), "fa", "y", position_column="node")
    assert data.left_out == (("row 61", "a second row for its node"),)

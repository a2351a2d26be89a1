"""Filters, sites, a row per variable and a second file, against plain pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fusedapp
from fusedapp import InputError, from_frame
from fusedapp.data.times.cycles import MONTHS
from fusedapp.model.resampling import folds_of
from fusedapp.model.sample import Sample


def by_day(column):
    return column.to_numpy().reshape(-1, 24)


@pytest.fixture
def farms(hourly):
    other = hourly.assign(temp=hourly.wind, load=hourly.load[::-1].to_numpy())
    return pd.concat({"Ash": hourly, "Birch": other}, names=["farm"]).reset_index(level=0)


def test_each_site_has_its_own_days_and_a_date_stays_in_one_fold(farms):
    data = from_frame(farms.sample(frac=1, random_state=0), "temp", "load", site="Farm")
    by_date = np.arange(20).reshape(2, 10).T.ravel()
    assert_array_equal(data.X[:, :, 0], by_day(farms.temp)[by_date])
    assert_array_equal(data.y, by_day(farms.load).max(axis=1)[by_date])
    assert data.index[:2] == ("2024-01-08, Ash", "2024-01-08, Birch")
    assert data.warnings == ()
    dates = np.array([label[:10] for label in data.index])
    for training, held in folds_of(Sample.of(data).order, 3, 0):
        assert not set(dates[training]) & set(dates[held])


def test_nothing_passes_from_one_site_to_the_next(farms):
    farms = farms.reset_index(drop=True)
    farms.loc[239, "temp"] = np.nan
    data = from_frame(farms, "temp", "load", site="farm", max_gap=5)
    assert data.left_out == (("2024-01-17, Ash", "temp is missing for 23:00"),)
    data = from_frame(farms, "wind", "load", site="farm", next_period=True)
    assert_array_equal(data.y[::2], by_day(farms.load).max(axis=1)[1:10])
    assert data.n == 18


def test_sites_are_averaged_with_a_warning_that_names_both_cures(farms):
    farms["count"] = np.random.default_rng(0).integers(4, size=480)
    data = from_frame(farms.iloc[:, ::-1], "temp", "load")
    assert_allclose(data.X[:, :, 0], by_day(farms.groupby("time").temp.mean()))
    assert "site='farm'" in data.warnings[0]
    assert "where={'farm': 'Ash'}" in data.warnings[0]


def test_a_numbered_site_is_a_category(farms):
    farms = farms.assign(farm=np.repeat([7, 30], 240), load=farms.load + np.repeat([0, 9000], 240))
    data = from_frame(farms, "temp", "load", site="farm", covariates="farm")
    assert (data.covariate_names, data.warnings) == (("farm: 30",), ())


@pytest.mark.parametrize(
    "where",
    [{"farm": "Ash"}, {"FARM": ["ash"]}, {"code": 7}, {"code": "007", "farm": ["Ash", "Birch"]}],
)
def test_where(farms, where, assert_is_hourly):
    data = from_frame(
        farms.assign(code=np.repeat([7, 8], 240)), ["temp", "wind"], "load", where=where
    )
    assert_is_hourly(data)
    assert "Of 480 rows in DataFrame, the 240 where" in data.notes[0]


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ({"farm": "Oak"}, "values are “Ash”, “Birch”"),
        ({"frm": "Ash"}, "mean “farm”"),
        ("Ash", "each with a value"),
    ],
)
def test_a_filter_that_finds_nothing(farms, where, words):
    with pytest.raises(InputError, match=words):
        from_frame(farms, "temp", "load", where=where)


def test_a_row_per_variable(hourly, assert_is_hourly):
    tidy = hourly.melt("time", var_name="what", value_name="reading")
    finer = pd.DataFrame(
        {
            "time": pd.date_range("2024-01-08", periods=960, freq="15min"),
            "what": "rain",
            "reading": 0.5,
        }
    )
    tidy = pd.concat([tidy, finer]).assign(unit=lambda rows: rows.what.str[0], height=2.5)
    assert_is_hourly(from_frame(tidy.sample(frac=1, random_state=0), ["temp", "wind"], "load"))
    with pytest.raises(InputError, match="mean “wind”"):
        from_frame(tidy, ["temp", "wnd"], "load")
    tidy["spread"] = tidy.reading / 3
    assert_is_hourly(from_frame(tidy, ["temp", "wind"], "load"))
    tidy = tidy.rename(columns={"reading": "level"})
    with pytest.raises(InputError, match="value_column="):
        from_frame(tidy, ["temp", "wind"], "load")
    assert_is_hourly(from_frame(tidy, ["temp", "wind"], "load", value_column="level"))


def test_a_slip_in_a_name_is_mended_but_two_variables_may_differ_in_case(hourly, assert_is_hourly):
    tidy = hourly.rename(columns={"temp": "CO", "wind": "Co"}).melt("time")
    tidy.loc[[500, 600], "variable"] = ["Load", "load."]
    assert_is_hourly(from_frame(tidy, ["CO", "Co"], "load"))


def test_a_row_per_variable_and_site(farms):
    tidy = farms.melt(["farm", "time"])
    for options in ({"site": "farm"}, {"where": {"farm": "Birch"}}, {}):
        data, plain = (from_frame(rows, "temp", "load", **options) for rows in (tidy, farms))
        assert_array_equal(data.X, plain.X)
        assert_array_equal(data.y, plain.y)
    assert "site='farm'" in data.warnings[0]


def test_a_bad_cell_or_a_second_unit_is_traced_to_its_variable(hourly):
    tidy = hourly.melt("time").astype({"value": object}).assign(Units="x")
    tidy.loc[245, "value"], tidy.loc[250, "Units"] = "calm", "knots"
    assert from_frame(tidy, "temp", "load").warnings == ()
    units, cell = from_frame(tidy, "wind", "load").warnings
    assert "“wind” is given in 2 units" in units
    assert "“calm” (row 246)" in cell


def test_a_row_per_variable_with_the_months_across():
    values = np.random.default_rng(0).normal(size=(3, 15, 12))
    index = pd.MultiIndex.from_product(
        [["PM2.5", "MAR", "GLOW"], range(2001, 2016)], names=["KIND", "YEAR"]
    )
    frame = pd.DataFrame(
        values.reshape(45, 12), index, [m[:3].upper() for m in MONTHS]
    ).reset_index()
    frame["WHOLE"] = values.sum(axis=2).ravel()
    data = from_frame(frame, ["PM2.5", "MAR"], "GLOW", aggregate="mean")
    assert_array_equal(data.X, values[:2].transpose(1, 2, 0))
    assert_allclose(data.y, values[2].mean(axis=1))
    assert (data.index[0], data.groups[0], data.response) == ("2001", "January", "mean of GLOW")
    data = from_frame(
        frame, "MAR", "GLOW WHOLE", variable_column="KIND", next_period=True, groups="Apr-Sep"
    )
    assert_array_equal(data.X[:, :, 0], values[1, :-1, 3:9])
    assert_allclose(data.y, values[2, 1:].sum(axis=1))
    assert "differ in “KIND”" in from_frame(frame, y="WHOLE").warnings[0]


def test_a_family_explains_its_own_next_day(hourly):
    frame = pd.DataFrame(by_day(hourly.load), columns=[f"h{j}" for j in range(1, 25)])
    frame.insert(0, "date", hourly.time[::24].to_numpy())
    data = from_frame(frame.drop(4), "h", "h", next_period=True, aggregate="sum")
    assert_allclose(data.y, by_day(hourly.load).sum(axis=1)[[1, 2, 3, 6, 7, 8, 9]])
    assert "explains itself" in from_frame(frame, "h", "h").warnings[0]
    assert from_frame(frame).response == "next day's maximum of h"


def test_spectra_with_a_row_for_each_wavelength():
    X = np.random.default_rng(0).normal(size=(12, 10))
    tidy = pd.DataFrame(X, columns=range(900, 920, 2)).assign(
        sample=list("abcdefghijkl"), fat=X[:, 0] + 1
    )
    data = from_frame(
        tidy.melt(["sample", "fat"], var_name="wavelength"), y="fat", variable_column="wavelength"
    )
    assert_array_equal(data.X[:, :, 0], X)
    assert_array_equal(data.y, X[:, 0] + 1)


@pytest.fixture
def daily():
    return pd.DataFrame(
        {"day": pd.date_range("2024-01-08", periods=10), "cases": np.arange(10.0) ** 2}
    )


@pytest.mark.parametrize("aggregate", ["max", "sum"])
def test_a_daily_response_is_joined_once_to_hourly_rows(hourly, daily, aggregate):
    extra = pd.DataFrame({"day": [pd.Timestamp("2024-03-01")], "cases": [1.0]})
    second = pd.concat([daily.drop(3), daily[:2], extra])
    data = from_frame(hourly, "temp", "cases", response_file=second, aggregate=aggregate)
    assert_array_equal(data.X[:, :, 0], np.delete(by_day(hourly.temp), 3, axis=0))
    assert_array_equal(data.y, daily.cases.drop(3))
    assert data.left_out == (
        ("2024-01-11", "cases is missing for 24 of 24 hours"),
        ("the responses, row 12", "no partner in DataFrame"),
    )
    assert "No partner was found for 1 of its 12 rows, nor for 24 of the 240" in data.notes[0]
    assert data.warnings == ()


def test_repeated_keys_that_disagree_are_averaged_and_never_multiplied(hourly, daily):
    second = pd.concat([daily, daily[:1].assign(cases=8.0)])
    with pytest.warns(fusedapp.ReliabilityWarning, match="each_record=True"):
        data = from_frame(hourly, "temp", "cases", response_file=second, aggregate="sum")
    assert_array_equal(data.y, [4, *daily.cases[1:]])
    assert "“row 1”, “row 11”" in data.warnings[0]


def test_steps_that_differ_either_way():
    rng = np.random.default_rng(0)
    hours = pd.DataFrame(
        {
            "time": pd.date_range("2024-01-01", periods=24 * 28, freq="h"),
            "value": rng.normal(size=672),
        }
    )
    days = pd.DataFrame({"date": hours.time[::24], "value": rng.normal(size=28)})
    data = from_frame(hours, "value", "value", response_file=days, cycle="days", aggregate="sum")
    assert_allclose(data.y, days.value.to_numpy().reshape(4, 7).sum(axis=1))
    data = from_frame(
        days, "value", "value", response_file=hours.drop(100), lags=(0, 1), aggregate="sum"
    )
    assert_allclose(data.y, np.delete(by_day(hours.value).sum(axis=1), [0, 4]))
    assert_array_equal(data.X[:, 0, 0], np.delete(days.value, [0, 4]))


def test_a_yearly_yield_beside_daily_weather():
    dates = pd.date_range("2001-01-01", "2008-12-31")
    weather = pd.DataFrame({"date": dates, "rain": np.random.default_rng(0).random(len(dates))})
    crops = pd.DataFrame({"Year": range(2008, 2000, -1), "yield": np.arange(8) * 1.5})
    data = from_frame(weather, "rain", "yield", response_file=crops, cycle="months")
    assert_allclose(data.X.ravel(), weather.resample("MS", on="date").rain.mean())
    assert_array_equal(data.y, crops["yield"][::-1])


def test_sites_join_by_their_names_or_share_one_response(farms, daily):
    both = pd.concat({"birch": daily, "ash": daily.assign(cases=-daily.cases)}, names=["Farm"])
    both = both.assign(flag="checked", staff=np.arange(20.0))
    options = {"site": "farm", "covariates": "staff"}
    data = from_frame(farms.assign(flag="raw"), "temp", "cases", response_file=both, **options)
    assert_array_equal(data.y, np.column_stack([-daily.cases, daily.cases]).ravel())
    assert_array_equal(data.covariates[:4, 0], [10, 0, 11, 1])
    data = from_frame(farms, "temp", "cases", response_file=both, where={"farm": "Birch"})
    assert (data.y.tolist(), data.left_out) == (daily.cases.tolist(), ())
    data = from_frame(farms, "temp", "cases", response_file=daily, site="farm")
    assert_array_equal(data.y, daily.cases.repeat(2))


def test_files_on_different_clocks_are_joined_on_the_instant(hourly, assert_is_hourly):
    hourly = hourly.assign(time=hourly.time.dt.tz_localize("America/New_York"))
    second = hourly[["time", "load"]].assign(time=hourly.time.dt.tz_convert("UTC"))
    assert_is_hourly(
        from_frame(hourly.drop(columns="load"), ["temp", "wind"], "load", response_file=second)
    )


def test_replicates_share_their_specimens_response_and_are_a_cluster():
    X = np.random.default_rng(0).normal(size=(12, 8))
    spectra = pd.DataFrame(X).add_prefix("b").assign(id=np.tile([3, 1, 2, 9], 3))
    lab = pd.DataFrame({"ID": ["001", "002", "003"], "fat": [1.5, 2.5, 3.5]})
    data = from_frame(spectra, y="fat", response_file=lab)
    assert_array_equal(data.y, [3.5, 1.5, 2.5] * 3)
    assert data.clusters.tolist() == [0, 1, 2] * 3
    assert len(data.left_out) == 3


def test_files_with_nothing_in_common(hourly, daily):
    spectra = pd.DataFrame(np.eye(10, 8)).add_prefix("b")
    data = from_frame(spectra, y="cases", response_file=daily[["cases"]])
    assert_array_equal(data.y, daily.cases)
    assert "paired in order" in data.warnings[0]
    with pytest.raises(InputError, match="have 10 and 9 observations"):
        from_frame(spectra, y="cases", response_file=daily[["cases"]][1:])
    with pytest.raises(InputError, match="finds a partner"):
        from_frame(
            hourly,
            "temp",
            "cases",
            response_file=daily.assign(day=daily.day + pd.Timedelta(days=99)),
        )
    with pytest.raises(InputError, match="In the file of responses: There is no column “case”"):
        from_frame(hourly, "temp", "case", response_file=daily)
    with pytest.raises(InputError, match="does not exist"):
        fusedapp.from_frame(hourly, "temp", "cases", response_file="absent.csv")

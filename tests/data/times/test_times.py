import numpy as np
import pandas as pd
import pytest

from fusedapp.api.frames import from_frame
from fusedapp.data.ambiguity import AmbiguousInputError
from fusedapp.errors import InputError


def spelt(**formats):
    return lambda t: {name: t.dt.strftime(form) for name, form in formats.items()}


def serial(t):
    return (t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


STAMPS = [
    *("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000+01:00", "%Y-%m-%dT%H:%M-0500", "%F %H"),
    *("%F %T UTC", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %I %p", "%d.%m.%y %H:%M"),
    *("%d/%m/%Y %H.%M.%S", "%y-%m-%d %H:%M", "%d-%b-%y %H:%M", "%B %d, %Y at %I:%M %p", "%c"),
    *("%a, %d %b %Y %T GMT", "%H:%M %d/%m/%Y", "%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%dT%H%M%S"),
    *("%Y%m%d:%H%M", "%Y年%m月%d日 %H:%M", "%d/%m/%Y %Hh%M", "%d.%m.%Y %H:%M - %d.%m.%Y %H:59"),
]
LAYOUTS = {
    **{form: spelt(stamp=form) for form in STAMPS},
    "date and time": spelt(Date="%d/%m/%Y", Time="%H.%M.%S"),
    "time before date": spelt(b="%I:%M %p", a="%m/%d/%Y"),
    "date and hour": spelt(Date="%F", Hour="%H"),
    "date and hhmm": spelt(Date="%Y%m%d", Time="%H%M"),
    "date and interval": spelt(Date="%F", Time="%H:00-%H:59"),
    "midnight stamp and hour": spelt(Date="%F 00:00:00", Hour="%H"),
    "calendar parts": spelt(hour="%H", day="%d", month="%m", year="%Y"),
    "short names": spelt(YY="%y", MM="%m", DD="%d", hh="%H", mm="%M"),
    "month names": spelt(Year="%Y", Month="%B", Day="%d", Hour="%H:%M"),
    "day of year": spelt(YEAR="%Y", DOY="%j", HR="%H"),
    "hours 1 to 24": lambda t: {"Date": t.dt.date, "Hour": t.dt.hour + 1},
    "01:00 to 24:00": lambda t: {"at": [f"{s.date()} {s.hour + 1:02}:00" for s in t]},
    "serial": lambda t: {"Timestamp": serial(t).round(5)},
    "serial without a telling name": lambda t: {"when": serial(t)},
    "serial and fraction": lambda t: {"Date": serial(t) // 1, "Time": serial(t) % 1},
    "unix seconds": lambda t: {"time": (t - pd.Timestamp(0)).dt.total_seconds()},
    "unix milliseconds": lambda t: {"ts": (t - pd.Timestamp(0)).dt.total_seconds() * 1000},
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_spellings_of_time(layout, hourly, load, assert_is_hourly):
    time = pd.DataFrame(LAYOUTS[layout](hourly["time"]))
    assert_is_hourly(load(pd.concat([time, hourly.drop(columns="time")], axis=1)))


def test_columns_with_other_names_are_taken_in_order(hourly, load, assert_is_hourly):
    frame = hourly.assign(**spelt(a="%Y", b="%m", c="%d", d="%H")(hourly["time"]))
    assert_is_hourly(load(frame.drop(columns="time"), time=list("abcd")))


def test_an_open_order_of_day_and_month_is_asked_about(hourly, load):
    frame = hourly.head(96).assign(**spelt(time="%d/%m/%Y %H:%M")(hourly["time"]))
    with pytest.raises(AmbiguousInputError, match=r"“08/01/2024” \(line 2\)") as caught:
        load(frame)
    assert caught.value.option == "day_first"
    assert load(frame, day_first=True).index[0] == "2024-01-08"
    assert load(frame, day_first=False).index[0] == "2024-08-01"


def test_an_order_that_the_dates_contradict_is_refused(hourly, load):
    frame = hourly.assign(**spelt(time="%d/%m/%Y %H:%M")(hourly["time"]))
    with pytest.raises(InputError, match="cannot have the month first"):
        load(frame, day_first=False)
    frame.loc[0, "time"] = "01/31/2024 00:00"
    with pytest.raises(InputError, match="Write all its dates the same way"):
        load(frame)


def test_a_row_without_a_time_is_reported(hourly, load):
    frame = hourly.astype({"time": str})
    frame.loc[30, "time"] = "2024-02-30 06:00"
    data = load(frame)
    assert data.left_out == (("2024-01-09", "no rows for 06:00"), ("line 32", "no readable time"))
    assert "“2024-02-30 06:00”" in data.warnings[0]


def test_repeated_rows_count_once(hourly, load):
    data = load(pd.concat([hourly, hourly.head(30), hourly.head(5)]), aggregate="sum")
    np.testing.assert_array_equal(data.y, load(hourly, aggregate="sum").y)
    assert any("30 time stamps repeated with the same values" in note for note in data.notes)


def test_several_series_in_one_file_are_averaged_with_a_warning(hourly, load):
    data = load(pd.concat([hourly, hourly.assign(temp=hourly["temp"] + 2)]))
    np.testing.assert_allclose(data.X[:, :, 0].ravel(), hourly["temp"] + 1)
    assert "several sites" in data.warnings[0]


def around(start):
    time = pd.date_range(start, periods=120, freq="h", tz="Europe/Berlin")
    return pd.DataFrame({"time": time, "temp": np.arange(120.0) * 2, "load": 1.5})


@pytest.mark.parametrize("form", ["offsets", "local", "zone"])
def test_daylight_saving(form, load):
    def read(frame, **choices):
        if form == "zone":
            return from_frame(frame, "temp", "load", aggregate="sum", **choices)
        if form == "local":
            frame["time"] = frame["time"].dt.tz_localize(None)
        return load(frame, predictors="temp", response="load", aggregate="sum", **choices)

    spring = read(around("2024-03-30"))
    assert ("2024-03-31", "no rows for 02:00 (daylight saving)") in spring.left_out
    bridged = read(around("2024-03-30"), max_gap=1)
    assert bridged.X[1, 1:4, 0].tolist() == [50, 51, 52]
    assert bridged.y[1] == 23 * 1.5

    autumn = read(around("2024-10-26"))
    assert autumn.X[1, 1:4, 0].tolist() == [50, 53, 56]
    assert autumn.y[1] == (24 if form == "local" else 25) * 1.5
    assert any("repeated" in note or "twice" in note for note in autumn.notes)


def test_stamps_from_several_zones_are_put_on_one_clock(hourly, load, assert_is_hourly):
    stamps = hourly["time"].dt.strftime("%FT%T+09:00")
    stamps[:50] = (hourly["time"][:50] - pd.Timedelta(hours=9)).dt.strftime("%FT%TZ")
    assert_is_hourly(load(hourly.assign(time=stamps)))


def test_hours_of_sunshine_are_no_time_of_day(load):
    frame = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=21), "y": np.arange(21) % 4})
    data = load(frame.assign(hours=np.arange(21) % 9), response="y")
    assert (data.X.shape, data.variables) == ((3, 7, 1), ("hours",))

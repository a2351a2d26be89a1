"""Which clock a file keeps, and which end of an interval its stamps name."""

import datetime as dt
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

import fusedapp

NAMES = {"predictors": ("temp", "wind"), "response": "load"}
HOUR = pd.Timedelta(hours=1)


def with_time(hourly, **columns):
    return pd.concat([pd.DataFrame(columns), hourly.drop(columns="time")], axis=1)


def test_local_time_is_preferred_and_named(hourly, load, assert_is_hourly):
    local, utc = hourly.time.dt, (hourly.time + 5 * HOUR).dt
    for columns in (
        {"a": utc.strftime("%FT%TZ"), "b": local.strftime("%FT%T-05:00")},
        {"Time (UTC)": utc.strftime("%F %T"), "b": local.strftime("%F %T")},
        {"timestamp": (hourly.time + 5 * HOUR).map(pd.Timestamp.timestamp), "b": hourly.time},
        {"Date GMT": utc.date, "Time GMT": utc.time, "Date Local": local.date, "b": local.time},
        {"UTC_DATE": utc.strftime("%Y%m%d"), "UTC_TIME": utc.strftime("%H%M")}
        | {"LST_DATE": local.strftime("%Y%m%d"), "LST_TIME": local.strftime("%H%M")},
    ):
        assert_is_hourly(data := load(with_time(hourly, **columns), **NAMES))
        assert data.notes[0].endswith(f"“{[*columns][-1]}”.")


def test_another_time_is_not_taken_for_the_local_one(hourly, load, assert_is_hourly):
    frame = with_time(hourly, utc=hourly.time, checked=hourly.time + 999 * HOUR)
    assert_is_hourly(load(frame, **NAMES))


@pytest.mark.parametrize("form", ["%F %T", "%Y%m%d%H:%M", "%Y%m%d%H"])
def test_hour_ending_stamps(hourly, load, assert_is_hourly, form):
    frame = with_time(hourly, date=(hourly.time + HOUR).dt.strftime(form))
    assert "--hour-ending" in load(frame, **NAMES).warnings[0]
    assert_is_hourly(load(frame, hour_ending=True, **NAMES))


def test_ends_of_shorter_intervals_and_those_that_have_moved_already(
    hourly, load, assert_is_hourly
):
    finer = hourly.loc[hourly.index.repeat(4)].reset_index(drop=True)
    finer["time"] = pd.date_range("2024-01-08 00:15", periods=960, freq="15min")
    assert_is_hourly(load(finer, hour_ending=True, **NAMES))
    counted = with_time(hourly, date=hourly.time.dt.date, HE=hourly.time.dt.hour + 1)
    assert_is_hourly(load(counted, hour_ending=True, **NAMES))


def test_an_interval_that_ends_as_the_clocks_change(hourly, load):
    starts = pd.date_range("2024-03-28", periods=240, freq="h", tz="Europe/Rome")
    plain = load(hourly.assign(time=starts), max_gap=1, **NAMES)
    ended = load(hourly.assign(time=starts + HOUR), max_gap=1, hour_ending=True, **NAMES)
    np.testing.assert_array_equal(ended.X, plain.X)


@pytest.mark.parametrize("name", ["YYYYMMDD", "# JJJJMMTT", "when"])
def test_dates_as_digits_under_any_name(hourly, load, name):
    frame = pd.concat([hourly, hourly.assign(time=hourly.time + 240 * HOUR)], ignore_index=True)
    digits = with_time(
        frame, **{name: frame.time.dt.strftime("%Y%m%d"), "HH": frame.time.dt.hour + 1}
    )
    np.testing.assert_array_equal(load(digits, **NAMES).X, load(frame, **NAMES).X)


@pytest.mark.parametrize("options", [{"header": False}, {}])
def test_no_column_names_below_a_preamble(hourly, load, assert_is_hourly, options):
    time = hourly.time.dt
    frame = with_time(hourly, a=time.year, b=time.month, c=time.day, d=time.hour + 1)
    text = "PLACE,Nowhere,12.5\nSPAN,1/8,1/17\n" + frame.to_csv(header=False, index=False)
    data = load(text, options, predictors=("column E", "column F"), response="column G")
    assert_is_hourly(data)
    assert "2 lines above ignored" in data.notes[0]


def test_a_long_gap_is_said_in_one_line(hourly, load):
    later = hourly.assign(time=hourly.time + pd.Timedelta(days=130))
    data = load(pd.concat([hourly, later]), **NAMES)
    assert (data.n, data.left_out) == (20, ())
    assert "The file has no rows from 2024-01-18 to 2024-05-16." in data.notes


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_a_workbooks_hour_24(hourly, load, assert_is_hourly, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["date", "time", "temp", "wind", "load"])
    for row, (time, *values) in enumerate(hourly.itertuples(index=False), 2):
        book.active.append([time.date(), (time.hour + 1) / 24, *values])
        book.active.cell(row, 2).number_format = "hh:mm"
    book.save(buffer := io.BytesIO())
    assert_is_hourly(load(buffer.getvalue(), **NAMES))


def test_a_series_may_start_on_the_first_day_of_1900(hourly):
    stamps = [dt.datetime(1900, 1, 1) + k * HOUR.to_pytimedelta() for k in range(240)]
    data = fusedapp.from_frame(hourly.assign(time=pd.Series(stamps, dtype=object)), "temp", "load")
    assert (data.n, data.index[0]) == (10, "1900-01-01")

"""Each layout in ../shared, from the command's flags, against plain pandas."""

import argparse
import shlex
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

from fusedapp import InputError
from fusedapp.cli.data_options import add_data_options, load_dataset

read, read_excel = pd.read_csv, partial(pd.read_excel, engine="openpyxl")


def days(rows, x, y):
    return rows[x].to_numpy().reshape(-1, 24, len(x)), rows[y].to_numpy().reshape(-1, 24).max(
        axis=1
    )


def lags(rows, x, y, last, site=None):
    series = rows.groupby(site)[x] if site else rows[x]
    X = pd.concat([series.shift(j) for j in range(last + 1)], axis=1).dropna()
    if site:
        X = X.loc[rows.loc[X.index].sort_values(["week_start_date", site]).index]
    return X, rows[y][X.index]


def periods(rows, index, columns, x, y):
    X = rows.pivot_table(x, index, columns).dropna()
    whole = rows.pivot_table(y, index, columns).dropna().index.intersection(X.index)
    return X.loc[whole], rows.groupby(index)[y].max()[whole]


def shops():
    rows = read("several_sites_weekly.csv", parse_dates=["date"])
    rows = rows.assign(year=rows.date.dt.year, month=rows.date.dt.month)
    return periods(rows, ["year", "shop"], "month", "warmth", "takings")


def quantities():
    months = read("row_per_variable_and_year.csv", index_col=[0, 1]).iloc[:, :12]
    return np.dstack([months.loc["MIST"], months.loc["WARMTH"]]), months.loc["GLOW"].mean(axis=1)


def hours_across():
    hours = read("row_per_day_no_response.csv").iloc[:, 3:]
    return hours[:-1], hours.max(axis=1)[1:]


def towns():
    X = read("transposed.csv", index_col=0).T
    return X, read("transposed_response.csv", index_col=0).rain[X.index]


def by_daylight():
    X, y = days(read("predictor_only_by_day.csv"), ["clearness"], "yield")
    return X[:, 7:18], y


def dengue():
    rows = read("../data/dengue_features.csv").merge(read("../data/dengue_cases.csv"))
    return lags(rows, "station_avg_temp_c", "total_cases", 11, "city")


def london():
    rows = read("../data/london_air.csv").pivot(
        index="ReadingDateTime", columns="Species", values="Value"
    )
    dates = pd.to_datetime(rows.index, dayfirst=True)
    rows = rows.assign(week=dates.to_period("W"), day=dates.day_of_week)
    return periods(rows, "week", "day", "NO2", "O3")


def knmi():
    rows = read("../data/knmi_hourly.zip", skiprows=31, skipinitialspace=True, low_memory=False)
    return days(rows[rows.groupby("YYYYMMDD").HH.transform("size") == 24], ["Q", "U"], "T")


def farms_by_date():
    rows = read("several_sites.csv")
    rows = rows.assign(date=rows.time.str[:10]).sort_values(["date", "farm", "time"])
    return days(rows, ["warmth"], "draw")


def hourly(name, x, y, flags="", reader=read):
    return f"{name} -x {x} -y {y} {flags}", lambda: days(reader(name), [x], y)


def dated(weather, x, responses, y, shifts, when="date", step=1, **dates):
    """Each record, with the weather on the days that lie `shifts` from its date."""
    series = weather.set_index(pd.to_datetime(weather.iloc[:, 0].astype(str), **dates))[x]
    days = pd.to_datetime(responses[when].astype(str), **dates).sort_values(kind="stable")
    X = np.stack([series.reindex(days + pd.Timedelta(days=k)) for k in shifts], axis=1)
    X = X.reshape(len(X), -1, step, *X.shape[2:]).mean(axis=2)
    kept = ~np.isnan(X.reshape(len(X), -1)).any(axis=1)
    return X[kept], responses[y][days.index][kept]


def by_warmth(name, y, when="date", way=-1, x="warmth"):
    weather = read("dated_yearly_weather.csv").merge(read("third_file_predictor.csv"), "left")
    return dated(weather, x, read(name), y, way * np.arange(10), when)


def from_r(name):
    import rdata

    with warnings.catch_warnings(action="ignore"):
        return rdata.read_rda(f"../data/{name}.rda")[name]


def masses(day=None):
    records = from_r("Mass")
    records["Date"] = day + records.Date.str[-4:] if day else records.Date
    shifts = -np.arange(151)
    return dated(from_r("MassClimate"), "Temp", records, "Mass", shifts, "Date", dayfirst=True)


def offspring():
    weather, records = read("../data/offspring_climate.csv"), read("../data/offspring.csv")
    shifts = -np.arange(154)
    return dated(weather, "Temperature", records, "Offspring", shifts, "Date", 7, dayfirst=True)


def to_september(months, x, years, y):
    X = pd.concat([months[x].shift(j) for j in range(16)], axis=1).set_index(months.year)
    X = X[(months.month == 9).to_numpy()].dropna()
    return X, years[y][X.index]


def side_by_side(first, x, second, y, last):
    return lambda: lags(read(first).assign(**{y: read(second)[y]}), x, y, last)


def summers():
    X, y = lags(rows := read("../data/chicago_nmmaps.csv"), "temp", "death", 21)
    return X[rows.month.between(6, 8)[X.index]], y[rows.month.between(6, 8)[X.index]]


def plainly(name, x, y, last, reader=read):
    return f"{name} -x {x} -y {y} --lags 0-{last}", lambda: lags(reader(name), x, y, last)


W, RF = "dated_yearly_weather.csv -x warmth --lags 0-9", "--response-file"
CHICKS = f"{W} -y size {RF} individuals_sharing_dates.csv --each-record"
MASS = f"../data/MassClimate.rda -x Temp -y Mass {RF} ../data/Mass.rda --lags 0-150"
DATED = [
    (
        f"{W} -y weight {RF} dated_yearly_response.csv",
        lambda: by_warmth("dated_yearly_response.csv", "weight"),
    ),
    (
        f"{W} -y level {RF} dated_monthly_response.csv",
        lambda: by_warmth("dated_monthly_response.csv", "level"),
    ),
    (CHICKS, lambda: by_warmth("individuals_sharing_dates.csv", "size", "born")),
    (f"{CHICKS} --after", lambda: by_warmth("individuals_sharing_dates.csv", "size", "born", 1)),
    (
        f"{W} -x wet -y level {RF} dated_monthly_response.csv --with-file third_file_predictor.csv",
        lambda: by_warmth("dated_monthly_response.csv", "level", x=["warmth", "wet"]),
    ),
    (
        f"season_across_years_climate.csv -x rain -y ring {RF} season_across_years_rings.csv "
        "--lags 0-15 --before 09-30",
        lambda: to_september(
            read("season_across_years_climate.csv"),
            "rain",
            read("season_across_years_rings.csv", index_col=0),
            "ring",
        ),
    ),
    (
        f"zoned_weather.csv -x warmth -y draw {RF} zoned_unix_response.csv --lags 0-4",
        side_by_side("zoned_weather.csv", "warmth", "zoned_unix_response.csv", "draw", 4),
    ),
    (
        f"weeks_by_monday.csv -x spend -y takings {RF} weeks_by_closing_sunday.csv --lags 0-4",
        side_by_side("weeks_by_monday.csv", "spend", "weeks_by_closing_sunday.csv", "takings", 4),
    ),
    (
        f"days_from_sunday.csv -x warmth -y cases {RF} weeks_by_opening_sunday.csv",
        lambda: (read("days_from_sunday.csv").warmth, read("weeks_by_opening_sunday.csv").cases),
    ),
    plainly("iso_week_dates.csv", "warmth", "visits", 3),
    plainly("month_named_mnth.txt", "WET", "FLOW", 1, partial(read, sep=" ")),
    plainly("working_days.csv", "spend", "takings", 7),
    (
        f"row_per_position.csv -x signal -y score --position-column node {RF} "
        "row_per_position_subjects.csv",
        lambda: (read("row_per_position.csv").signal, read("row_per_position_subjects.csv").score),
    ),
    (MASS, masses),
    (f"{MASS} --before 05-20", partial(masses, "20/05/")),
    (
        f"../data/offspring_climate.csv -x Temperature -y Offspring {RF} ../data/offspring.csv "
        "--each-record --lags 0-21 --lag-step 7",
        offspring,
    ),
    (
        f"../data/muc_clim.rda -x prec -y mucstd {RF} ../data/muc_spruce.rda --lags 0-15 "
        "--before 09-30",
        lambda: to_september(
            from_r("muc_clim"), "prec", from_r("muc_spruce").rename(index=int), "mucstd"
        ),
    ),
    ("../data/chicago_nmmaps.csv -x temp -y death --lags 0-21 --months 6-8", summers),
    (
        "../data/dengue_features.csv -x station_avg_temp_c -y total_cases --site city --lags 0-11 "
        f"{RF} ../data/dengue_cases.csv --time year --time weekofyear",
        dengue,
    ),
]

TIME = " ".join(f"--time 'column {letter}'" for letter in "ABCD")
CASES = dict(
    [
        *DATED,
        (
            "daily_lags.csv -x warmth -y visits --lags 0-6",
            lambda: lags(read("daily_lags.csv"), "warmth", "visits", 6),
        ),
        ("several_sites.csv -x warmth -y draw --site farm", farms_by_date),
        hourly(
            "several_sites.csv", "warmth", "draw", "--where farm=Ash", lambda name: read(name)[:480]
        ),
        ("several_sites_weekly.csv -x warmth -y takings --site shop", shops),
        hourly(
            "row_per_variable.csv",
            "soot",
            "haze",
            "",
            lambda name: read(name).pivot(index="time", columns="quantity", values="reading"),
        ),
        ("row_per_variable_and_year.csv -x MIST -x WARMTH -y GLOW --aggregate mean", quantities),
        ("row_per_day_no_response.csv -x h -y h --next-period", hours_across),
        (
            "two_files_x.csv -x warmth -y cases --response-file two_files_y.csv",
            lambda: (read("two_files_x.csv").warmth, read("two_files_y.csv").cases),
        ),
        ("transposed.csv -y rain --transpose --response-file transposed_response.csv", towns),
        (
            "predictor_only_by_day.csv -x clearness -y yield --missing -999 --groups 7-17",
            by_daylight,
        ),
        (
            f"no_column_names.csv --no-header -x 'column E' -y 'column F' {TIME}",
            lambda: days(read("no_column_names.csv", skiprows=2, header=None), [4], 5),
        ),
        hourly("utc_before_local.csv", "soot", "haze"),
        hourly("hour_ending_midnight_as_0000.csv", "soot", "haze", "--hour-ending"),
        hourly(
            "stamp_digits_colon_minutes.csv",
            "glow",
            "warmth",
            "--hour-ending",
            lambda name: read(name, sep=";"),
        ),
        hourly("date_named_yyyymmdd.csv", "glow", "warmth"),
        (
            "year_and_week.csv -x warmth -y cases --lags 0-3",
            lambda: lags(read("year_and_week.csv"), "warmth", "cases", 3),
        ),
        hourly("typical_year_mixed_years.csv", "glow", "warmth"),
        hourly("excel_hour_24.xlsx", "temp", "load", "", read_excel),
        hourly("excel_hour_24_1904.xlsx", "temp", "load", "", read_excel),
        hourly("delta_strings.parquet", "temp", "load", "", pd.read_parquet),
        (
            "../data/chicago_nmmaps.csv -x temp -y death --lags 0-21",
            lambda: lags(read("../data/chicago_nmmaps.csv"), "temp", "death", 21),
        ),
        (
            "../data/dengue_features.csv -x station_avg_temp_c -y total_cases --site city "
            "--lags 0-11 --response-file ../data/dengue_cases.csv",
            dengue,
        ),
        ("../data/london_air.csv -x NO2 -y O3", london),
        ("../data/knmi_hourly.zip -x Q -x U -y T", knmi),
        (
            "../data/tecator.csv -y fat",
            lambda: (
                read("../data/tecator.csv").filter(like="ch"),
                read("../data/tecator.csv").fat,
            ),
        ),
    ]
)


@pytest.fixture
def load(shared, monkeypatch):
    monkeypatch.chdir(shared / "cases")
    add_data_options(parser := argparse.ArgumentParser())
    return lambda line: load_dataset(parser.parse_args(shlex.split(line)))[0]


@pytest.mark.parametrize("line", CASES)
def test_x_and_y(load, line):
    data, (X, y) = load(line), CASES[line]()
    np.testing.assert_allclose(data.y, y, rtol=1e-12)
    np.testing.assert_allclose(data.X.ravel(), np.ravel(X), rtol=1e-12)


@pytest.mark.parametrize("name", ["far_corners.xls", "one_far_cell.xlsx"])
def test_far_cells_are_refused(load, name):
    with pytest.raises(InputError, match="stray cells"):
        load(f"{name} -x a -y b")

import gzip

import numpy as np
import pandas as pd
import pytest

import fusedapp
from fusedapp.data import limits
from fusedapp.data.reading.table import ReadOptions, read_table
from fusedapp.errors import InputError
from tests.data.reading.writers import dta, xpt, zipped


def cells(content, **options):
    frame = read_table(content, "file", ReadOptions(**options)).frame
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


@pytest.mark.parametrize(("version", "order"), [(114, "<"), (117, ">"), (118, "<"), (119, "<")])
def test_hourly_data_from_stata(version, order, hourly, load, assert_is_hourly):
    content = zipped({"README.txt": "a b", "a.dta": dta(hourly, version=version, byteorder=order)})
    assert_is_hourly(load(content, predictors=("temp", "wind"), response="load"))


@pytest.mark.parametrize(
    ("unit", "day"),
    [
        ("tc", "1959-08-19 07:30"),
        ("td", "1959-08-19"),
        ("tw", "2021-12-24"),
        ("tm", "1959-08-01"),
        ("tq", "2021-04-01"),
        ("th", "2021-07-01"),
    ],
)
def test_statas_dates(unit, day):
    frame = pd.DataFrame({"at": pd.to_datetime([day, None]), "y": [1, 2]})
    assert cells(dta(frame, convert_dates={"at": unit}))["at"] == [pd.Timestamp(day), None]


def test_statas_labels_missing_codes_and_texts():
    frame = pd.DataFrame(
        {
            "sex": [1.0, np.nan, 2.0],
            "age": np.array([30, 99, 77], np.int8),
            "town": ["Köln", "", "Ulm"],
            "story": ["é" * 9, "", "é" * 9],
        }
    )
    labels = {"sex": {1: "same", 2: "same"}, "age": {99: "refused"}}
    content = dta(frame, version=118, value_labels=labels, convert_strl=["story"])
    assert content.count(b"\x4dUlm") == 1
    content = content.replace(b"\x4dUlm", b"\x66Ulm")  # 77 becomes .a
    assert cells(content) == {
        "sex": ["same", None, "same"],
        "age": [30, 99, None],
        "town": ["Köln", None, "Ulm"],
        "story": ["é" * 9, None, "é" * 9],
    }
    assert "“99 = refused”" in read_table(content, "file").notes[0]
    assert cells(dta(frame, version=114))["town"][0] == "Köln"


def test_statas_declared_rows_and_long_texts(monkeypatch):
    content = dta(pd.DataFrame({"a": ["x" * 3000] * 100}), version=118)
    for rows in (2**60, 99):
        with pytest.raises(InputError, match="damaged"):
            cells(content.replace(b"<N>d" + bytes(7), b"<N>" + rows.to_bytes(8, "little")))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**16)
    with pytest.raises(InputError, match="unpacks to more"):
        cells(content)


def test_londons_deaths(shared):
    file = shared / "data" / "london_deaths.dta"
    data, frame = fusedapp.read(file, "temperature", "numdeaths", lags=(0, 21)), pd.read_stata(file)
    lagged = np.column_stack([frame["temperature"].shift(j) for j in range(22)])
    assert (data.n, data.g) == (1805, 22)
    np.testing.assert_array_equal(data.X[:, :, 0], lagged[21:])
    np.testing.assert_array_equal(data.y, frame["numdeaths"][21:])


def test_sas_numbers_dates_and_texts():
    columns = {
        "DAY YYMMDD": [0, -1, None],
        "AT DATETIME": [3600, None, 86_400],
        "CLOCK TIME": [5400, 0, None],
        "DOSE": [0, -118.625, 0.1],
        "TOWN": [b"K\xf6ln", b"", b"Ulm"],
    }
    assert cells(gzip.compress(xpt(TRIAL=columns))) == {
        "DAY": [pd.Timestamp("1960-01-01"), pd.Timestamp("1959-12-31"), None],
        "AT": [pd.Timestamp("1960-01-01 01:00"), None, pd.Timestamp("1960-01-02")],
        "CLOCK": ["01:30:00", "00:00:00", None],
        "DOSE": [0, -118.625, 0.1],
        "TOWN": ["Köln", None, "Ulm"],
    }


@pytest.mark.parametrize("rows", range(1, 12))
def test_sas_loses_no_row_to_blank_texts(rows):
    columns = {"Y": [k**3 + 1 for k in range(rows)], "REMARK": [b""] * rows}
    assert cells(xpt(A=columns)) == {"Y": columns["Y"]}


def test_several_tables_from_sas():
    content = xpt(SMALL={"A": [1, 2]}, BIG={"B": [1, 2, 4]}, LAST={"C": [5]})
    assert read_table(content, "file").sheets == ("SMALL", "BIG", "LAST")
    assert (cells(content), cells(content, sheet="small")) == ({"B": [1, 2, 4]}, {"A": [1, 2]})

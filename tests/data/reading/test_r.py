"""R's files give the values that R would show."""

import bz2
import gzip
import lzma
import struct

import numpy as np
import pandas as pd
import pytest
import rdata

import fusedapp
from fusedapp.data import limits
from fusedapp.data.reading.table import ReadOptions, read_table
from fusedapp.errors import InputError
from tests.data.reading.writers import (
    R_NA,
    r,
    r_frame,
    r_list,
    r_matrix,
    r_sequence,
    rda,
    rds,
    zipped,
)


def read(content, **options):
    return read_table(content, "file", ReadOptions(**options))


def cells(table):
    return table.frame.astype(object).where(table.frame.notna(), None).to_dict("list")


def instants(seconds, zone):
    return r(seconds, class_=r(["POSIXct", "POSIXt"]), tzone=r([zone]))


@pytest.mark.parametrize(
    "pack",
    [bytes, gzip.compress, bz2.compress, lzma.compress, lambda c: zipped({"a": gzip.compress(c)})],
)
def test_hourly_data_however_packed(pack, hourly, load, assert_is_hourly):
    seconds = (hourly.pop("time") - pd.Timestamp(0)).dt.total_seconds().tolist()
    columns = {name: r(values.tolist()) for name, values in hourly.items()}
    frame = r_frame(240, time=instants(seconds, "UTC"), **columns)
    assert_is_hourly(load(pack(rda(d=frame)), predictors=("temp", "wind"), response="load"))


@pytest.mark.parametrize("file_format", ["xdr", "ascii"])
@pytest.mark.parametrize("version", [2, 3])
def test_what_the_library_writes(tmp_path, file_format, version):
    frame = pd.DataFrame({"n": pd.array([1, None], "Int32"), "ü": pd.Categorical(["é", "a"])})
    options = {"file_format": file_format, "format_version": version}
    rdata.write_rds(tmp_path / "one", frame, **options)
    rdata.write_rda(tmp_path / "two", {"d": frame}, **options)
    for name in ("one", "two"):
        assert cells(read((tmp_path / name).read_bytes())) == {"n": [1, None], "ü": ["é", "a"]}


def test_each_class_of_column():
    clock = ([0.0, 30.0], [5, 6], [7, 8], [1, 29], [0, 1], [124, 124])
    frame = r_frame(
        2,
        date=r([3425.0, np.nan], class_=r(["Date"])),
        kind=r([2, R_NA], levels=r(["a", "b"]), class_=r(["factor"])),
        numerals=r([2, 1], levels=r(["1.250", "7"]), class_=r(["factor"])),
        wet=r([True, False]),
        text=r([b"M\xfcnchen", None]),
        big=r(np.array([2**40, -(2**63)]).view(float), class_=r(["integer64"])),
        hour=r([3600.0, 86400.0], class_=r(["hms", "difftime"])),
        month=r([2000 + 11 / 12, np.nan], class_=r(["yearmon"])),
        local=r_list([*map(r, clock)], class_=r(["POSIXlt", "POSIXt"])),
        counted=r_sequence(2),
        inner=r_frame(2, a=r([5, 6])),
        nested=r_list([r([1]), r([2, 3])]),
    )
    table = read(rds(frame))
    assert cells(table) == {
        "date": [pd.Timestamp("1979-05-19"), None],
        "kind": ["b", None],
        "numerals": [7, 1.25],
        "wet": [1, 0],
        "text": ["München", None],
        "big": [2**40, None],
        "hour": ["01:00:00", "24:00:00"],
        "month": [pd.Timestamp("2000-12-01"), None],
        "local": [pd.Timestamp("2024-01-01 07:05"), pd.Timestamp("2024-02-29 08:06:30")],
        "counted": [1, 2],
        "inner a": [5, 6],
    }
    assert table.notes == ("Columns of lists or complex numbers were ignored: “nested”.",)


@pytest.mark.parametrize(
    ("zone", "shown", "warning"),
    [
        ("Asia/Kolkata", "1970-01-01 06:30:00+05:30", ""),
        ("", "1970-01-01 01:00:00+00:00", "has no time zone"),
        ("Mars/Olympus", "1970-01-01 01:00:00+00:00", "unknown time zone “Mars/Olympus”"),
    ],
)
def test_instants_keep_their_zone(zone, shown, warning):
    table = read(rds(r_frame(2, at=instants([3600.0, np.inf], zone), y=r([1, 2]))))
    assert [*map(str, table.frame["at"])] == [shown, "NaT"]
    assert [warning in each for each in table.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("names", "column"),
    [
        (["1939", "1940", "1942"], {"year": [1939, 1940, 1942]}),
        ([2001, 2002, 2003], {"year": [2001, 2002, 2003]}),
        (["oak", "ash", "elm"], {"row name": ["oak", "ash", "elm"]}),
        (["1", "2", "3"], {}),
        ([4, 900, 1700], {}),
    ],
)
def test_row_names(names, column):
    assert cells(read(rds(r_frame(names, y=r([1, 2, 4]))))) == column | {"y": [1, 2, 4]}


def test_the_row_numbers_of_a_dated_subset_are_no_years():
    frame = r_frame([1801, 1802], date=r([1.0, 2.0], class_=r(["Date"])))
    assert read(rds(frame)).columns == ("date",)


def test_spectra_as_a_matrix_in_a_frame_or_a_list(load):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(9, 4)), rng.normal(size=9)
    spectra = r_matrix(X, columns=[f"{nm} nm" for nm in (900, 902, 904, 906)], class_=r(["AsIs"]))
    for content in (
        rda(gasoline=r_frame(9, octane=r(y), NIR=spectra)),
        rds(r_list({"octane": r(y), "NIR": spectra})),
        rda(octane=r(y), NIR=spectra),
    ):
        data = load(content, predictors=("NIR",), response="octane")
        assert (data.X[:, :, 0].tolist(), data.y.tolist()) == (X.tolist(), y.tolist())
        assert data.groups == ("900 nm", "902 nm", "904 nm", "906 nm")


def test_series_bring_their_times():
    monthly = r_matrix(
        [[1, 5], [2, 6], [4, 7]], columns=["a", "b"], tsp=r([1999 + 11 / 12, 2000 + 1 / 12, 12])
    )
    yearly = r([7, 8, 9], tsp=r([1871.0, 1873.0, 1.0]))
    daily = r([7, 8, 9], index=r([0.0, 1.0, 3.0], class_=r(["Date"])), class_=r(["zoo"]))
    content = rda(monthly=monthly, nile=yearly, z=daily)
    expected = {"year": [1999, 2000, 2000], "month": [12, 1, 2], "a": [1, 2, 4], "b": [5, 6, 7]}
    assert cells(read(content)) == expected
    assert cells(read(content, sheet="nile")) == {"year": [1871, 1872, 1873], "nile": [7, 8, 9]}
    assert read(content, sheet="z").frame["time"].dt.day.tolist() == [1, 2, 4]


def test_several_tables_are_chosen_among_as_sheets_are():
    small, big = r_frame(2, a=r([1, 2])), r_frame(3, b=r([1, 2, 4]))
    content = rda(small=small, study=r_list({"big": big, "seed": r([1])}))
    table = read(content)
    assert (table.columns, table.sheets) == (("b",), ("small", "study$big"))
    assert table.notes[0].startswith("Of 2 tables the largest, “study$big”, was read.")
    assert table.notes[1] == "What is no table was ignored: “study$seed”."
    assert read(content, sheet=" Small").columns == ("a",)
    with pytest.raises(InputError, match=r"no table “c”\. The choices are “small”"):
        read(content, sheet="c")


def test_a_function_is_no_table():
    content = (rdata.TESTDATA_PATH / "generated/test_function__xdr__version_3.rda").read_bytes()
    with pytest.raises(InputError, match="no table that can be read, only “test_function”"):
        read(content)


def test_a_long_sequence_is_not_expanded():
    content = rda(long=r_sequence(10**12), d=r_frame(2, a=r([1, 2])))
    with pytest.raises(InputError, match="1,000,000,000,000 rows, and the limit"):
        read(content)
    assert read(content, sheet="d").columns == ("a",)
    for hidden in (r_frame(2, a=r_sequence(10**12)), r([1, 2], class_=r_sequence(10**12))):
        with pytest.raises(InputError, match="damaged"):
            read(rds(hidden))


@pytest.mark.parametrize("kind", [13, 14, 16, 19])
@pytest.mark.parametrize("length", [2**31 - 1, -1, 20])
def test_a_length_that_the_file_does_not_back(kind, length):
    with pytest.raises(InputError, match=r"R file cannot be read\. It may be damaged"):
        read(rds(struct.pack(">ii", kind, length) + bytes(16)))


def test_the_limits_hold_for_what_unpacks(monkeypatch):
    for name, limit in (("UNPACKED_BYTES", 2**16), ("OBJECTS", 50), ("TEXTS", 50)):
        monkeypatch.setattr(limits, f"MAX_{name}", limit)
    long_level = r([1] * 100, levels=r(["x" * 1000]), class_=r(["factor"]))
    zeros = rds(r([0.0] * 2**14))
    for content in (rds(long_level), *(m.compress(zeros) for m in (gzip, bz2, lzma))):
        with pytest.raises(InputError, match="unpacks to more"):
            read(content)
    with pytest.raises(InputError, match="limit of 50 objects"):
        read(rds(r_list([None] * 51)))
    with pytest.raises(InputError, match="limit of 50 texts"):
        read(rds(r([""] * 51)))


@pytest.mark.parametrize("name", ["Mass.rda", "MassClimate.rda", "muc_clim.rda", "muc_spruce.rda"])
def test_real_files(shared, name):
    (expected,) = rdata.read_rda(shared / "data" / name).values()
    if name == "muc_spruce.rda":
        expected.insert(0, "year", expected.index.astype(int))
    table = read((shared / "data" / name).read_bytes())
    assert cells(table) == expected.astype(object).where(expected.notna(), None).to_dict("list")


def test_a_real_file_is_arranged(shared):
    data = fusedapp.read(shared / "data" / "muc_clim.rda", "temp", "prec")
    assert (data.n, data.g) == (59, 12)

"""The files of a zip are stacked when a pattern asks for it."""

import gzip

import pandas as pd
import pytest

from fusedapp.data import limits
from fusedapp.data.reading.members import patterns
from fusedapp.data.reading.table import AmbiguousInputError, ReadOptions, read_table
from fusedapp.errors import InputError
from tests.data.reading.writers import dta, zipped

HOURLY = {"predictors": ("temp", "wind"), "response": "load"}


def stack(files, member="*", **options):
    return read_table(zipped(files), "file", ReadOptions(member=member, **options))


def test_columns_match_by_name_and_dates_are_settled_over_all(hourly, load, assert_is_hourly):
    def saved(part, **options):
        return part.to_csv(index=False, date_format="%d/%m/%Y %H:%M", **options)

    files = {
        "in/part10.CSV": "Exported today\n" + saved(hourly[96:].iloc[:, ::-1], sep=";"),
        "in/part9.csv": gzip.compress(saved(hourly[:96].rename(columns=str.upper)).encode()),
        "README.txt": "Read this.",
    }
    assert_is_hourly(load(zipped(files), {"member": "part*.csv"}, **HOURLY))
    table = stack(files, "*.csv")
    assert table.frame["TEMP"].tolist() == hourly["temp"].tolist()
    assert table.notes[0].startswith("2 files in the zip were stacked, from “in/part9.csv” to")
    assert table.read_as.member == "*.csv"


@pytest.mark.parametrize("second", [dta, lambda part: part.to_csv(index=False)])
def test_typed_files_stack_with_each_other_and_with_text(second, hourly, load, assert_is_hourly):
    content = zipped({"1": dta(hourly[:100]), "2": second(hourly[100:])})
    assert_is_hourly(load(content, {"member": "*"}, **HOURLY))


def test_the_decimal_mark_is_settled_over_all():
    unsure = {"a.csv": "x;y\n1,250;1\n"}
    assert stack(unsure | {"b.csv": "x;y\n2,5;2\n"}).frame["x"].tolist() == [1.25, 2.5]
    with pytest.raises(AmbiguousInputError, match=r"\(a.csv, line 2\)"):
        stack(unsure | {"b.csv": "x;y\n2;2\n"})
    with pytest.raises(InputError, match=r"“b.csv” has decimal points and “a.csv” has"):
        stack({"a.csv": "x;y\n1,25;1\n", "b.csv": "x,y\n2.5,2\n"})


def test_a_column_that_some_lack_and_files_that_are_unlike():
    files = {"a.csv": "x,y,\n1,2,\n", "b.csv": "x,z,y\n3,4,5\n", "c.csv": "x,z,y\n"}
    table = stack(files)
    assert table.frame[["x", "y", "z"]].fillna(0).to_numpy().tolist() == [[1, 2, 0], [3, 5, 4]]
    assert table.warnings[0].startswith("There is no column “z” in “a.csv”")
    assert table.warnings[1] == "In “c.csv”: There are no rows of data."
    with pytest.raises(InputError, match=r"“a.csv” and “d.csv” are not alike.*\(--member\)"):
        stack(files | {"d.csv": "x,cases\n1,2\n"})
    with pytest.raises(InputError, match="2 columns with no names, and the other 3"):
        stack({"a": "1,2\n3,4\n", "b": "1,2,3\n4,5,6\n"}, header=False)
    with pytest.raises(InputError, match=r"In “d.csv”: The file is empty"):
        stack(files | {"d.csv": ""})
    with pytest.raises(InputError, match=r"No file in the zip matches “\*.dat”"):
        stack(files, "*.dat")


def test_rows_are_named_by_their_file_and_line(hourly, load):
    first, second = (part.to_csv(index=False) for part in (hourly[:120], hourly[120:]))
    lines = second.splitlines()
    lines[3] += ",slipped"
    lines[30] = "never,1,2,3"
    lines[60] = lines[60].rpartition(",")[0] + ",broken"
    files = {"a.csv": first + "Total,1,2,3\n", "b.csv": "\n".join(lines)}
    data = load(zipped(files), {"member": "*"}, **HOURLY)
    assert set(data.left_out) >= {
        ("a.csv, line 122", "a total or other summary"),
        ("b.csv, line 4", "more cells than column names"),
        ("b.csv, line 31", "no readable time"),
    }
    assert any(warning.startswith("In “b.csv”: 1 line had more") for warning in data.warnings)
    assert any("“broken” (b.csv, line 61)" in warning for warning in data.warnings)


def test_the_year_and_the_site_come_from_the_names(load):
    files = {
        f"v2020/obs_{site}_{year}.csv": "month,rain,crop\n"
        + "".join(f"{month},{year + month + k},{year - k}\n" for month in range(1, 13))
        + ",,\n"
        for k, site in enumerate(["north", "south"])
        for year in (1998, 1999)
    }
    choices = {"predictors": ("rain",), "response": "crop", "site": "file"}
    data = load(zipped(files), {"member": "*"}, **choices)
    assert dict(zip(data.index, data.X[:, 0, 0], strict=True)) == {
        "1998, north": 1999,
        "1998, south": 2000,
        "1999, north": 2000,
        "1999, south": 2001,
    }


@pytest.mark.parametrize(("name", "cell"), [("date", "1.6.{}"), ("Jahr", "{}"), ("day", "{}0601")])
def test_a_year_that_the_files_hold_is_not_added(name, cell):
    files = {f"{year}.csv": f"{name},y\n{cell.format(year)},1\n" for year in (2001, 2002)}
    assert stack(files).columns == (name, "y")


def test_a_sample_in_each_file():
    files = {f"{k}.csv": f"nm,s{k}\n900,{k}\n902,5\n904,{k}\n" for k in (1, 2)}
    frame = stack(files, transpose=True).frame
    assert (frame.columns[0], frame["900 nm"].tolist()) == ("sample", [1, 2])


@pytest.mark.parametrize(
    ("limit", "value", "pack", "message"),
    [
        ("MAX_UNPACKED_BYTES", 1000, bytes, "unpacks to more"),
        ("MAX_UNPACKED_BYTES", 1000, gzip.compress, "unpacks to more"),
        ("MAX_ROWS", 250, bytes, "300 rows"),
        ("MAX_TABLE_CELLS", 500, bytes, "600 cells"),
        ("MAX_FILES", 2, bytes, "3 tables"),
    ],
)
def test_the_limits_hold_for_the_sum(monkeypatch, limit, value, pack, message):
    monkeypatch.setattr(limits, limit, value)
    files = dict.fromkeys("abc", pack(b"x,y\n" + b"1,2\n" * 100))
    assert len(stack(files, "a").frame) == 100
    with pytest.raises(InputError, match=message):
        stack(files)


@pytest.mark.parametrize(
    ("names", "others", "pattern"),
    [
        (["north.csv", "south.csv"], ["notes.txt"], "*.csv"),
        (["t_2001.csv", "t_2002.csv"], ["stations.csv"], "t_*.csv"),
        (["2001/t.csv", "2002/t.csv"], ["stations.csv"], "*/t.csv"),
        (["weather.csv"], ["stations.csv"], None),
    ],
)
def test_alike_files_that_were_not_read_give_a_warning(names, others, pattern):
    files = dict.fromkeys(names, "x,y\n1,2\n3,4\n") | dict.fromkeys(others, "a\n1\n")
    table = stack(files, None)
    assert len(table.frame) == 2
    assert [w.endswith(f"(--member '{pattern}').") for w in table.warnings] == [True] * bool(
        pattern
    )
    assert stack(files, names[0]).warnings == ()
    if pattern:
        assert patterns(table.members)[pattern] == names
        assert len(stack(files, pattern).frame) == 4


def test_a_name_with_a_wildcard_in_it_is_that_file():
    files = {"a?.csv": "x\n1\n", "ab.csv": "x\n2\n"}
    assert stack(files, "a?.csv").frame.equals(pd.DataFrame({"x": [1.0]}))

"""However a table was saved, it gives the same numbers or a message that names the cause."""

import gzip
import io
import pickle
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from fusedapp.data.reading.table import AmbiguousInputError, ReadOptions, read_table
from fusedapp.errors import InputError


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(start=0, **sheets):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer, engine="openpyxl") as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, index=False, startrow=start, startcol=start)
    return buffer.getvalue()


def grouped(frame, thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    numbers = frame.drop(columns="time").map(lambda value: f"{value:,}".translate(marks))
    return numbers.assign(time=frame["time"])


def below_names(frame, row):
    return csv(frame).replace("\n", f"\n{row}\n", 1)


SAVED = {
    "utf-8 with a mark": lambda f: csv(f).encode("utf-8-sig"),
    "utf-16": lambda f: csv(f, sep="\t").encode("utf-16"),
    "utf-16 without a mark": lambda f: csv(f).encode("utf-16-be"),
    "old Mac line ends": lambda f: csv(f, lineterminator="\r"),
    "semicolons and decimal commas": lambda f: csv(f, sep=";", decimal=","),
    "quoted decimal commas": lambda f: csv(f, decimal=","),
    "bars": lambda f: csv(f, sep="|"),
    "aligned with blanks": lambda f: f.assign(time=f.time.dt.strftime("%FT%R")).to_string(
        index=False
    ),
    "semicolons in a remark": lambda f: csv(f.assign(remark="checked; fine")),
    "blank after each separator": lambda f: csv(f, quoting=1).replace(",", ", "),
    "declared separator": lambda f: "sep=;\n" + csv(f, sep=";"),
    "thousands commas": lambda f: csv(grouped(f, ",", ".")),
    "thousands points": lambda f: csv(grouped(f, ".", ","), sep=";"),
    "thousands spaces": lambda f: csv(grouped(f, "\u202f", ","), sep=";"),
    "thousands apostrophes": lambda f: csv(grouped(f, "’", "."), sep=";"),
    "typographic minus": lambda f: csv(f).replace(",-", ",−"),
    "negatives in brackets": lambda f: re.sub(r",-([\d.]+)", r",(\1)", csv(f)),
    "title": lambda f: "Load report, 2024\n\n" + csv(f),
    "title with a comma": lambda f: "Load, wind, heat, 2024\n" + csv(f, sep=";", decimal=","),
    "station details": lambda f: "site,lat,lon,height\nA,52.1,13.4,34\n" + csv(f),
    "long preamble": lambda f: "# remark\n" * 200 + csv(f),
    "group names": lambda f: "When,Weather,Weather,Grid\n" + csv(f),
    "units": lambda f: below_names(f, "local,°C,m/s,MW"),
    "some units": lambda f: below_names(f, ",°C,,"),
    "empty rows and columns": lambda f: "," + csv(f).replace("\n", ",,\n\n,,,,,,\n,"),
    "separator after the data only": lambda f: csv(f).replace("\n", ",\n").replace(",\n", "\n", 1),
    "R row names": lambda f: f.to_csv(index_label=False),
    "pandas index": lambda f: f.to_csv(),
    "shuffled rows": lambda f: csv(f.sample(frac=1, random_state=0)),
    "total row": lambda f: csv(f) + "Total,1,2,3\n",
    "line break in a cell": lambda f: csv(f.assign(remark="two\nlines")),
    "gzip": lambda f: gzip.compress(csv(f).encode()),
    "zip": lambda f: zipped(**{"README.txt": "x" * 10**5, "a.csv": csv(f), "__MACOSX/a.csv": ""}),
    "workbook": lambda f: workbook(2, notes=pd.DataFrame({"about": ["load"]}), data=f),
    "workbook of text": lambda f: workbook(data=f.astype(str)),
    "workbook in a zip": lambda f: zipped(**{"a.xlsx": workbook(data=f)}),
    "parquet": lambda f: f.assign(site="A", tags=[[1]] * len(f)).to_parquet(),
    "parquet with a time index": lambda f: f.set_index("time").to_parquet(),
}


@pytest.mark.parametrize("how", SAVED)
def test_saved_forms_give_the_same_data(how, hourly, load, assert_is_hourly):
    assert_is_hourly(load(SAVED[how](hourly)))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Temp (°C)", "Humidité"]),
        ("cp1250", ["Wilgotność", "Prędkość wiatru"]),
        ("cp1250", ["Rychlost větru", "Srážky"]),
        ("cp1252", ["Größe (µg/m³)", "Año"]),
        ("cp1251", ["Температура", "Влажность"]),
        ("cp1251", ["Temp (°C)", "Ветер"]),
        ("gbk", ["温度", "湿度"]),
        ("gbk", ["Temp (°C)", "wind"]),
        ("cp932", ["気温(℃)", "湿度"]),
        ("cp949", ["기온(°C)", "습도"]),
        ("mac_roman", ["Temp (°C)", "Humidité"]),
    ],
)
def test_code_pages(encoding, names):
    table = read_table((",".join(names) + "\n1,2\n3,4\n").encode(encoding), "file")
    assert table.columns == tuple(names)
    assert "not UTF-8" in table.notes[0]


def test_missing_words_are_missing_and_other_words_are_reported(hourly, load):
    frame = hourly.astype({"temp": object})
    frame.loc[[0, 24, 48, 72, 96], "temp"] = ["N/A", "null", "#DIV/0!", "about 3", "inf"]
    data = load(frame)
    assert data.n == 5
    assert data.left_out[0] == ("2024-01-08", "temp is missing for 00:00")
    (warning,) = data.warnings
    assert "2 cells" in warning
    assert "“about 3” (line 74)" in warning


def test_a_number_that_could_be_thousands_is_asked_about():
    content = b"a;b\n1.234;5\n2.500;6\n"
    with pytest.raises(AmbiguousInputError, match=r"“1\.234” in “a” \(line 2\)") as caught:
        read_table(content, "file")
    assert pickle.loads(pickle.dumps(caught.value)).option == "decimal"
    firsts = [
        read_table(content, "file", ReadOptions(decimal=mark)).frame["a"][0]
        for mark in caught.value.choices.values()
    ]
    assert firsts == [1.234, 1234]


def test_another_column_settles_the_decimal_mark():
    assert read_table(b"a;b\n1.234;0,5\n2.500;6\n", "file").frame["a"].tolist() == [1234, 2500]


def test_lines_are_the_files_own():
    table = read_table(b'Title\n\na,b,c\n1,2,"x\ny"\n\n3,4,z\n5,6,z\n', "file")
    assert table.lines.tolist() == [4, 7, 8]


def test_rows_with_too_many_or_too_few_cells_are_reported(hourly, load):
    lines = csv(hourly).splitlines()
    lines[5] = lines[5].replace(".", ",", 1)
    lines[30] = lines[30].rsplit(",", 1)[0]
    data = load("\n".join(lines))
    assert data.n == 8
    assert ("line 6", "more cells than column names") in data.left_out
    assert "line 6" in data.warnings[0]
    assert "line 31" in data.warnings[1]


def test_sheet_member_and_header_line_can_be_chosen(hourly):
    book = workbook(big=hourly, small=hourly.head(3))
    content = zipped(**{"a.csv": "p,q\nr,s\n1,2\n3,4\n", "b.xlsx": book})
    table = read_table(content, "file", ReadOptions(member="B.xlsx", sheet=" Small"))
    assert (table.members, table.sheets) == (("a.csv", "b.xlsx"), ("big", "small"))
    assert len(table.frame) == 3
    for line, names in ((1, ("p", "q")), (2, ("r", "s"))):
        assert read_table(content, "file", ReadOptions(header_line=line)).columns == names


def test_repeated_names_stay_apart():
    table = read_table(b"a,a,b\n1,2,3\n4,5,6\n", "file")
    assert table.frame.iloc[0].to_dict() == {"a": 1, "a (column B)": 2, "b": 3}
    assert "Several columns" in table.warnings[0]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b"a,b\n", {}, "no rows"),
        (bytes(range(256)) * 9, {}, "not a table"),
        (b"<!DOCTYPE html>\n<html><body>502</body></html>", {}, "HTML"),
        (b'[{"a": 1}]', {}, "JSON"),
        (b'a,b,c\n1,2,x\n3,4,"y\n5,6,z\n7,8,z\n', {}, "Line 3 opens a quotation mark"),
        (b"a,b\n1,5,2,5\n3,5,4,5\n", {}, "more cells than"),
        (gzip.compress(b"a,b\n1,2\n" * 99)[:30], {}, "damaged"),
        (zipped(a="a,b\n1,2\n")[:50], {}, "damaged"),
        (zipped(), {}, "no files"),
        (zipped(a="a,b\n1,2\n"), {"member": "b"}, "no archived file “b”"),
        (zipped(**{"xl/workbook.xml": "?"}), {}, "workbook cannot be read"),
        (b"PAR1 nothing PAR1", {}, "Parquet file is damaged"),
        ("é,b\n1,2\n".encode("cp1252"), {"encoding": "utf-8"}, "not valid utf-8"),
        (b"a,b\n1,2\n", {"encoding": "hex"}, "not a text encoding"),
        (b"a,b\n1,2\n", {"separator": "::"}, "one character"),
        (b"a,b\n1,2\n", {"header_line": 9}, "line 9"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(content, options, cause):
    with pytest.raises(InputError, match=cause):
        read_table(content, "file", ReadOptions(**options))


def test_damaged_files_give_finite_data_or_an_input_error(hourly, load):
    rng = np.random.default_rng(0)
    clean = csv(hourly.head(72)).encode()
    outcomes = set()
    for _ in range(40):
        damaged = np.frombuffer(clean, np.uint8).copy()
        places = rng.integers(len(clean), size=rng.integers(1, 8))
        damaged[places] = rng.choice(list(b'",;\n\0.-:e9\xff'), len(places))
        try:
            data = load(damaged.tobytes())
        except InputError:
            outcomes.add("refused")
        else:
            assert np.isfinite(data.X).all()
            assert np.isfinite(data.y).all()
            outcomes.add("read")
    assert outcomes == {"read", "refused"}

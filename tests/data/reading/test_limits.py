import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlwt

from fusedapp.api.frames import from_frame
from fusedapp.data import limits
from fusedapp.data.reading import workbooks
from fusedapp.data.reading.table import read_table
from fusedapp.errors import InputError


def test_problem_size():
    limits.check_size(10_000, 1000, 2)
    with pytest.raises(InputError, match="20,001 coefficients"):
        limits.check_size(10, 6667, 3)
    with pytest.raises(InputError, match="20,002,000 values"):
        limits.check_size(10_001, 1000, 2)


def test_too_many_ordered_columns(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COEFFICIENTS", 200)
    frame = pd.DataFrame(np.eye(3, 202)).rename(columns={0: "y"})
    with pytest.raises(InputError, match="201 coefficients"):
        from_frame(frame, y="y")


def test_file_size(monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="The file is"):
        read_table(b"1,2\n" * 26, "file")


def test_rows_and_columns():
    with pytest.raises(InputError, match="rows, and the limit"):
        read_table(b"a,b\n" + b"1,2\n" * (limits.MAX_ROWS + 1000), "file")
    with pytest.raises(InputError, match="columns, and the limit"):
        read_table((b"1," * limits.MAX_COLUMNS + b"1\n") * 3, "file")


def zipped(name, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def repeated_text_parquet():
    column = pa.DictionaryArray.from_arrays(np.zeros(2000, np.int32), ["x" * 1000])
    buffer = io.BytesIO()
    pq.write_table(pa.table({"a": column}), buffer, store_schema=False)
    return buffer.getvalue()


def repeated_text_workbook():
    buffer = io.BytesIO(zipped("xl/workbook.xml", b""))
    with zipfile.ZipFile(buffer, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst><si><t>{'x' * 30_000}</t></si></sst>")
        archive.writestr("xl/worksheets/sheet1.xml", '<row><c t="s"><v>0</v></c></row>' * 100)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(b"1" * 2**21),
        lambda: zipped("a.csv", b"1" * 2**21),
        lambda: zipped("xl/workbook.xml", b" " * 2**22),
        repeated_text_parquet,
        repeated_text_workbook,
    ],
)
def test_small_files_that_unpack_too_far(make, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    content = make()
    assert len(content) < 10_000
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(content, "file")


def test_a_far_cell_is_refused_but_far_formatting_is_not():
    def saved(value):
        book = openpyxl.Workbook()
        for row in (["a", "b"], [1, 2], [3, 4]):
            book.active.append(row)
        book.active.cell(1_000_000, 9000, value).number_format = "0.0"
        book.save(buffer := io.BytesIO())
        return buffer.getvalue()

    assert read_table(saved(None), "file").frame.shape == (2, 2)
    with pytest.raises(InputError, match="row 1,000,000 and column MHD, but only 7"):
        read_table(saved(1), "file")


def xls(cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for (row, column), value in cells.items():
        sheet.write(row, column, value)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_an_xls_is_measured_before_it_is_opened(monkeypatch):
    cells = {(0, 0): "a", (0, 1): "b", (1, 0): 1, (1, 1): 2.5, (2, 0): 3, (2, 1): 4}
    assert read_table(xls(cells), "file").frame.to_numpy().tolist() == [[1, 2.5], [3, 4]]
    monkeypatch.setattr(workbooks, "CalamineWorkbook", None)
    with pytest.raises(InputError, match="row 65,536 and column IV"):
        read_table(xls(cells | {(65_535, 255): 1}), "file")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(xls({(row, 0): "x" * 30_000 for row in range(100)}), "file")


def test_a_full_sheet_beyond_the_limit_is_sent_to_csv(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SHEET_CELLS", 20)
    with pytest.raises(InputError, match=r"21 cells.*Save it as CSV"):
        read_table(xls({(row, column): 1 for row in range(7) for column in range(3)}), "file")


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY", "PLAIN"])
def test_parquet_text_in_any_encoding_is_read_and_measured(encoding, monkeypatch):
    def saved(texts):
        table = pa.table({"a": texts, "b": np.arange(len(texts)) / 2})
        options = {"use_dictionary": False, "column_encoding": {"a": encoding}}
        pq.write_table(table, buffer := io.BytesIO(), **options)
        return buffer.getvalue()

    assert read_table(saved(["ash", "oak"]), "file").frame.a.tolist() == ["ash", "oak"]
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(InputError, match="unpacks to more"):
        read_table(saved(["x" * 1000] * 2000), "file")

"""Excel workbooks → a Grid."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fusedapp.data import limits, names
from fusedapp.data.reading import archives
from fusedapp.data.reading.grid import Grid, cell_text, cells_from_objects
from fusedapp.data.reading.header import HEAD_ROWS, find_header
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.reading.workbook_size import check_workbook
from fusedapp.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(
    content: bytes, options: ReadOptions
) -> tuple[Grid, ReadOptions, tuple[str, ...]]:
    """The grid, the options with what was detected filled in, and the names of all sheets."""
    if content.startswith(b"PK"):
        with archives.damage_reported():
            check_workbook(zipfile.ZipFile(io.BytesIO(content)))
    with _failure_reported():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        about = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets = tuple(sheet.name for sheet in about)
        if options.sheet is not None:
            wanted = [names.require(options.sheet, sheets, "sheet")]
        else:
            wanted = [s.name for s in about if s.visible == SheetVisibleEnum.Visible] or [*sheets]
        sheet = max(map(workbook.get_sheet_by_name, wanted), key=_area)
        limits.check_table_size(sheet.height - HEAD_ROWS, sheet.width)
        rows = sheet.to_python()

    lines = np.arange(len(rows)) + (sheet.start[0] if sheet.start else 0) + 1
    head = [[cell_text(cell) for cell in row] for row in rows[:HEAD_ROWS]]
    header = find_header(head, lines[:HEAD_ROWS].tolist(), "row", options.header_line)
    grid = Grid(
        names=header.names,
        columns=[cells_from_objects(cells) for cells in zip(*rows[header.body :], strict=True)],
        lines=lines[header.body :],
        row_word="row",
        notes=header.notes,
    )
    if len(sheets) > 1 and options.sheet is None:
        grid.notes.insert(0, f"Of {len(sheets)} sheets the largest, “{sheet.name}”, was read.")
    return grid, replace(options, sheet=sheet.name, header_line=header.line), sheets


def _area(sheet: CalamineSheet) -> int:
    return sheet.height * sheet.width


@contextmanager
def _failure_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            "The workbook cannot be read: it is damaged or needs a password. "
            "Save it again as .xlsx or CSV."
        ) from error

"""Excel workbooks → a Grid."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fusedapp import names
from fusedapp.data import limits
from fusedapp.data.reading import archives
from fusedapp.data.reading.grid import Grid, cell_text, cells_from_objects, with_late_hours
from fusedapp.data.reading.header import HEAD_ROWS, find_header
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.reading.workbook_size import check_xls, check_xlsx
from fusedapp.errors import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(
    content: bytes, options: ReadOptions
) -> tuple[Grid, ReadOptions, tuple[str, ...]]:
    """The grid, the options with what was detected filled in, and the names of all sheets."""
    if content.startswith(b"PK"):
        with archives.damage_reported():
            check_xlsx(zipfile.ZipFile(io.BytesIO(content)))
    else:
        with _failure_reported():
            check_xls(content)
    with _failure_reported():
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        about = [s for s in workbook.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets = tuple(sheet.name for sheet in about)
        if options.sheet is not None:
            wanted = [names.require(options.sheet, sheets, "sheet")]
        else:
            wanted = [s.name for s in about if s.visible == SheetVisibleEnum.Visible] or [*sheets]
        if not wanted:
            raise InputError("The workbook has no sheet of cells. Add one that holds the data.")
        sheet = max(map(workbook.get_sheet_by_name, wanted), key=_area)
        limits.check_table_size(sheet.height - HEAD_ROWS, sheet.width)
        rows = sheet.to_python()

    lines = np.arange(len(rows)) + (sheet.start[0] if sheet.start else 0) + 1
    head = [[cell_text(cell) for cell in with_late_hours(row)] for row in rows[:HEAD_ROWS]]
    header = find_header(head, lines[:HEAD_ROWS].tolist(), "row", options)
    grid = Grid(
        names=header.names,
        columns=[cells_from_objects(cells) for cells in zip(*rows[header.body :], strict=True)],
        lines=lines[header.body :],
        row_word="row",
        sheet_word="sheet",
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
    except MemoryError:
        raise InputError("The workbook does not fit in memory. Save its sheet as CSV.") from None
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            "The workbook cannot be read. It may need a password, be cut short, or use a feature "
            "that the reader lacks. Open it, and save it again as .xlsx or CSV."
        ) from error

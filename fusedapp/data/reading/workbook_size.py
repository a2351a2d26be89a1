"""Measure a workbook before the reader opens it, since running out of memory there is fatal.

The reader allocates the whole rectangle around a sheet's cells, however few they are, and gives
each cell its own copy of a shared text.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import NamedTuple

import xlrd

from fusedapp.data import limits
from fusedapp.data.reading import archives
from fusedapp.data.reading.grid import letters
from fusedapp.errors import InputError

_FILLED_CELL = re.compile(rb"""c\s(?:[^<>]{0,200}?\s)?r=["']([A-Za-z]{1,7})(\d{1,12})[^<>/]*>""")
_UNPLACED_CELL = re.compile(rb"[<:]c(?:\s(?![^<>]*\br=)[^<>]*)?>")
_ROW = re.compile(rb"""row\s(?:[^<>]{0,200}?\s)?r=["'](\d{1,12})""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,12})<""")
_SHORT_TEXT = 100  # bytes with its markup; no more than a cell costs anyway
_MARKUP = 2  # a sheet is streamed, and at least half of it is markup that is never held
_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".emf", ".wmf")
# Empty cells that any workbook may have, and how many more for each filled one.
_FREE_CELLS, _EMPTY_PER_FILLED = 3_000_000, 20


class _Box(NamedTuple):
    """The rectangle from A1 to a sheet's last row and column."""

    height: int
    width: int
    filled: int


def check_xlsx(archive: zipfile.ZipFile) -> None:
    entries = archive.infolist()
    limits.check_unpacked_size(sum(entry.file_size for entry in entries) // _MARKUP)
    long_texts: dict[int, int] = {}
    for entry in entries:
        if entry.filename.lower().endswith("sharedstrings.xml"):
            limits.check_unpacked_size(entry.file_size)
            texts = re.split(rb"</(?:\w+:)?si>", b"".join(archives.chunks(archive, entry)))
            long_texts = {i: len(text) for i, text in enumerate(texts) if len(text) > _SHORT_TEXT}
    copied, boxes = 0, []
    for entry in (entry for entry in entries if not entry.filename.lower().endswith(_PICTURES)):
        box = _Box(0, 0, 0)
        for xml in _whole_rows(archive, entry):
            height, width, filled = _extent(xml)
            box = _Box(max(box.height, height), max(box.width, width), box.filled + filled)
            if long_texts:
                copied += sum(long_texts.get(int(i), 0) for i in _SHARED_TEXT.findall(xml))
                limits.check_unpacked_size(copied)
        boxes.append(box)
    _check_boxes(boxes)


def check_xls(content: bytes) -> None:
    """xlrd keeps only the cells that are there, and one copy of each text."""
    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    copied, boxes = 0, []
    for k in range(book.nsheets):
        sheet, filled = book.sheet_by_index(k), 0
        for row in map(sheet.row_values, range(sheet.nrows)):
            filled += len(row) - row.count("")
            copied += sum(len(cell) for cell in filter(None, row) if isinstance(cell, str))
        boxes.append(_Box(sheet.nrows, sheet.ncols, filled))
        limits.check_unpacked_size(copied)
        _check_boxes(boxes)
        book.unload_sheet(k)


def _check_boxes(boxes: list[_Box]) -> None:
    height, width, filled = max(boxes, key=lambda box: box.height * box.width)
    room = _FREE_CELLS + _EMPTY_PER_FILLED * sum(box.filled for box in boxes)
    if sum(box.height * box.width for box in boxes) > room:
        raise InputError(
            f"A sheet reaches to row {height:,} and column {letters(width - 1)}, but only "
            f"{filled:,} of those cells hold anything. Delete the stray cells far from the data, "
            "or save the data as CSV."
        )
    if height * width > limits.MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet has {height * width:,} cells, and the limit for a workbook is "
            f"{limits.MAX_SHEET_CELLS:,}. Save it as CSV, which may have more."
        )


def _whole_rows(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    rest = b""
    for chunk in archives.chunks(archive, entry):
        cut = chunk.rfind(b"row>") + 4 if b"row>" in chunk else max(chunk.rfind(b"<"), 0)
        yield rest + chunk[:cut]
        rest = chunk[cut:]
    yield rest


def _extent(xml: bytes) -> _Box:
    """Of the cells that hold a value. Formatting alone does not count."""
    cells = _FILLED_CELL.findall(xml)
    height = max(map(int, {row for _, row in cells}), default=0)
    width = max(map(_column_number, {letters for letters, _ in cells}), default=0)
    filled = xml.count(b"/c>") + xml.count(b":c>")
    if len(cells) < filled:  # some cells just follow the last
        height = max([height, xml.count(b"row>") // 2, *map(int, _ROW.findall(xml))])
        width += max(len(_UNPLACED_CELL.findall(row)) for row in xml.split(b"row>"))
    return _Box(height, width, filled)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))

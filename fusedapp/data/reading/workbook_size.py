"""Measure an .xlsx before the reader opens it, since running out of memory there is fatal.

The reader allocates the whole rectangle around a sheet's cells, however few they are, and gives
each cell its own copy of a shared text.
"""

import re
import zipfile
from collections.abc import Iterator

from fusedapp.data import limits
from fusedapp.data.reading import archives

_FILLED_CELL = re.compile(rb"""c\s(?:[^<>]{0,200}?\s)?r=["']([A-Za-z]{1,7})(\d{1,12})[^<>/]*>""")
_UNPLACED_CELL = re.compile(rb"[<:]c(?:\s(?![^<>]*\br=)[^<>]*)?>")
_ROW = re.compile(rb"""row\s(?:[^<>]{0,200}?\s)?r=["'](\d{1,12})""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]{0,200}>\s*<(?:\w+:)?v>(\d{1,12})<""")
_SHORT_TEXT = 100  # bytes with its markup; no more than a cell costs anyway


def check_workbook(archive: zipfile.ZipFile) -> None:
    entries = archive.infolist()
    limits.check_unpacked_size(sum(entry.file_size for entry in entries))
    long_texts: dict[int, int] = {}
    for entry in entries:
        if entry.filename.lower().endswith("sharedstrings.xml"):
            texts = re.split(rb"</(?:\w+:)?si>", b"".join(archives.chunks(archive, entry)))
            long_texts = {i: len(text) for i, text in enumerate(texts) if len(text) > _SHORT_TEXT}
    copied = 0
    for entry in entries:
        height = width = 0
        for xml in _whole_rows(archive, entry):
            rows, columns = _extent(xml)
            height, width = max(height, rows), max(width, columns)
            limits.check_table_size(height, width)
            if long_texts:
                copied += sum(long_texts.get(int(i), 0) for i in _SHARED_TEXT.findall(xml))
                limits.check_unpacked_size(copied)


def _whole_rows(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Iterator[bytes]:
    rest = b""
    for chunk in archives.chunks(archive, entry):
        cut = chunk.rfind(b"row>") + 4 if b"row>" in chunk else max(chunk.rfind(b"<"), 0)
        yield rest + chunk[:cut]
        rest = chunk[cut:]
    yield rest


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. Formatting alone does not count."""
    cells = _FILLED_CELL.findall(xml)
    height = max(map(int, {row for _, row in cells}), default=0)
    width = max(map(_column_number, {letters for letters, _ in cells}), default=0)
    if len(cells) < xml.count(b"/c>") + xml.count(b":c>"):  # some cells just follow the last
        height = max([height, xml.count(b"row>") // 2, *map(int, _ROW.findall(xml))])
        width += max(len(_UNPLACED_CELL.findall(row)) for row in xml.split(b"row>"))
    return height, width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))

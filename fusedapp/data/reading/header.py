"""Find the column names among titles, export details, group names and units."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from fusedapp.data.reading.numerals import MISSING_WORDS
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.errors import InputError
from fusedapp.names import count

HEAD_ROWS = 300  # how far down the names are looked for

Rows = Sequence[Sequence[str]]

_VALUE = re.compile(
    r"[-+−(<>$€£ ]*[.,]?\d[\d\s.,:/'’+\-TZe]*(?:[ap]\.?m\.?|utc|gmt|[)%€]|°[CF]?)?"
    r"|.*\d:\d\d.*[-/.\s]\d.*|.*\d[-/.\s].*\d:\d\d.*|\d{4}\s*[年년].*"
    r"|(?:\d\d?[-\s.]*)?(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-\s.,\d]{3,}",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-–%°].*|.*/.*|units?|deg ?[cf]?|[kmg]?wh?|[hk]?pa|pp[mb]|[kcm]?m|[km]?g|"
    r"mbar|text|yyyy.*|hh:mm.*",
    re.IGNORECASE,
)
_SPOILT = re.compile(r"(?i)(?:^|\s)[-+]?(?:\d+[.,]\d+|inf(?:inity)?)$")  # a bad cell, and no name


class Header(NamedTuple):
    names: list[str]
    body: int  # index of the first row of data
    line: int | None  # of the names, if the file has any
    notes: list[str]


class _Kinds(NamedTuple):
    """What a row holds in the columns that are mostly numbers or dates."""

    values: int
    words: int
    filled: int  # in any column


def find_header(rows: Rows, lines: Sequence[int], word: str, options: ReadOptions) -> Header:
    """`rows` are a file's first rows, and `lines` their numbers."""
    rows = [[cell.strip() for cell in row] for row in rows]
    used = [i for i, row in enumerate(rows) if any(row)]
    if not used:
        raise InputError("The file is empty. Export the data again.")
    value_columns, width = _profile([rows[i] for i in used[len(used) // 2 :]])
    kinds = [_kinds(row, value_columns) for row in rows]
    given = options.header_line
    if not options.header:
        return _nameless(rows, lines, word, kinds)
    if given is None:
        at = _locate(rows, kinds, len(value_columns), width)
    elif given in lines:
        at = lines.index(given)
    else:
        raise InputError(
            f"The column names cannot be on {word} {given}. "
            f"Choose a {word} from {lines[0]} to {lines[-1]}."
        )
    if at is None:
        header = _nameless(rows, lines, word, kinds)
        header.notes.append("The file has no column names, so they are called by their letters.")
        return header

    notes = []
    if above := sum(i < at for i in used):
        notes.append(f"The names are on {word} {lines[at]}; {count(above, word)} above ignored.")
    body = at + 1
    while body < min(len(rows) - 1, at + 4) and kinds[body].words and not kinds[body].values:
        notes.append(f"{word.capitalize()} {lines[body]} was taken for units, and ignored.")
        body += 1
    return Header(_qualified(rows[at], rows[at - 1] if at else []), body, lines[at], notes)


def _nameless(rows: Rows, lines: Sequence[int], word: str, kinds: list[_Kinds]) -> Header:
    """The data start at the first row that has no words where the others have values."""
    used = [i for i, kind in enumerate(kinds) if kind.filled]
    first = next((i for i in used if kinds[i].values and not kinds[i].words), used[0])
    # A full row with one bad cell is data all the same.
    first = next(
        i for i in used if i == first or kinds[i].values >= max(2, kinds[first].values - 1)
    )
    notes = []
    if above := used.index(first):
        notes.append(
            f"The data start on {word} {lines[first]}; {count(above, word)} above ignored."
        )
    return Header([""] * max(map(len, rows[first:])), first, None, notes)


def is_value(cell: str) -> bool:
    return len(cell) < 60 and _VALUE.fullmatch(unicodedata.normalize("NFKC", cell)) is not None


def _profile(rows: Rows) -> tuple[list[int], int]:
    """Which columns hold values, and how many columns are in use."""
    rows = rows[:: len(rows) // 20 + 1]
    value_columns, width = [], 0
    for j in range(max(map(len, rows))):
        cells = [row[j] for row in rows if j < len(row) and row[j].casefold() not in MISSING_WORDS]
        width += bool(cells)
        if cells and 2 * sum(map(is_value, cells)) >= len(cells):
            value_columns.append(j)
    return value_columns, width


def _kinds(row: Sequence[str], value_columns: list[int]) -> _Kinds:
    # Some hundred columns tell as much as thousands.
    step = len(value_columns) // 200 + 1
    chosen = value_columns[:8] + value_columns[8:-8:step] + value_columns[8:][-8:]
    cells = [row[j] for j in chosen if j < len(row) and row[j].casefold() not in MISSING_WORDS]
    values = sum(map(is_value, cells))
    return _Kinds(values, len(cells) - values, sum(map(bool, row)))


def _locate(rows: Rows, kinds: list[_Kinds], value_count: int, width: int) -> int | None:
    full = [i for i, kind in enumerate(kinds) if 2 * kind.filled > width]
    if not full or not value_count:
        return full[0] if full else next(i for i, kind in enumerate(kinds) if kind.filled)
    data = [i for i in full if kinds[i].values > kinds[i].words]
    # Export details may include a row or two of numbers, so the third such row ends the search.
    early = [i for i in full if not data or i <= data[:3][-1]]
    wordy = [i for i in early if kinds[i].words and not kinds[i].values and rows[i] not in rows[:i]]
    if wordy:
        block = [wordy[-1]]
        while block[-1] - 1 in wordy:
            block.append(block[-1] - 1)
        best = max(
            block, key=lambda i: (_name_count(rows[i]), not any(map(_SPOILT.search, rows[i])))
        )
        if 2 * len(set(rows[best]) - {""}) > value_count or best == block[0] != block[-1]:
            return best
    # The names may be numbers themselves, such as wavelengths or hours.
    numbered = [i for i in early if kinds[i].values and (kinds[i].words or _ordered(rows[i]))]
    if numbered:
        return max(numbered, key=lambda i: min(kinds[i].filled, width))
    # Too few names for the cells: the caller reports that, where numbering would hide it.
    few = (i for i in range(full[0]) if kinds[i].words > 1 and not kinds[i].values)
    return max(wordy or few, default=None)


def _name_count(row: Sequence[str]) -> int:
    """Names are distinct, unlike group names, and are not units."""
    names = {cell for cell in row if cell}
    return len(names) - sum(len(name) < 12 and bool(_UNIT.fullmatch(name)) for name in names)


def _ordered(row: Sequence[str]) -> bool:
    numbers = [float(cell) for cell in row if re.fullmatch(r"\d+(\.\d+)?", cell)]
    run = list(dict.fromkeys(numbers))  # it repeats for each variable
    steps = {b > a for a, b in pairwise(run)}
    return len(numbers) >= 8 and len(steps) == 1 and numbers == run * (len(numbers) // len(run))


def _qualified(names: Sequence[str], above: Sequence[str]) -> list[str]:
    """Repeated names take the group name above them: T, RH over 0, 1, 0, 1."""
    filled = [name for name in names if name]
    if len(set(filled)) == len(filled) or len(set(above) - {""}) < 2:
        return list(names)
    qualified, group = [], ""
    for j, name in enumerate(names):
        own = above[j] if j < len(above) else ""
        group = own or group
        repeated = name and filled.count(name) > 1
        qualified.append(f"{group} {name}".strip() if repeated else name or own)
    return qualified

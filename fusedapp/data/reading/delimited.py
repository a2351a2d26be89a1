"""CSV and its relatives → a Grid."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from fusedapp.arrays import Ints
from fusedapp.data import limits
from fusedapp.data.reading.decoding import decode
from fusedapp.data.reading.dialect import detect_separator, with_plain_separators, without_wrapping
from fusedapp.data.reading.grid import Cells, Grid
from fusedapp.data.reading.header import HEAD_ROWS, find_header
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.errors import InputError
from fusedapp.names import count

_MAX_LINE = 2**20
_UNCLOSED = "opens a quotation mark that is not closed. Close it or remove it."


def read_delimited(content: bytes, options: ReadOptions) -> tuple[Grid, ReadOptions]:
    """The grid, and the options with what was detected filled in."""
    _check_lines(content)
    text, encoding, notes = decode(content, options.encoding)
    text, declared = without_wrapping(text)
    separator = options.separator or declared or detect_separator(_head(text))
    text = with_plain_separators(text, separator)

    head = _head(text)
    rows, starts = _records(head, separator)
    header = find_header(rows, starts[:-1], "line", options)
    first_line = starts[header.body]
    widths = Counter(len(row) for row in rows[header.body :] if any(row))
    usual = widths.most_common(1)[0][0] if widths else len(header.names)
    names = header.names
    if usual == len(names) + 1 and _has_row_numbers(rows[header.body :]):
        names = ["", *names]
    limits.check_table_size(text.count("\n") - first_line, max(usual, len(names)))

    body = text[sum(map(len, head[: first_line - 1])) :]
    columns, odd = _parse(body, separator, usual)
    grid = _assemble(
        names, columns, odd, separator=separator, first_line=first_line, line_count=body.count("\n")
    )
    grid.notes[:0] = notes + header.notes
    found = replace(options, encoding=encoding, separator=separator, header_line=header.line)
    return grid, found


def _check_lines(content: bytes) -> None:
    """Refuse what can be told from the bytes, since decoding makes several copies of them."""
    if len(content) > _MAX_LINE and not re.search(rb"[\r\n]", content[:_MAX_LINE]):
        raise _too_long(1)
    lines = content.count(b"\n") or content.count(b"\r")
    if lines > limits.MAX_ROWS + HEAD_ROWS:
        limits.check_table_size(lines, 1)


def _too_long(line: int) -> InputError:
    return InputError(
        f"Line {line} is over a million characters long, so this is not a table of rows. "
        "Save the data as CSV."
    )


def _head(text: str) -> list[str]:
    lines: list[str] = []
    start = 0
    while start < len(text) and len(lines) < HEAD_ROWS and start < 8 * _MAX_LINE:
        stop = text.find("\n", start, start + _MAX_LINE) + 1
        if not stop:
            raise _too_long(len(lines) + 1)
        lines.append(text[start:stop])
        start = stop
    return lines


def _records(lines: Iterable[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and the line on which each starts, followed by the line after the last."""
    reader = csv.reader(lines, delimiter=separator)
    rows, starts = [], [1]
    try:
        for row in reader:
            limits.check_table_size(1, len(row))
            rows.append(row)
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise InputError(f"Line {starts[-1]} has a very long cell, or {_UNCLOSED}") from None
    return rows, starts


def _has_row_numbers(rows: list[list[str]]) -> bool:
    """R writes a column of row numbers and gives it no name."""
    rows = [row for row in rows if any(row)]
    firsts = [row[0] for row in rows]
    return (
        all(first.isdigit() and len(first) < 8 for first in firsts)
        and len(set(firsts)) == len(firsts)
        and any(row[-1].strip() for row in rows)
    )


def _parse(body: str, separator: str, width: int) -> tuple[list[pa.Array], dict[int, str]]:
    """The columns of the rows that have `width` cells, and the other rows by their position."""
    odd: dict[int, str] = {}

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    keys = [str(j) for j in range(width)]
    data = body.encode(errors="replace") or b"\n"
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            # Rows are numbered only on one thread; one block keeps each column in one piece.
            pyarrow.csv.ReadOptions(column_names=keys, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(keys, pa.large_string())),
        )
    except pa.ArrowInvalid as error:
        raise InputError(
            "The file cannot be split into rows and columns. Check its separator and quotes."
        ) from error
    return [column.combine_chunks() for column in table.columns], odd


def _assemble(
    names: list[str],
    columns: list[pa.Array],
    odd: dict[int, str],
    *,
    separator: str,
    first_line: int,
    line_count: int,
) -> Grid:
    """Put the odd rows back in their places, and set aside those with cells beyond the names."""
    total = len(columns[0]) + len(odd)
    regular = np.delete(np.arange(total), list(odd))
    lines = first_line + np.arange(total)
    if total != line_count:
        lines = _lines_with_breaks(columns, regular, odd, separator, lines)

    # Cells beyond the last name belong to no column: their row has probably slipped.
    width = len(names)
    spilt = np.zeros(total, dtype=bool)
    for column in columns[width:]:
        spilt[regular] |= pc.utf8_length(pc.utf8_trim_whitespace(column)).to_numpy() > 0
    blank = pa.nulls(len(regular), pa.large_string())
    short = []
    usual = min(len(columns), max((j + 1 for j, name in enumerate(names) if name), default=0))
    columns = (columns + [blank] * width)[:width]
    if odd:
        rows = []
        for at, text in odd.items():
            row = _records(io.StringIO(text), separator)[0][0]
            spilt[at] = any(cell.strip() for cell in row[width:])
            if len(row) < usual and any(cell.strip() for cell in row[1:]):
                short.append(at)
            rows.append((row + [""] * width)[:width])
        order = np.argsort(np.concatenate([regular, list(odd)]), kind="stable")
        columns = [
            pa.concat_arrays([column, pa.array(cells, pa.large_string())]).take(order)
            for column, cells in zip(columns, zip(*rows, strict=True), strict=True)
        ]

    grid = Grid(
        names=names,
        columns=[Cells(column.filter(~spilt) if spilt.any() else column) for column in columns],
        lines=lines[~spilt],
        row_word="line",
        usual_decimal="." if separator == "," else None,
    )
    if spilt.any():
        problem = (
            f"{count(spilt.sum(), 'line')} had more cells than the {width} column names, the "
            f"first being line {lines[spilt][0]}. Check the separator, and put quotation marks "
            "around cells that contain it."
        )
        if spilt.mean() > 0.2:
            raise InputError(f"{problem} If the file has no column names, say so (--no-header).")
        grid.warnings.append(problem)
        grid.skipped += [(f"line {n}", "more cells than column names") for n in lines[spilt]]
    if short:
        grid.warnings.append(
            f"{count(len(short), 'line')} had too few cells, the first being line "
            f"{lines[short[0]]}. The last cells were taken to be the missing ones."
        )
    return grid


def _lines_with_breaks(
    columns: list[pa.Array], regular: Ints, odd: dict[int, str], separator: str, lines: Ints
) -> Ints:
    """Line numbers when quoted cells span lines. A cell that holds whole rows is a lost quote."""
    breaks = np.zeros(len(lines), dtype=np.int64)
    swallowed = np.zeros(len(lines), dtype=bool)
    needed = max(len(columns) - 1, 1)
    for column in columns:
        inside = pc.count_substring(column, "\n").to_numpy()
        separators = pc.count_substring(column, separator).to_numpy()
        breaks[regular] += inside
        swallowed[regular] |= (inside > 0) & (separators >= needed * np.maximum(inside - 1, 1))
    for at, text in odd.items():
        breaks[at] = text.count("\n")
        swallowed[at] = breaks[at] > 0 and text.count(separator) > needed
    lines = lines + np.cumsum(breaks) - breaks
    if swallowed.any():
        raise InputError(f"Line {lines[swallowed][0]} {_UNCLOSED}")
    return lines

"""The tables in an R file: each data frame, and the arrays that have the same number of rows."""

import codecs
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from math import isnan, prod

from fusedapp.data.reading import stored
from fusedapp.data.reading.grid import Grid
from fusedapp.data.reading.r.columns import Columns, dimension_names, is_array, shape_of
from fusedapp.data.reading.r.parsing import parse
from fusedapp.data.reading.r.values import Value, pairs
from fusedapp.names import listing

FAILURE = "R", "save the data frame alone, with saveRDS() or write.csv()"

Named = tuple[str, Value]


def contents(content: bytes, encoding: str | None) -> stored.Contents:
    parsed, declared = parse(content)
    encoding = encoding or _code_page(declared)
    found = stored.Contents(cure="In R, make a data frame of the data, and save that.")
    if content.startswith(b"RD"):
        objects = [pair for pair in pairs(parsed, encoding) if pair[0] != ".Random.seed"]
    else:
        objects = [("", Value(parsed, encoding))]
    _collect(objects, found)
    return found


def _code_page(declared: str | None) -> str | None:
    """None for UTF-8 too: R declares it even for texts that came in another encoding."""
    try:
        name = codecs.lookup(declared or "utf-8").name
    except LookupError:
        return None
    return None if name in ("utf-8", "ascii") else name


def _collect(objects: Iterable[Named], found: stored.Contents, owner: str = "") -> None:
    """`owner` is the list that holds them, as in "model$"."""
    arrays: dict[object, list[Named]] = defaultdict(list)
    for name, value in objects:
        path = owner + name or "data"
        if "data.frame" in value.classes:
            width = sum(_width(column) for _, column in _flattened(value) if is_array(column))
            rows = _rows(value)
            found.tables.append(stored.StoredTable((path,), rows, width, partial(_frame, value)))
        elif is_array(value) and shape_of(value)[0] > 1 and _width(value):
            arrays[shape_of(value)[0], _timing(value)].append((name or "data", value))
        elif value.is_list and not is_array(value):
            members = [(key or str(k), v) for k, (key, v) in enumerate(value.named_elements(), 1)]
            _collect(members, found, f"{path}$" if name else "")
        else:
            found.ignored.append(path)
    for alike in arrays.values():
        parts = tuple(owner + name for name, _ in alike)
        rows, width = shape_of(alike[0][1])[0], sum(_width(value) for _, value in alike)
        found.tables.append(stored.StoredTable(parts, rows, width, partial(_side_by_side, alike)))


def _timing(value: Value) -> object:
    """Series of one length stand side by side only if they cover the same times."""
    if "tsp" in value.attributes:
        return tuple(value.attributes["tsp"].numbers(most=3))
    return value if "zoo" in value.classes else None


def _width(value: Value) -> int:
    return prod(shape_of(value)[1:])


def _rows(frame: Value) -> int:
    names = frame.attributes.get("row.names")
    if names and names.is_numbers and names.length == 2:
        marker, rows = names.numbers()
        if isnan(marker):  # NA and the number of rows stand for 1, 2, 3…
            return abs(int(rows))
    return names.length if names else 0


def _flattened(frame: Value, prefix: str = "") -> Iterator[Named]:
    for name, column in frame.named_elements():
        if "data.frame" in column.classes:
            yield from _flattened(column, f"{prefix}{name} ")
        else:
            yield prefix + name, column


def _frame(frame: Value) -> Grid:
    grid = stored.empty_grid(_rows(frame))
    columns, unusable = Columns(grid), []
    for name, column in _flattened(frame):
        if not is_array(column):
            unusable.append(name)
        elif shape_of(column)[0] != len(grid.lines):
            raise ValueError("a column of another length than its table")
        else:
            columns.add(name, column)
    columns.add_row_names(frame.attributes.get("row.names"))
    if unusable:
        grid.notes.append(f"Columns of lists or complex numbers were ignored: {listing(unusable)}.")
    return grid


def _side_by_side(arrays: list[Named]) -> Grid:
    grid = stored.empty_grid(shape_of(arrays[0][1])[0])
    columns = Columns(grid)
    columns.add_times(arrays[0][1])
    for name, value in arrays:
        columns.add(name, value, alone=len(arrays) == 1)
    columns.add_row_names(next(filter(None, (dimension_names(v, 0) for _, v in arrays)), None))
    return grid

"""The Grids of several files in a zip → one, with the columns matched by name."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from fusedapp.data import limits
from fusedapp.data.reading.grid import Cells, Column, Grid, Part, as_cells, is_used, letters
from fusedapp.data.reading.numerals import TextColumn
from fusedapp.errors import InputError
from fusedapp.names import count, fold, listing

Key: TypeAlias = tuple[str, int]  # a column's name, and how many of that name stand before it

_NARROWER = "Choose a pattern that matches only files of one kind (--member)."
_MAX_MESSAGES = 6


def stacked(files: Iterable[tuple[str, Grid]]) -> Grid:
    """`files` are read one by one, so that a refusal comes before the rest are."""
    grids: dict[str, Grid] = {}
    columns: dict[str, dict[Key, Column]] = {}
    spellings: dict[Key, str] = {}
    rows = size = 0
    for member, grid in files:
        keys = _keys(grid)
        grids[member] = grid
        columns[member] = {key: grid.columns[j] for key, j in keys.items()}
        _check_alike(next(iter(grids)), member, grids, columns)
        spellings |= {key: grid.names[j] for key, j in keys.items() if key not in spellings}
        rows += len(grid.lines)
        size += sum(column.text.nbytes for column in grid.columns if isinstance(column, Cells))
        limits.check_table_size(rows, len(spellings))
        limits.check_unpacked_size(size - 8 * rows * len(spellings))  # less arrow's offsets
    _check_decimal_marks(grids)

    each = list(grids.values())
    lengths = [len(grid.lines) for grid in each]
    offsets = np.cumsum([0, *(grid.lines.max(initial=0) for grid in each[:-1])]).tolist()
    usual = {grid.usual_decimal for grid in each}
    first, *_, last = grids
    return Grid(
        names=list(spellings.values()),
        columns=[_joined([own.get(key) for own in columns.values()], lengths) for key in spellings],
        lines=np.concatenate([grid.lines + at for grid, at in zip(each, offsets, strict=True)]),
        row_word=each[0].row_word,
        sheet_word=each[0].sheet_word,
        parts=tuple(map(Part, offsets, grids)),
        usual_decimal=usual.pop() if len(usual) == 1 else None,
        axis=each[0].axis,
        notes=[
            f"{len(grids):,} files in the zip were stacked, from “{first}” to “{last}”.",
            *_told({member: grid.notes for member, grid in grids.items()}),
        ],
        warnings=[
            *_lacking(spellings, columns),
            *_told({m: g.warnings or _if_empty(g) for m, g in grids.items()}),
        ],
        skipped=[(f"{m}, {row}", why) for m, grid in grids.items() for row, why in grid.skipped],
    )


def _keys(grid: Grid) -> dict[Key, int]:
    """A separator at the end of each line makes a column of nothing, which is passed over."""
    seen: Counter[str] = Counter()
    keys = {}
    for j, name in enumerate(map(fold, grid.names)):
        if name or not any(grid.names) or is_used(as_cells(grid.columns[j], len(grid.lines))):
            keys[name, seen[name]] = j
            seen[name] += 1
    return keys


def _check_alike(
    first: str, other: str, grids: dict[str, Grid], columns: dict[str, dict[Key, Column]]
) -> None:
    ours, theirs = columns[first].keys(), columns[other].keys()
    is_nameless = not any(grids[first].names)  # then only their places can match columns
    if ours != theirs and (is_nameless or 2 * len(ours & theirs) <= min(len(ours), len(theirs))):
        raise InputError(
            f"“{first}” and “{other}” are not alike, and cannot be stacked: one has "
            f"{_described(grids[first])}, and the other {_described(grids[other])}. {_NARROWER}"
        )


def _described(grid: Grid) -> str:
    named = [name for name in grid.names if name]
    return listing(named, 5) if named else f"{count(len(grid.names), 'column')} with no names"


def _check_decimal_marks(grids: dict[str, Grid]) -> None:
    """One mark serves the whole stack. Files saved in one dialect need no look."""
    if len({grid.usual_decimal for grid in grids.values()}) == 1:
        return
    shown_by = {}
    for member, grid in grids.items():
        texts = [column.text for column in grid.columns if isinstance(column, Cells)]
        examined = TextColumn.each_of(texts, len(grid.lines)) if len(grid.lines) else ()
        marks = {c.evident_decimal() for c in examined if 2 * c.numeral.sum() > c.present.sum()}
        if len(marks := marks - {None}) == 1:
            shown_by[marks.pop()] = member
    if len(shown_by) > 1:
        raise InputError(
            f"“{shown_by['.']}” has decimal points and “{shown_by[',']}” has decimal commas, so "
            "they cannot be stacked. Save them with the same mark."
        )


def _joined(pieces: list[Column | None], lengths: list[int]) -> Column:
    given = [piece for piece, rows in zip(pieces, lengths, strict=True) if rows]
    kinds = {getattr(piece, "dtype", None) for piece in given if piece is not None}
    if len(kinds) == 1 and (kind := kinds.pop()) is not None:
        whole = [
            piece if isinstance(piece, pd.Series) else pd.Series(index=range(rows), dtype=kind)
            for piece, rows in zip(pieces, lengths, strict=True)
            if rows
        ]
        return pd.concat(whole, ignore_index=True)
    cells = [
        as_cells(Cells(pa.nulls(rows, pa.large_string())) if piece is None else piece, rows)
        for piece, rows in zip(pieces, lengths, strict=True)
    ]
    numbers = np.concatenate([piece.numbers for piece in cells if piece.numbers is not None])
    text = pa.concat_arrays([piece.text for piece in cells])
    return Cells(text, None if np.isnan(numbers).all() else numbers)


def _lacking(spellings: dict[Key, str], columns: dict[str, dict[Key, Column]]) -> list[str]:
    names_by_files: dict[tuple[str, ...], list[str]] = {}
    for j, (key, name) in enumerate(spellings.items()):
        if files := tuple(member for member, own in columns.items() if key not in own):
            names_by_files.setdefault(files, []).append(name or f"column {letters(j)}")
    return _at_most(
        [
            f"There is no column {listing(names, 6)} in {listing(files, 4)}, so its values are "
            "missing there. If it has another name there, rename it."
            for files, names in names_by_files.items()
        ]
    )


def _if_empty(grid: Grid) -> list[str]:
    has_values = any(is_used(as_cells(column, len(grid.lines))) for column in grid.columns)
    return [] if has_values else ["There are no rows of data."]


def _told(messages: dict[str, list[str]]) -> list[str]:
    """What holds for several files is said once."""
    files_by_message: dict[str, list[str]] = {}
    for member, own in messages.items():
        for message in own:
            files_by_message.setdefault(message, []).append(member)
    return _at_most(
        [
            f"In {'each file' if len(files) == len(messages) else listing(files, 3)}: {message}"
            for message, files in files_by_message.items()
        ]
    )


def _at_most(messages: list[str]) -> list[str]:
    more = len(messages) - _MAX_MESSAGES
    return messages if more < 2 else [*messages[:_MAX_MESSAGES], f"And {more:,} more of the kind."]

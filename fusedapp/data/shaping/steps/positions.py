"""A row for each subject and position → a row for each subject."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from fusedapp.arrays import Ints
from fusedapp.data import limits
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.families import Family, find_families
from fusedapp.data.shaping.labels import combined, levels, telling_apart
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.errors import InputError
from fusedapp.names import bare, listing, quote

_POSITION_NAME = re.compile(
    r"wave|lambda|^nm$|freq|channel|band|node|pos|depth|distance|^(?:day|week|hour|lag|step|t)s?$"
)
_FEWEST = 4  # positions, for a guess


def guess_position_column(table: Table) -> str:
    """A column of numbers that every subject runs through. Nothing, unless just one could be."""

    def is_one(name: str) -> bool:
        codes = levels(table, name).codes
        sizes = np.bincount(codes[codes >= 0], minlength=1)
        is_grid = len(sizes) >= _FEWEST and np.median(sizes) >= max(3, 0.8 * sizes.max())
        return bool(is_grid and _subject_columns(table, np.flatnonzero(codes >= 0), codes, name))

    def find() -> str:
        found = [name for name in table.numeric[:50] if is_one(name)]
        if len(found) > 1:  # the subjects are numbered too
            found = [name for name in found if _POSITION_NAME.search(bare(name))]
        return found[0] if len(found) == 1 else ""

    return table.memory.recall("position column", find)


def _subject_columns(table: Table, rows: Ints, codes: Ints, column: str) -> tuple[str, ...]:
    return telling_apart(table, rows, codes[rows], [column])


def spread_positions(table: Table, recipe: Recipe) -> Table:
    if not recipe.position_column:
        return table
    column = table.column(recipe.position_column)
    key = ("positions", column, recipe.site)
    return table.derived.recall(key, lambda: _spread(table, column, recipe.site))


def _positions(table: Table, column: str) -> Family:
    """Its values, as if they were the names of columns."""
    known = levels(table, column).names
    if column in table.numeric:
        return Family(column, {float(name): name for name in known}, "number", "")
    header = Table(frame=pd.DataFrame(0.0, [0], list(known)), name="", lines=np.ones(1, dtype=int))
    families = find_families(header) if len(known) <= limits.MAX_COLUMNS else ()
    if not families or len(families[0].columns) < len(known):
        raise InputError(
            f"The values of {quote(column)} have no order: {listing(known, 4)}. Choose a column of "
            "numbers, times of day, months or names such as T1, T2…"
        )
    return families[0]


def _spread(table: Table, column: str, site: str) -> Table:
    positions, (codes, known) = _positions(table, column), levels(table, column)
    rows = np.flatnonzero(codes >= 0)
    keys = [table.column(site)] if site else []
    parts = [levels(table, name).codes[rows] for name in keys]
    keys += telling_apart(table, rows, combined(codes[rows], *parts), [column, *keys])
    if not keys:
        raise InputError(
            f"No column says which rows of {quote(column)} belong to one subject. Add a column "
            "that names each, or choose another column of positions."
        )
    subjects = combined(*(levels(table, name).codes[rows] for name in keys))
    cells = subjects * len(known) + codes[rows]
    is_first = ~pd.Series(cells).duplicated().to_numpy()
    first = rows[np.unique(subjects, return_index=True)[1]]
    others = [name for name in table.columns if name != column]
    shared = [name for name in others if _is_constant(table, name, rows, subjects)]
    varying = [name for name in table.numeric if name in others and name not in shared]
    limits.check_table_size(len(first), len(shared) + len(varying) * len(known))

    sources = np.full((len(first), len(known)), -1)
    sources.reshape(-1)[cells[is_first]] = rows[is_first]
    frames = [table.frame[shared].iloc[rows].groupby(subjects).first()]
    families = []
    unreadable: dict[str, pd.Series] = {}
    cell_lines: dict[str, Ints] = {}
    for name in varying:
        labels = [f"{name} {level}" for level in known]
        values = np.where(sources < 0, np.nan, table.frame[name].to_numpy()[sources])
        frames.append(pd.DataFrame(values, columns=labels))
        members = {at: f"{name} {level}" for at, level in positions.columns.items()}
        families.append(replace(positions, name=name, columns=members))
        cell_lines |= dict(zip(labels, table.lines[sources].T, strict=True))
        for row, text in table.unreadable.get(name, pd.Series()).items():
            for subject in np.flatnonzero(sources[:, codes[row]] == row)[:1]:
                unreadable.setdefault(labels[codes[row]], pd.Series({subject: text}))
    note = f"Each {listing(keys)} is an observation, and the values of {quote(column)} its groups."
    repeats = [(table.where(row), f"a second row for its {column}") for row in rows[~is_first]]
    doubt = (
        f"{len(repeats):,} rows repeat a subject's {quote(column)}, and only the first of each was "
        "used. Add the column that tells them apart, or remove them."
    )
    nowhere = [(table.where(row), f"{column} is missing") for row in np.flatnonzero(codes < 0)]
    return replace(
        table,
        frame=pd.concat(frames, axis=1),
        lines=table.lines[first],
        unreadable=unreadable,
        cell_lines=cell_lines,
        families=tuple(families),
        axis=column,
        notes=(*table.notes, note),
        warnings=(*table.warnings, *([doubt] if repeats else [])),
        skipped=(*table.skipped, *nowhere, *repeats),
    )


def _is_constant(table: Table, name: str, rows: Ints, subjects: Ints) -> bool:
    """For each subject, though it may be written on one row alone."""
    return bool(table.frame[name].iloc[rows].groupby(subjects).nunique().max() <= 1)

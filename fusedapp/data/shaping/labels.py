"""Columns that label rows, such as a site or a species."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints
from fusedapp.data.reading.table import Table
from fusedapp.names import bare

_BOOKKEEPING = re.compile(
    r"nr|(?:sample|station|site)?id|index|row|unnamed\d+|column[a-z]|year|month|day|hour|minute|"
    r"week(?:day)?"
)
_MOST_COLUMNS = 3  # that together tell rows apart
_SLIP = 0.1
_STILL_REPEATED = 0.02


class Levels(NamedTuple):
    codes: Ints  # each row's position in `names`; −1 where it has none
    names: tuple[str, ...]  # in order


def levels(table: Table, column: str, any_case: bool = True) -> Levels:
    """Spellings that differ only in case, or in a closing full stop, are one level.

    Without `any_case` only a rare slip is, since CO and Co may be two.
    """

    def find() -> Levels:
        codes, distinct = pd.factorize(table.frame[column], sort=True)
        words = pd.Series([f"{v:.15g}" if isinstance(v, float) else str(v) for v in distinct])
        if words.empty or distinct.dtype.kind in "fM":
            return Levels(codes, tuple(word.removesuffix(" 00:00:00") for word in words))
        keys = words.str.lower().str.rstrip(".")
        sizes = pd.Series(np.bincount(codes[codes >= 0]))
        usual = sizes.groupby(keys).transform("idxmax").to_numpy()
        if not any_case:
            usual = np.where(sizes <= _SLIP * sizes[usual].to_numpy(), usual, words.index)
        kept = keys[np.unique(usual)].sort_values(kind="stable").index
        return Levels(np.r_[kept.get_indexer(usual), -1][codes], tuple(words[kept]))

    return table.memory.recall(("levels", column, any_case), find)


def combined(*codes: Ints) -> Ints:
    """One code from 0 for each combination, in the order of their first rows."""
    result = np.zeros(len(codes[0]), dtype=np.int64)
    for part in codes:
        part = pd.factorize(part)[0]
        result = pd.factorize(result * (part.max(initial=0) + 1) + part)[0]
    return result


def as_clusters(codes: Floats) -> Ints:
    """A row with no label is a cluster of its own."""
    return combined(np.where(np.isnan(codes), -1 - np.arange(len(codes)), codes).astype(np.int64))


def could_label(table: Table, column: str) -> bool:
    """Text, dates or whole numbers."""
    values = table.frame[column]
    return values.dtype.kind != "f" or not np.nansum(values.to_numpy()[:2000] % 1)


def is_measurement(table: Table, column: str) -> bool:
    """Not a constant, a row number or a part of the date."""
    values = table.frame[column].to_numpy()
    counter = len(values) > 2 and (np.diff(values[:1000]) == 1).all()
    varies = np.fmin.reduce(values) < np.fmax.reduce(values)
    return bool(varies and not counter and not _BOOKKEEPING.fullmatch(bare(column)))


def telling_apart(table: Table, rows: Ints, keys: Ints, taken: Collection[str]) -> tuple[str, ...]:
    """The columns in which rows that share a key differ; none if few do, or no label explains it.

    A measurement differs too, but has many more values than a key has rows.
    """
    keys = shared = combined(keys)
    repeats = len(keys) - keys.max() - 1
    if repeats <= max(4, len(keys) / 500):  # the end of daylight saving repeats 1 hour in 8760
        return ()
    most = 3 * np.bincount(keys).max()
    candidates = {
        name: found.codes[rows]
        for name in sorted(table.columns, key=lambda name: table.frame[name].dtype.kind == "f")
        if name not in taken
        and could_label(table, name)
        and table.frame[name].iloc[:2000].nunique() <= most
        and 1 < len((found := levels(table, name)).names) <= most
    }
    chosen: list[str] = []
    labels = np.zeros(len(keys), dtype=np.int64)
    while candidates and len(chosen) < _MOST_COLUMNS:
        finer = {name: combined(keys, codes) for name, codes in candidates.items()}
        chosen.append(best := max(finer, key=lambda name: finer[name].max()))
        keys = finer[best]
        labels = combined(labels, candidates.pop(best))
        if len(keys) - keys.max() - 1 <= _STILL_REPEATED * repeats:
            return tuple(chosen) if _is_by_design(shared, labels) else ()
    return ()


def _is_by_design(keys: Ints, labels: Ints) -> bool:
    """Mothers who share a date seldom share an income, but only by chance. Two sites never do."""

    def pairs(codes: Ints) -> float:
        sizes = np.bincount(codes)
        return float(sizes @ (sizes - 1) / 2)

    by_chance = pairs(keys) * pairs(labels) / pairs(np.zeros_like(labels))
    are_few = by_chance > 0.2 * pairs(keys)
    return are_few or pairs(combined(keys, labels)) < by_chance - 2 * by_chance**0.5

"""Columns that name the same things in two files, such as a site or a specimen."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from fusedapp import names
from fusedapp.arrays import Ints
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import combined, could_label, levels
from fusedapp.data.shaping.recipe import Recipe

_ROW_NUMBER = re.compile(r"index|row|unnamed\d*|column[a-z]+")


class Key(NamedTuple):
    name: str
    first: Ints  # its codes in the first file
    second: Ints


def shared_key(table: Table, second: Table, name: str, other: str) -> Key | None:
    """None if the columns have no value in common. 007 is 7, and case does not count."""
    ours, theirs = levels(table, name), levels(second, other)
    words = [re.sub(r"^0+(?=\d+$)", "", names.fold(word)) for word in ours.names + theirs.names]
    codes = pd.factorize(np.array(words, dtype=object))[0]
    first, last = codes[: len(ours.names)], codes[len(ours.names) :]
    if not np.isin(first, last).any():
        return None
    return Key(name, np.r_[first, -1][ours.codes], np.r_[last, -1][theirs.codes])


def shared_keys(table: Table, second: Table, measured: Collection[str]) -> list[Key]:
    keys = []
    for other in second.columns:
        name = names.match(other, table.columns)
        if name is None or {name, other} & {*measured} or _ROW_NUMBER.fullmatch(names.bare(name)):
            continue
        if could_label(table, name) and could_label(second, other):
            keys.append(shared_key(table, second, name, other))
    return [key for key in keys if key]


def keys_by_value(table: Table, second: Table, measured: Collection[str]) -> list[Key]:
    """A column of names in each, whatever they are called: "sample" here and "town" there."""
    ours = [name for name in table.columns if name not in set(table.numeric)][:3]
    if table.read_as.transpose:
        ours = list(table.columns[:1])
    theirs = [name for name in second.columns if name not in measured and could_label(second, name)]
    keys = [
        key
        for name in ours
        for other in theirs[:9]
        if (key := shared_key(table, second, name, other))
    ]
    keys = [key for key in keys if len(np.unique(key.second)) > len(second.frame) / 2]
    return sorted(keys, key=lambda key: -np.isin(key.second, key.first).sum())[:1]


def is_unique(keys: list[Key]) -> bool:
    codes = combined(*(key.second for key in keys))
    return codes.max() + 1 > 0.9 * len(codes)


def needed(keys: list[Key], recipe: Recipe, *given: Ints) -> list[Key]:
    """Without those that tell no rows apart, such as a flag that the two files set differently.

    `given` are further codes in the first file and in the second.
    """

    def distinct(some: list[Key]) -> list[int]:
        parts = [*(k.first for k in some), *given[:1]], [*(k.second for k in some), *given[1:]]
        return [int(combined(*part).max()) if part else -1 for part in parts]

    for key in keys[::-1]:
        fewer = [other for other in keys if other is not key]
        if key.name != recipe.site and distinct(fewer) == distinct(keys):
            keys = fewer
    return keys


def key_codes(keys: list[Key], sizes: tuple[int, int]) -> tuple[Ints, Ints]:
    parts = [np.r_[first, last] for _, first, last in keys] or [np.zeros(sum(sizes), dtype=int)]
    codes = np.where(np.min(parts, axis=0) < 0, -1, combined(*parts))
    return codes[: sizes[0]], codes[sizes[0] :]

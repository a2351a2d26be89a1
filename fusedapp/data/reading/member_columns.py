"""What only the names of stacked files tell, such as the year or the site → columns."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

from fusedapp.arrays import Ints
from fusedapp.data.reading.grid import Part, cell_text
from fusedapp.names import fold, listing

_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|20)\d\d(?!\d)")


def add_member_columns(
    frame: pd.DataFrame, lines: Ints, parts: Sequence[Part], at: int
) -> list[str]:
    """Insert “year” and “file” in `frame` at this place, where they add something. Gives notes."""
    owners = np.searchsorted([part.offset for part in parts], lines) - 1
    names = [part.member for part in parts]
    taken, notes = set(map(fold, frame.columns)), []
    found = [set(_YEAR.findall(name)) for name in names]
    own_years = [years - set.intersection(*found) for years in found]
    if all(len(years) == 1 for years in own_years):
        years = [each.pop() for each in own_years]
        names = [name.replace(year, "") for name, year in zip(names, years, strict=True)]
        if "year" not in taken and not _holds_years(frame, owners, years):
            frame.insert(at, "year", np.array(years, dtype=float)[owners])
            notes.append("The column “year” was taken from the files' names.")
    labels = _differing(names)
    if len(set(labels)) > 1:
        name = "file"
        while fold(name) in taken:
            name += " in the zip"
        frame.insert(at, name, pd.array(labels, dtype="str")[owners])
        shown = listing(dict.fromkeys(labels), 3)
        notes.append(f"The column “{name}” was taken from the files' names: {shown}.")
    return notes


def _holds_years(frame: pd.DataFrame, owners: Ints, years: list[str]) -> bool:
    """Whether a column shows each file's year in its middle row, alone or in a date."""
    files, firsts, sizes = np.unique(owners, return_index=True, return_counts=True)
    return any(
        all(
            years[file] in cell_text(cell).partition("." if isinstance(cell, float) else "\n")[0]
            for file, cell in zip(files, cells, strict=True)
        )
        for _, cells in frame.iloc[firsts + sizes // 2].items()
    )


def _differing(names: list[str]) -> list[str]:
    """Each name without the words that all start or end with."""
    words = [re.split(r"([\W_]+)", name) for name in names]
    start = _shared_start(words)
    rest = [each[start:] for each in words]
    end = _shared_start([each[::-1] for each in rest])
    labels = ["".join(each[: len(each) - end]).strip(" _-./") for each in rest]
    return labels if all(labels) else names


def _shared_start(words: list[list[str]]) -> int:
    return len(list(takewhile(lambda same: len(set(same)) == 1, zip(*words, strict=False))))

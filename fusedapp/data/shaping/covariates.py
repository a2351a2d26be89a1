"""Unpenalised covariates: one number or one category for each observation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data import limits
from fusedapp.data.names import fold, match, quote
from fusedapp.data.shaping.recipe import CALENDAR_COVARIATES
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import MONTHS, month_number, weekday
from fusedapp.errors import InputError


class Covariate(NamedTuple):
    name: str
    values: Floats  # for a category, the position of its level; NaN where missing
    levels: tuple[str, ...] | None = None


def read_covariates(
    names: tuple[str, ...],
    reader: ValueReader,
    owners: Ints,
    days: Ints | None,
    selection: Selection,
) -> list[Covariate]:
    """`owners` is the observation of each of the reader's rows, and `days` each one's date.

    Observations that lack a covariate are dropped from the selection.
    """
    _check_count(len(names))
    covariates = {}
    for name in names:
        if fold(name) in CALENDAR_COVARIATES and days is not None:
            covariate = _from_calendar(fold(name), days)
        elif fold(name) in CALENDAR_COVARIATES and not match(name, reader.table.columns):
            raise InputError(f"The covariate {quote(name)} needs dates. Choose a time column.")
        else:
            covariate = _from_column(reader.table.column(name), reader, owners, len(selection.kept))
        selection.drop(np.isnan(covariate.values), f"{covariate.name} is missing")
        covariates[covariate.name] = covariate
    return list(covariates.values())


def _from_calendar(name: str, days: Ints) -> Covariate:
    if name == "weekend":
        return Covariate(name, (weekday(days) >= 5).astype(float))
    return Covariate(name, (month_number(days) % 12).astype(float), MONTHS)


def _from_column(name: str, reader: ValueReader, owners: Ints, n: int) -> Covariate:
    """Over an observation's rows, the mean of numbers or the commonest category."""
    if name in reader.table.numeric:
        means = pd.Series(reader.numbers(name)).groupby(owners).mean()
        return Covariate(name, means.reindex(range(n)).to_numpy())
    cells = reader.table.frame[name].iloc[reader.rows].astype("str")
    codes, keys = pd.factorize(cells.str.lower(), sort=True)
    known = codes >= 0
    spellings = cells[known].groupby(codes[known]).first()
    pairs, sizes = np.unique(owners[known] * len(keys) + codes[known], return_counts=True)
    values = np.full(n, np.nan)
    if pairs.size:
        pairs = pairs[np.lexsort((-sizes, pairs // len(keys)))]
        present, first = np.unique(pairs // len(keys), return_index=True)
        values[present] = pairs[first] % len(keys)
    return Covariate(name, values, tuple(spellings))


def design(
    covariates: list[Covariate], kept: Mask
) -> tuple[Floats | None, tuple[str, ...], list[str]]:
    """The matrix of the kept observations, the names of its columns, and notes."""
    columns: dict[str, Floats] = {}
    notes = []
    for name, all_values, levels in covariates:
        values = all_values[kept]
        distinct = np.unique(values)
        if distinct.size == 1:
            notes.append(f"The covariate {quote(name)} never varies, and was left out.")
        elif levels is None:
            columns[name] = values
        else:
            _check_count(len(columns) + distinct.size - 1, name)
            base, *others = distinct.astype(int).tolist()
            columns |= {f"{name}: {levels[k]}": (values == k).astype(float) for k in others}
            notes.append(f"Each level of {quote(name)} is compared with {quote(levels[base])}.")
    _check_count(len(columns))
    return np.column_stack(list(columns.values())) if columns else None, tuple(columns), notes


def _check_count(columns: int, category: str | None = None) -> None:
    if columns > limits.MAX_COVARIATES:
        cause = f"With a column for each level of {quote(category)}, the" if category else "The"
        raise InputError(
            f"{cause} covariates make {columns:,} columns, and the limit is "
            f"{limits.MAX_COVARIATES}. Use fewer covariates, or ones with fewer levels."
        )

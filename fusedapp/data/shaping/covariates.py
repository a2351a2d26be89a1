"""Unpenalised covariates: one number, category or date for each observation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fusedapp.arrays import Floats, Ints
from fusedapp.data import limits
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.recipe import CALENDAR_COVARIATES
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import MONTHS, WEEKDAYS, month_number, weekday
from fusedapp.errors import InputError
from fusedapp.names import fold, match, quote

KNOTS_A_YEAR = 7
TREND_PART = "trend: knot "
_DATES_A_KNOT = 6  # at least, so that a monthly series is not all trend
_MOST_KNOTS = 250


class Covariate(NamedTuple):
    name: str
    values: Floats  # for a category, the position of its level; NaN where missing
    levels: tuple[str, ...] | None = None
    is_trend: bool = False  # the values are days


class Term(NamedTuple):
    """How a covariate becomes columns. It is settled on the fitted data, and serves new data."""

    name: str
    levels: tuple[str, ...] = ()  # the first has no column
    knots: tuple[float, ...] = ()


class Source(NamedTuple):
    """Rows that hold covariates."""

    reader: ValueReader
    owners: Ints  # the observation of each of the reader's rows
    units: Ints | None = None  # if the owners are periods or steps: each observation's, or −1
    moments: Ints | None = None  # rows of one owner that share one are repeats


def source_of(name: str, sources: list[Source]) -> Source:
    """The first that has this column. Failing that, the very first, which will say so."""
    return next((each for each in sources if match(name, each.reader.table.columns)), sources[0])


def from_the_calendar(name: str, table: Table) -> str | None:
    """Which of CALENDAR_COVARIATES is meant. A file's own weekday or trend wins."""
    word = fold(name)
    is_own = word in ("weekday", "trend") and match(name, table.columns)
    return word if word in CALENDAR_COVARIATES and not is_own else None


def read_covariates(
    names: tuple[str, ...], sources: list[Source], days: Ints | None, n: int
) -> list[Covariate]:
    """`days` are the observations' dates."""
    _check_count(len(names))
    covariates = {}
    for name in names:
        reader, owners, units, _ = source_of(name, sources)
        word = from_the_calendar(name, reader.table)
        if word and days is not None:
            covariate = from_calendar(word, days)
        elif word and not match(name, reader.table.columns):
            raise InputError(f"The covariate {quote(name)} needs dates. Choose a time column.")
        elif units is None:
            covariate = _from_column(reader.table.column(name), reader, owners, n)
        else:
            covariate = _from_column(reader.table.column(name), reader, owners, owners.max() + 2)
            covariate = covariate._replace(values=covariate.values[units])
        covariates[covariate.name] = covariate
    return list(covariates.values())


def read_labels(name: str, sources: list[Source], n: int) -> Covariate:
    """A column as a category, even if it is numbered."""
    reader, owners, units, _ = source_of(name, sources)
    size = n if units is None else owners.max() + 2
    found = _as_category(reader.table.column(name), reader, owners, size)
    return found if units is None else found._replace(values=found.values[units])


def from_calendar(name: str, days: Ints) -> Covariate:
    if name == "weekend":
        return Covariate(name, (weekday(days) >= 5).astype(float))
    if name == "weekday":
        return Covariate(name, weekday(days).astype(float), WEEKDAYS)
    if name == "trend":
        return Covariate(name, days.astype(float), is_trend=True)
    return Covariate(name, (month_number(days) % 12).astype(float), MONTHS)


def _from_column(name: str, reader: ValueReader, owners: Ints, n: int) -> Covariate:
    """Over an observation's rows, the mean of numbers or the commonest category."""
    if name in reader.table.numeric and name != reader.site:
        means = pd.Series(reader.numbers(name)).groupby(owners).mean()
        return Covariate(name, means.reindex(range(n)).to_numpy())
    return _as_category(name, reader, owners, n)


def _as_category(name: str, reader: ValueReader, owners: Ints, n: int) -> Covariate:
    codes, spellings = levels(reader.table, name)
    codes, size = codes[reader.rows], len(spellings)
    pairs, counts = np.unique((owners * size + codes)[codes >= 0], return_counts=True)
    values = np.full(n, np.nan)
    if pairs.size:
        pairs = pairs[np.lexsort((-counts, pairs // size))]
        present, first = np.unique(pairs // size, return_index=True)
        values[present] = pairs[first] % size
    return Covariate(name, values, spellings)


def terms_of(covariates: list[Covariate], kept: Ints) -> tuple[tuple[Term, ...], list[str]]:
    """The terms that these observations call for, and notes."""
    terms, notes, columns = [], [], 0
    for name, values, spellings, is_trend in covariates:
        distinct = np.unique(values[kept])
        if distinct.size == 1:
            notes.append(f"The covariate {quote(name)} never varies, and was left out.")
        elif is_trend:
            terms.append(Term(name, knots=(knots := _knots(distinct))))
            apart = np.median(np.diff(knots))
            notes.append(
                f"The trend is a cubic spline with {len(knots)} knots, {apart:.0f} days apart."
            )
            _check_count(columns := columns + len(knots) - 1)
        elif spellings is None:
            terms.append(Term(name))
            _check_count(columns := columns + 1)
        else:
            _check_count(columns := columns + distinct.size - 1, name)
            terms.append(Term(name, tuple(spellings[k] for k in distinct.astype(int))))
            notes.append(f"Each level of {quote(name)} is compared with {quote(terms[-1][1][0])}.")
    return tuple(terms), notes


def _knots(days: Floats) -> tuple[float, ...]:
    """At quantiles of the dates, so that none falls in a gap."""
    steps = np.diff(days)
    years = np.minimum(steps, max(60, np.median(steps))).sum() / 365.25
    pieces = min(max(round(KNOTS_A_YEAR * years), 3), len(days) // _DATES_A_KNOT, _MOST_KNOTS)
    return tuple(np.quantile(days, np.linspace(0, 1, max(pieces, 1) + 1)).tolist())


def design(
    terms: tuple[Term, ...], covariates: list[Covariate], kept: Ints
) -> tuple[Floats | None, tuple[str, ...]]:
    """The matrix of these observations, and the names of its columns."""
    columns: dict[str, Floats] = {}
    by_name = {fold(covariate.name): covariate for covariate in covariates}
    for name, known, knots in terms:
        covariate = by_name[fold(name)]
        values = covariate.values[kept]
        if knots:
            columns |= {f"{TREND_PART}{k}": v for k, v in enumerate(_spline(values, knots), 2)}
        elif known:
            found = level_names(covariate, kept)
            columns |= {f"{name}: {k}": (found == k.lower()).astype(float) for k in known[1:]}
        else:
            columns[name] = values
    return np.column_stack(list(columns.values())) if columns else None, tuple(columns)


def level_names(covariate: Covariate, kept: Ints) -> np.ndarray:
    """In lower case. A short file may hold only those levels of a category that are numbers."""
    values = covariate.values[kept]
    if covariate.levels is None:
        return np.array([f"{value:.15g}" for value in values])
    return np.array([level.lower() for level in covariate.levels])[values.astype(int)]


def _spline(days: Floats, knots: tuple[float, ...]) -> Floats:
    """A natural cubic spline, by its heights over the first knot's. Past an end it is level."""
    from scipy.interpolate import CubicSpline  # slow to import

    heights = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
    return heights(days.clip(knots[0], knots[-1])).T[1:]


def _check_count(columns: int, category: str | None = None) -> None:
    if columns > limits.MAX_COVARIATES:
        cause = f"With a column for each level of {quote(category)}, the" if category else "The"
        raise InputError(
            f"{cause} covariates make {columns:,} columns, and the limit is "
            f"{limits.MAX_COVARIATES}. Use fewer covariates, or ones with fewer levels."
        )

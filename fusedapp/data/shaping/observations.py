"""What the three builders give, and how that becomes a Dataset."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from fusedapp.arrays import Floats, Ints, Mask
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.read_options import ReadOptions
from fusedapp.data.shaping import curves
from fusedapp.data.shaping.copies import COPIES, copies
from fusedapp.data.shaping.covariates import (
    Covariate,
    Source,
    Term,
    design,
    read_covariates,
    read_labels,
    terms_of,
)
from fusedapp.data.shaping.exposure import read_exposure
from fusedapp.data.shaping.families import find_families
from fusedapp.data.shaping.labels import as_clusters, combined, could_label
from fusedapp.data.shaping.leaving_out import SET_ASIDE, named_rows
from fusedapp.data.shaping.recipe import PREPROCESSING, Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.times import Times
from fusedapp.errors import InputError
from fusedapp.names import count, fold, match, quote

_MOST_LABELS = 12


class Axis(NamedTuple):
    title: str
    groups: tuple[str, ...]
    ticks: tuple[str, ...]
    positions: Floats  # in the file's own numbers
    exact: tuple[str, ...] = ()  # the groups as programs know them, if people read them otherwise


@dataclass(kw_only=True)
class Observations:
    """Arrays have an entry for every observation, used or not, unless they say otherwise."""

    X: Floats  # (kept, g, p), for those that the selection has kept
    y: Floats
    selection: Selection
    axis: Axis
    variables: tuple[str, ...]
    response: str
    is_summary: bool = False  # each response is the aggregate of several readings
    reader: ValueReader
    owners: Ints  # the period, step or row of each of the reader's rows
    units: Ints | None = None  # that of each observation, where records are the observations
    own: Source | None = None  # the records themselves
    lines: Ints | None = None  # their order in their file
    stamp_of: Callable[[int], str]  # "19 May 1979"
    reach_of: Callable[[int], str]  # "from 19 May back to 20 December"
    settled: dict[str, Any] = field(default_factory=dict)  # Recipe fields, for new data to keep
    first_weekday: int = 0
    ahead: int = 0  # 1 if each response is that of the next period
    times: Times | None = None
    moments: Ints | None = None  # put the sites' observations in one order of time
    days: Ints | None = None  # of the responses
    sites: Ints | None = None
    clusters: Ints | None = None
    left_out: list[tuple[str, str]] = field(default_factory=list)  # that the file lacks
    strays: list[tuple[str, str]] = field(default_factory=list)  # rows in no observation
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    cure: str  # for too few observations

    def drop(self, unusable: Mask, reason: str) -> None:
        self.X = self.X[~unusable[self.selection.kept]] if unusable.any() else self.X
        self.selection.drop(unusable, reason)

    @property
    def parts(self) -> list[Any]:
        """All that have notes and warnings, from the file onward."""
        own = [self.own.reader] if self.own else []
        return [self.reader.table, *([self.times] if self.times else []), self.reader, *own, self]

    @property
    def sources(self) -> list[Source]:
        """A column that both files have is the first's."""
        moments = None if self.times is None else self.times.is_first.astype(np.int64).cumsum()
        steps = Source(self.reader, self.owners, self.units, moments)
        if self.own is None:
            return [steps]
        return [self.own] if self.own.reader.table is self.reader.table else [steps, self.own]

    @property
    def order(self) -> Ints:
        """Of the kept observations: by time, and by site within a time."""
        if self.moments is None or self.sites is None:
            return np.arange(len(self.X))
        return np.argsort(self.moments[self.selection.kept], kind="stable")


class Origin(NamedTuple):
    """What it takes to arrange new data as these were."""

    recipe: Recipe  # with the groups that were found
    read_as: ReadOptions
    day_first: bool | None
    terms: tuple[Term, ...]
    first_weekday: int
    worked_row: str
    exact_groups: tuple[str, ...]
    is_summed: bool = False  # the counts were added up, and so must an exposure be
    # What the doubts try, with an entry for each observation.
    days: Ints | None = None
    labels: tuple[Covariate, ...] = ()  # the site, and any columns that sort rows into kinds


def refine(found: Observations, recipe: Recipe) -> list[Covariate]:
    """Preprocess the curves and read the covariates, dropping what lacks either."""
    if recipe.preprocess:
        if recipe.preprocess == "snv":
            flat = np.zeros(len(found.y), dtype=bool)
            flat[found.selection.kept] = (np.ptp(found.X, axis=1) == 0).any(axis=1)
            found.drop(flat, "a flat curve, which SNV cannot scale")
        found.X, note = curves.preprocessed(found.X, found.axis.positions, recipe.preprocess)
        found.variables = tuple(
            f"{v} ({PREPROCESSING[recipe.preprocess]})" for v in found.variables
        )
        found.notes.append(note)
    covariates = read_covariates(recipe.covariates, found.sources, found.days, len(found.y))
    for covariate in covariates:
        found.drop(np.isnan(covariate.values), f"{covariate.name} is missing")
    return covariates


def exposure_of(found: Observations, recipe: Recipe, is_summed: bool) -> Floats | None:
    """Of every observation, dropping those that lack one."""
    if not recipe.exposure:
        return None
    exposure, note = read_exposure(found.sources, recipe, len(found.y), is_summed)
    if recipe.response:
        exposure = np.roll(exposure, -found.ahead)
    elif found.ahead:
        found.warnings.append("Each next period is taken to have the exposure of the one before.")
    found.notes.append(note)
    found.drop(np.isnan(exposure), f"{recipe.exposure} is missing")
    if lost := int((found.selection.kept & (exposure <= 0) & (found.y > 0)).sum()):
        found.warnings.append(
            f"{count(lost, 'observation')} had events but an exposure of 0 or less, and were left "
            f"out. Check {quote(recipe.exposure)}: it is a population or a time, and not its log."
        )
    found.drop(exposure <= 0, f"{recipe.exposure} is not above 0")
    return exposure


def as_dataset(found: Observations, recipe: Recipe) -> Dataset:
    covariates = refine(found, recipe)
    is_summed = found.is_summary and recipe.aggregate == "sum"
    exposure = exposure_of(found, recipe, is_summed)
    if recipe.leave_out:
        found.drop(named_rows(recipe.leave_out, found.selection.labels, found.y), SET_ASIDE)
    if recipe.log_response:
        _take_logs(found)
    selection, table, times = found.selection, found.reader.table, found.times
    try:
        selection.require(2, found.cure)
    except InputError as error:  # the repeats may be the cause
        raise InputError(" ".join([str(error), *found.reader.warnings[-1:]])) from None
    kept = np.flatnonzero(selection.kept)[found.order]
    terms, notes = terms_of(covariates, kept)
    matrix, names = design(terms, covariates, kept)
    X, y = found.X if found.sites is None else found.X[found.order], found.y[kept]
    exposure = None if exposure is None else exposure[kept]
    clusters, is_ordered = _dependence(found, kept)
    if recipe.cluster:
        clusters, note = _chosen_clusters(found, recipe.cluster, kept, X)
        notes.append(note)
    positions, example = found.axis.positions, _worked_row(found, kept)
    settled: dict[str, Any] = found.settled | (
        {} if recipe.lags else {"groups": (positions[0], positions[-1])}
    )
    # Where no rows were put together by their dates or keys, there is nothing to check.
    if recipe.lags or table.link or recipe.with_files:
        notes.append(f"For example: {example}.")
    return Dataset(
        X=X,
        y=y,
        groups=found.axis.groups,
        ticks=found.axis.ticks,
        variables=found.variables,
        response=found.response,
        group_axis=found.axis.title,
        observation=selection.observation,
        index=tuple(selection.labels[i] for i in kept.tolist()),
        source=table.name,
        time_ordered=is_ordered,
        clusters=clusters,
        covariates=matrix,
        covariate_names=names,
        response_kind=recipe.response_kind,
        exposure=exposure,
        left_out=left_out(found),
        notes=(*(note for part in found.parts for note in part.notes), *notes),
        warnings=tuple(warning for part in found.parts for warning in part.warnings),
        _origin=Origin(
            recipe=replace(recipe, **settled),
            read_as=table.read_as,
            day_first=times.day_first if times else None,
            terms=terms,
            first_weekday=found.first_weekday,
            worked_row=example,
            exact_groups=found.axis.exact or found.axis.groups,
            is_summed=is_summed,
            days=None if found.days is None else found.days[kept],
            labels=_labels(found, recipe, kept),
        ),
    )


def _worked_row(found: Observations, kept: Ints) -> str:
    """ "Mass of 19 May 1979 ← Temp from 19 May back to 20 December", for its owner to check."""
    i = int(kept[0] if found.lines is None else kept[found.lines[kept].argmin()])
    stamp, link = found.stamp_of(i), found.reader.table.link
    if link and found.own is None:
        stamp = link.stamp_of(found.reader.rows[found.owners == i + found.ahead])
    if found.times and found.times.site_names and found.sites is not None:
        stamp += f" at {found.times.site_names[found.sites[i]]}"
    variables = ", ".join(found.variables[:3]) + ("…" if len(found.variables) > 3 else "")
    return f"{found.response} of {stamp} ← {variables} {found.reach_of(i)}"


def left_out(found: Observations) -> tuple[tuple[str, str], ...]:
    observations = found.selection.left_out + found.left_out
    rows = (*found.reader.table.skipped, *(found.times.left_out if found.times else ()))
    return (*(sorted(observations) if found.left_out else observations), *rows, *found.strays)


def _take_logs(found: Observations) -> None:
    unusable = (found.y <= 0) & found.selection.kept
    if unusable.any():
        found.warnings.append(
            f"{quote(found.response)} is 0 or less in {count(unusable.sum(), 'observation')}, "
            "which have no logarithm and were left out. That biases the fit if they are many: "
            "the quantile fits need no logarithm."
        )
    found.drop(unusable, "the response is not positive, and has no logarithm")
    found.y = np.log(np.where(found.y > 0, found.y, np.nan))
    found.response = f"log of {found.response}"


def _labels(found: Observations, recipe: Recipe, kept: Ints) -> tuple[Covariate, ...]:
    """Only where a row of the file is an observation can its columns label one."""
    columns = [recipe.site] if recipe.site else []
    if found.own or recipe.shape == "wide":
        table = found.sources[-1].reader.table
        taken = {*recipe.time, *recipe.predictors, recipe.response, recipe.exposure}
        taken |= {name for family in find_families(table) for name in family.columns.values()}
        others = [name for name in table.columns if name not in taken][:100]
        columns += [name for name in others if could_label(table, name)][:_MOST_LABELS]
    each = (read_labels(name, found.sources, len(found.y)) for name in dict.fromkeys(columns))
    return tuple(label._replace(values=label.values[kept]) for label in each)


def _chosen_clusters(
    found: Observations, name: str, kept: Ints, X: Floats
) -> tuple[Ints | None, str]:
    is_own = any(match(name, source.reader.table.columns) for source in found.sources)
    if fold(name) == COPIES and not is_own:
        clusters, basis = copies(X, found.y[kept]), "are near-copies"
    else:
        label = read_labels(name, found.sources, len(found.y))
        clusters, basis = as_clusters(label.values[kept]), f"share {quote(label.name)}"
    size = int(clusters.max()) + 1
    if size == 1:
        raise InputError(
            f"All the observations {basis}, so they make one cluster. Choose a column with more "
            "values, such as the specimen."
        )
    if size == len(kept):
        return _dependence(found, kept)[0], f"No two observations {basis}."
    return clusters, f"Observations that {basis} share an error: {count(size, 'cluster')}."


def _dependence(found: Observations, kept: Ints) -> tuple[Ints | None, bool]:
    """The clusters, and whether neighbours are alike. Sites share the weather of a date."""
    labels = found.clusters
    if found.sites is not None and found.days is not None:
        labels = found.days if found.own is None else found.moments
    if labels is None:
        return None, found.times is not None
    clusters = combined(labels[kept])
    if clusters.max() == 0:  # what all share is in the intercept
        return None, False
    return clusters if clusters.max() + 1 < len(kept) else None, found.times is not None

"""The wide shape, a row per observation → a Dataset."""

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.data import limits, names
from fusedapp.data.dataset import Dataset
from fusedapp.data.names import count, listing, quote
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.covariates import design, read_covariates
from fusedapp.data.shaping.families import Family, find_families, match_family, no_families
from fusedapp.data.shaping.periods import interpolate
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import DAY, iso_dates
from fusedapp.data.times.times import Times, read_times
from fusedapp.errors import InputError


def build_wide(table: Table, recipe: Recipe) -> Dataset:
    families = _chosen_families(table, recipe)
    response = table.column(recipe.response)
    positions, warnings = _shared_positions(families, response)
    if families[0].kind == "listed":
        axis, groups = "Column", tuple(families[0].columns[position] for position in positions)
        ticks = groups
    else:
        axis, groups, ticks = max(families, key=lambda f: len(f.columns)).labels(positions)

    times = read_times(table, recipe.time, recipe.day_first) if recipe.time else None
    rows = times.rows if times else np.arange(len(table.frame))
    days = times.seconds // DAY if times else None
    selection = _selection(table, times)
    if days is not None:
        selection.filter_dates(recipe, days, days)
    elif recipe.start or recipe.end or recipe.weekdays:
        raise InputError("Filtering by date or weekday needs dates. Choose a time column.")
    limits.check_size(int(selection.kept.sum()), len(positions), len(families))

    reader = ValueReader(table, rows, recipe.missing)
    y = reader.numbers(response)
    if recipe.next_period:
        y, days = _following(y, days, selection)
        response = f"next day's {response}"
    selection.drop(np.isnan(y), f"{response} is missing")
    X, notes = _predictors(families, positions, reader, recipe.max_gap, selection)
    found = read_covariates(recipe.covariates, reader, np.arange(len(rows)), days, selection)
    selection.require_some("Check the columns and the filters, or interpolate short gaps.")
    covariates, covariate_names, covariate_notes = design(found, selection.kept)
    used = {*map(table.column, (recipe.response, *recipe.time)), *(c.name for c in found)}
    used |= {name for family in families for name in family.columns.values()}
    if unused := [name for name in table.columns if name not in used]:
        notes.append(f"Columns not used: {listing(unused, 8)}.")
    if times:
        notes[:0], warnings[:0] = times.notes, times.warnings
        if repeats := int((~times.is_first).sum()):
            notes.append(f"{count(repeats, 'row')} with the time of another kept as separate.")

    return Dataset(
        X=X[selection.kept],
        y=y[selection.kept],
        groups=groups,
        ticks=ticks,
        variables=tuple(family.name for family in families),
        response=response,
        group_axis=axis,
        observation=selection.observation,
        index=selection.index,
        source=table.name,
        time_ordered=times is not None,
        covariates=covariates,
        covariate_names=covariate_names,
        left_out=(*selection.left_out, *table.skipped, *(times.left_out if times else ())),
        notes=(*table.notes, *reader.notes, *notes, *covariate_notes),
        warnings=(*table.warnings, *reader.warnings, *warnings),
    )


def _chosen_families(table: Table, recipe: Recipe) -> list[Family]:
    known = [family.name for family in find_families(table)]
    found = [match_family(table, name) for name in recipe.predictors]
    if len(found) > 1 and not any(found):
        columns = [names.match(name, table.columns) for name in recipe.predictors]
        if all(columns):  # plain columns are the groups of one variable, in the order given
            listed = {float(j): str(name) for j, name in enumerate(dict.fromkeys(columns))}
            return [Family(f"{columns[0]}…{columns[-1]}", listed, "listed", "")]
    if not known:
        raise no_families()
    if not found:
        raise InputError(f"No predictors are chosen. Choose from {listing(known)}.")
    for name, family in zip(recipe.predictors, found, strict=True):
        if family is None:
            names.require(name, known, "family of ordered columns")
    return list({family.name: family for family in found if family}.values())


def _shared_positions(families: list[Family], response: str) -> tuple[list[float], list[str]]:
    """The positions that every family has, and warnings about the others."""
    own = [{at for at, name in f.columns.items() if name != response} for f in families]
    shared = set.intersection(*own)
    if 2 * len(shared) <= max(map(len, own)):
        sizes = ", ".join(f"{quote(f.name)} has {len(f.columns)}" for f in families[:6])
        raise InputError(
            f"The predictors do not share their positions: of these columns {sizes}, but only "
            f"{len(shared)} are common to all. Choose families that are numbered alike."
        )
    extra = [
        family.columns[at]
        for family, positions in zip(families, own, strict=True)
        for at in sorted(positions - shared)
    ]
    warnings = [f"{listing(extra, 6)} left out, as another predictor has no such column."]
    return sorted(shared), warnings if extra else []


def _selection(table: Table, times: Times | None) -> Selection:
    if times is None:
        return Selection([f"row {line}" for line in table.lines], "row")
    days = times.seconds // DAY
    if (np.diff(days) > 0).all():
        return Selection(iso_dates(days), "day" if times.step[0] == DAY else "row")
    lines = table.lines[times.rows]
    return Selection([f"{d}, row {n}" for d, n in zip(iso_dates(days), lines, strict=True)], "row")


def _following(y: Floats, days: Ints | None, selection: Selection) -> tuple[Floats, Ints]:
    if days is None or selection.observation != "day":
        raise InputError(
            "In the wide shape, the next period's response needs one dated row a day. "
            "Choose a time column, or explain each row's own response."
        )
    selection.drop(np.r_[np.diff(days) != 1, True], "the next day has no row")
    return np.roll(y, -1), days + 1


def _predictors(
    families: list[Family],
    positions: list[float],
    reader: ValueReader,
    max_gap: int,
    selection: Selection,
) -> tuple[Floats, list[str]]:
    n, g = len(reader.rows), len(positions)
    # Rows are laid end to end, too far apart for a gap to be bridged from one to the next.
    ranks = (np.arange(n)[:, None] * (g + max_gap + 1) + np.arange(g)).ravel()
    places = np.arange(n)[:, None] * 2 * np.ptp(positions) + np.array(positions)
    X = np.empty((n, g, len(families)))
    filled = 0
    for k, family in enumerate(families):
        columns = [family.columns[position] for position in positions]
        cells = np.column_stack([reader.numbers(name) for name in columns])
        if max_gap:
            filled += interpolate(cells.reshape(-1), places.ravel(), ranks, max_gap)
        _drop_incomplete(selection, columns, np.isnan(cells))
        X[:, :, k] = cells
    note = (
        f"{count(filled, 'predictor value')} interpolated, in gaps of up to "
        f"{count(max_gap, 'column')}. The response is never interpolated."
    )
    return X, [note] if filled else []


def _drop_incomplete(selection: Selection, columns: list[str], lacking: np.ndarray) -> None:
    def reason(i: int) -> str:
        first, others = columns[lacking[i].argmax()], int(lacking[i].sum()) - 1
        return f"{first} and {others} more are missing" if others else f"{first} is missing"

    selection.drop(lacking.sum(axis=1) > 0, reason)

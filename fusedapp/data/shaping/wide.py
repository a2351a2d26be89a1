"""A row per observation, whose groups are columns."""

import numpy as np

from fusedapp import names
from fusedapp.arrays import Floats, Ints
from fusedapp.data import limits
from fusedapp.data.reading.grid import place
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.curves import in_range
from fusedapp.data.shaping.families import Family, find_families, match_family, no_families
from fusedapp.data.shaping.labels import levels
from fusedapp.data.shaping.observations import Axis, Observations
from fusedapp.data.shaping.periods import interpolate
from fusedapp.data.shaping.recipe import AGGREGATES, Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.stamps import advice_on_repeats
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.shaping.values import ValueReader
from fusedapp.data.times.cycles import DAY, iso_dates
from fusedapp.data.times.spacing import months_in, stamp_labels, step_name, steps_between
from fusedapp.data.times.times import Times
from fusedapp.data.times.wording import spoken
from fusedapp.errors import InputError
from fusedapp.names import count, listing, quote


def build_wide(table: Table, recipe: Recipe) -> Observations:
    if recipe.lags:
        raise InputError("Lags need a row per time stamp. Choose the long shape, or no lags.")
    families = _chosen_families(table, recipe)
    sources, response = _response(table, recipe)
    positions, warnings = _shared_positions(families, sources if len(sources) == 1 else [])
    chosen = in_range(families[0].numbers(positions), recipe.groups)
    positions = np.array(positions)[chosen].tolist()

    times = timeline(table, recipe) if recipe.time else None
    rows = times.rows if times else np.arange(len(table.frame))
    days = times.seconds // DAY if times else None
    selection = _selection(table, times)
    selection.filter_dates(recipe, days, days)
    limits.check_size(int(selection.kept.sum()), len(positions), len(families))

    reader = ValueReader(table, rows, recipe.missing, recipe.site)
    y = reader.summary(sources, recipe.aggregate) if sources else np.zeros(len(rows))
    if recipe.next_period:
        y, days = _following(y, times, selection, bool(sources))
        response = f"next {step_name(times.step[0] if times else DAY)}'s {response}"
    selection.drop(np.isnan(y), f"{response} is missing")
    X, notes = _predictors(families, positions, reader, recipe.max_gap, selection)
    used = {*sources, *(name for family in families for name in family.columns.values())}
    used |= {
        names.match(n, table.columns) or ""
        for n in (*recipe.time, *recipe.covariates, recipe.site, recipe.exposure, recipe.cluster)
    }
    used |= set(table.columns[: table.read_as.transpose])
    if unused := [name for name in table.columns if name not in used]:
        notes.append(f"Columns not used: {listing(unused, 8)}.")
    if not recipe.each_record and (advice := advice_on_repeats(table, recipe)):
        warnings.append(f"Rows with the same time were pooled as unrelated observations. {advice}")
    elif times and (repeats := int((~times.is_first).sum())):
        notes.append(f"{count(repeats, 'row')} with the time of another kept as separate.")

    sites = clusters = None
    if recipe.site:
        sites = levels(table, table.column(recipe.site)).codes[rows]
        # With no dates to share, it is the rows of one site that are alike.
        clusters = np.where(sites < 0, -1 - np.arange(len(rows)), sites)
    elif table.clusters is not None:
        clusters = table.clusters[rows]
    elif recipe.each_record and times:
        clusters = times.seconds
    axis, ahead = _axis(table, families, positions), int(recipe.next_period)
    return Observations(
        X=X[selection.kept],
        y=y,
        selection=selection,
        axis=axis,
        variables=tuple(family.name for family in families),
        response=response,
        is_summary=len(sources) > 1,
        reader=reader,
        owners=np.arange(len(rows)),
        times=times,
        moments=times.seconds if times else None,
        days=days,
        sites=sites,
        clusters=clusters,
        stamp_of=lambda i: table.where(rows[min(i + ahead, len(rows) - 1)]),
        reach_of=lambda i: f"from {axis.groups[0]} to {axis.groups[-1]} in {_row(table, times, i)}",
        ahead=ahead,
        notes=notes,
        warnings=warnings,
        cure="Check the columns and the filters, or interpolate short gaps.",
    )


def _row(table: Table, times: Times | None, i: int) -> str:
    if times is None:
        return f"{table.where(i)} of {table.name}"
    return f"the row of {spoken(times.seconds[i], 60 if times.has_clock else times.written)}"


def _response(table: Table, recipe: Recipe) -> tuple[list[str], str]:
    """Its columns, and its label."""
    if not recipe.response:
        return [], ""
    family = match_family(table, recipe.response)
    if family is None or names.match(recipe.response, table.columns):
        return [table.column(recipe.response)], table.column(recipe.response)
    return list(family.columns.values()), f"{AGGREGATES[recipe.aggregate]} of {family.name}"


def _axis(table: Table, families: list[Family], positions: list[float]) -> Axis:
    numbers = families[0].numbers(positions)
    if families[0].kind == "listed":
        groups = tuple(families[0].columns[position] for position in positions)
        return Axis("Column", groups, groups, numbers)
    longest = max(families, key=lambda family: len(family.columns))
    return Axis(*longest.labels(positions, table.axis), numbers, longest.exact_labels(positions))


def _chosen_families(table: Table, recipe: Recipe) -> list[Family]:
    known = [family.name for family in find_families(table)]
    found = [match_family(table, name) for name in recipe.predictors]
    if len(found) > 1 and not any(found):
        columns = [names.match(name, table.columns) for name in recipe.predictors]
        if all(columns):  # plain columns are the groups of one variable, in the order given
            listed = {float(j): str(name) for j, name in enumerate(dict.fromkeys(columns), 1)}
            return [Family(f"{columns[0]}…{columns[-1]}", listed, "listed", "")]
    if not known:
        raise no_families()
    if not found:
        raise InputError(f"No predictors are chosen. Choose from {listing(known)}.")
    for name, family in zip(recipe.predictors, found, strict=True):
        if family is None:
            names.require(name, known, "family of ordered columns")
    return list({family.name: family for family in found if family}.values())


def _shared_positions(families: list[Family], response: list[str]) -> tuple[list[float], list[str]]:
    """The positions that every family has, and warnings about the others."""
    own = [{at for at, name in f.columns.items() if name not in response} for f in families]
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
        return Selection(_names(table), "sample" if table.read_as.transpose else "row")
    days, step = times.seconds // DAY, times.step[0]
    if ((np.diff(days) > 0) | (np.diff(times.sites) > 0)).all():
        if months_in(step) == 12:
            return Selection(
                times.with_sites(stamp_labels(times.seconds, step), times.sites), "year"
            )
        labels = times.with_sites(iso_dates(days), times.sites)
        return Selection(labels, "day" if step == DAY else "row")
    labels = [
        f"{day}, {place(line, 'row', table.parts)}"
        for day, line in zip(iso_dates(days), table.lines[times.rows], strict=True)
    ]
    return Selection(times.with_sites(labels, times.sites), "row")


def _names(table: Table) -> list[str]:
    if table.read_as.transpose:
        codes, known = levels(table, table.columns[0], any_case=False)
        return [(*known, "")[code] for code in codes]
    return [place(line, "row", table.parts) for line in table.lines]


def _following(
    y: Floats, times: Times | None, selection: Selection, is_needed: bool
) -> tuple[Floats, Ints]:
    """The next row's response, and its day."""
    if times is None or times.step[0] < DAY or not times.is_first.all():
        raise InputError(
            "In the wide shape, the next period's response needs one dated row a day, week or "
            "year. Choose a time column and any site, or explain each row's own response."
        )
    step, days = times.step[0], times.seconds // DAY
    follows = (steps_between(times.seconds, step) == 1) & (np.diff(times.sites) == 0)
    follows = np.r_[follows, False]
    selection.drop(~follows & is_needed, f"the next {step_name(step)} has no row")
    return np.roll(y, -1), np.where(follows, np.roll(days, -1), days + step // DAY)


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

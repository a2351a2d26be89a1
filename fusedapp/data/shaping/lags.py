"""A row per time stamp → an observation per stamp, whose groups are the steps before it."""

import numpy as np

from fusedapp.arrays import Floats, Ints
from fusedapp.data import limits
from fusedapp.data.reading.table import Table
from fusedapp.data.shaping.observations import Axis, Observations
from fusedapp.data.shaping.periods import interpolate
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.shaping.selection import Selection
from fusedapp.data.shaping.stamps import StampReader, Stamps
from fusedapp.data.shaping.steps.timeline import timeline
from fusedapp.data.times.cycles import DAY
from fusedapp.data.times.spacing import stamp_labels, step_name, steps_between
from fusedapp.data.times.times import Times, usual_step
from fusedapp.errors import InputError
from fusedapp.names import count, quote


def build_lags(table: Table, recipe: Recipe) -> Observations:
    assert recipe.lags is not None
    if recipe.next_period or recipe.groups:
        raise InputError(
            "With lags, the first and last lag say which groups to use, and a first lag of 1 "
            "explains the next response. Remove the range of groups and the next period."
        )
    times = timeline(table, recipe)
    if times.step[0] < DAY:  # an hour before is an hour before, whatever the clocks do
        times = times.taking(np.lexsort((times.seconds - times.offsets, times.sites)))
    stamps, step, unit = Stamps(times), times.step[0], step_name(times.step[0])
    lags = np.arange(recipe.lags[0], recipe.lags[1] + 1)
    predictors = tuple(dict.fromkeys(map(table.column, recipe.predictors)))
    places = _places(stamps, step, int(lags[-1]) + recipe.max_gap + 2)
    reader = StampReader(table, stamps, recipe)
    selection = Selection(times.with_sites(stamp_labels(stamps.seconds, step), stamps.sites), unit)
    days = stamps.seconds // DAY
    selection.filter_dates(recipe, days, days)

    response = recipe.response and table.column(recipe.response)
    y = reader.per_stamp(response) if response else np.zeros(len(places))
    selection.drop(np.isnan(y), f"{response} is missing")
    limits.check_size(int(selection.kept.sum()), len(lags), len(predictors))
    limits.check_size(int(places[-1]) // 2, 1, len(predictors))
    series = np.full((len(predictors), places[-1] + 1), np.nan)
    series[:, places] = [reader.per_stamp(name) for name in predictors]
    ranks = np.arange(series.shape[1])
    filled = sum(interpolate(row, ranks.astype(float), ranks, recipe.max_gap) for row in series)
    _drop_incomplete(selection, series, places, lags, predictors, unit)

    notes = [f"Lag j is the predictor j {unit}s before the response, never across a gap."]
    if filled:
        notes.append(
            f"{count(filled, 'predictor value')} interpolated, in gaps of up to "
            f"{count(recipe.max_gap, unit)}. The response is never interpolated."
        )
    return Observations(
        X=series.T[places[selection.kept, None] - lags],
        y=y,
        selection=selection,
        axis=Axis(
            f"Lag ({unit}s)",
            tuple(f"lag {j}" for j in lags),
            tuple(map(str, lags)),
            lags.astype(float),
        ),
        variables=predictors,
        response=response,
        reader=reader,
        owners=stamps.of_rows,
        times=times,
        moments=stamps.seconds - stamps.offsets,
        days=days,
        sites=stamps.sites if recipe.site else None,
        notes=notes,
        warnings=_longer_step(response, ~np.isnan(y), stamps, times),
        cure="Use fewer lags, or interpolate short gaps.",
    )


def _places(stamps: Stamps, step: int, apart: int) -> Ints:
    """Each stamp's place on one line of steps. No lag or interpolation reaches `apart` steps."""
    steps = steps_between(stamps.seconds - stamps.offsets * (step < DAY), step)
    same_site = np.diff(stamps.sites) == 0
    if same_site.any() and (steps[same_site] == 1).mean() < 0.5:
        raise InputError(
            "Lags need evenly spaced times, but most of these are not a "
            f"{step_name(step)} apart. Check the time columns, or average the rows by hour or day."
        )
    steps = np.where(same_site & (steps > 0), np.minimum(steps, apart), apart)
    return np.cumsum(np.r_[apart, steps])


def _drop_incomplete(
    selection: Selection,
    series: Floats,
    places: Ints,
    lags: Ints,
    predictors: tuple[str, ...],
    unit: str,
) -> None:
    def lacks_any(lacking: np.ndarray) -> np.ndarray:
        before = np.r_[0, np.cumsum(lacking)]
        return before[places - lags[0] + 1] > before[places - lags[-1]]

    no_row = np.isnan(series).all(axis=0) & ~np.isin(np.arange(series.shape[1]), places)
    selection.drop(lacks_any(no_row), f"the file lacks some of the {count(lags[-1], unit)} before")
    for name, values in zip(predictors, series, strict=True):
        selection.drop(lacks_any(np.isnan(values)), f"{name} is missing for one of the lags")


def _longer_step(response: str, known: np.ndarray, stamps: Stamps, times: Times) -> list[str]:
    step, is_regular = usual_step(stamps.seconds[known], stamps.sites[known])
    if step < 2 * times.step[0] or not (is_regular or step >= 28 * DAY):
        return []
    return [
        f"{quote(response)} has a value once a {step_name(step)}, but the lags are "
        f"{step_name(times.step[0])}s, counted back from the row that holds it. For lags of a "
        f"{step_name(step)}, average the predictors by {step_name(step)} first."
    ]

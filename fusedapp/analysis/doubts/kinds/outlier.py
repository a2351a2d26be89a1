"""A wild value, such as one that has lost its decimal point."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.arrays import Floats, Mask
from fusedapp.data.shaping.values import is_a_usual_code
from fusedapp.names import count, quote

_GAP = 3.0  # between the tamest wild value and the wildest of the rest
_MOST_VALUES, _MOST_SHARE = 5, 0.3


class _Wild(NamedTuple):
    name: str
    rows: Mask
    values: Floats  # of those rows
    place: str  # of the wildest


def suspect(case: Case) -> list[Suspicion]:
    if not (wild := list(_wild_ones(case))):
        return []
    rows = np.logical_or.reduce([each.rows for each in wild])
    if rows.mean() > _MOST_SHARE:
        return []
    first, cure = wild[0], case.leaving_out(rows)
    values = np.concatenate([np.unique(each.values) for each in wild])
    is_one = len(values) == 1
    value = f"{first.values[abs(first.values).argmax()]:.7g}".replace("-", "−")
    others = "" if is_one else f" So it is with {count(len(values) - 1, 'other value')}."
    if all(map(is_a_usual_code, values)) and not case.recipe.max_gap:
        cure["change"] = {"missing": (*case.recipe.missing, *values.tolist())}
    return [
        Suspicion(
            kind="outlier",
            cause=f"{quote(first.name)} is {value} {first.place}, far from the rest.{others}",
            proviso=f"Without the wild value {value}" if is_one else "Without the wild values",
            action=f"Leave out {count(int(rows.sum()), case.data.observation)}",
            **cure,
        )
    ]


def _wild_ones(case: Case) -> Iterator[_Wild]:
    data = case.whole
    columns = {name: data.X[:, :, k] for k, name in enumerate(data.variables)}
    columns |= {name: column[:, None] for name, column in case.numbers.items()}
    y = data.y if data.exposure is None else data.y / data.exposure
    if np.sum(y == 0) > 1:  # several zeros are a doubt of their own
        y = np.where(y == 0, np.median(y), y)
    for name, values in (columns | {data.response: y[:, None]}).items():
        for distances in _distances(values):
            groups = distances.argmax(axis=1)
            furthest = values[np.arange(data.n), groups]
            if (rows := _beyond_a_gap(distances.max(axis=1), furthest, case.recipe.lag_step)).any():
                if name == data.response:
                    furthest = data.y
                # Along lags a value comes first at the nearest, where its own date is the row's.
                wildest = np.flatnonzero(rows & (abs(furthest) == abs(furthest[rows]).max()))
                i = wildest[groups[wildest].argmin()]
                yield _Wild(
                    name,
                    rows,
                    furthest[rows],
                    _place(case, i, groups[i] if values.shape[1] > 1 else None),
                )
                break


def _place(case: Case, i: int, group: int | None) -> str:
    data = case.data
    row = f"{'on' if data.observation == 'day' else 'in'} {data.index[i]}"
    if group is None or (case.recipe.lags and data.ticks[group] == "0"):
        return row
    label = data.groups[group]
    return f"{row}, at {f'{data.group_axis.lower()} {label}' if label.isdigit() else label}"


def _distances(values: Floats) -> Iterator[Floats]:
    """From each group's median; and then from the neighbouring groups, for a lesser slip."""
    centred = values - np.median(values, axis=0)
    yield abs(centred)
    if values.shape[1] > 3:
        padded = np.pad(centred, ((0, 0), (1, 1)), mode="reflect")
        before, after = padded[:, :-2], padded[:, 2:]
        spikes = abs(centred - centred.clip(np.minimum(before, after), np.maximum(before, after)))
        # An end has one neighbour, and must not take the blame for that one's slip.
        for end, inner in ((0, 1), (-1, -2)):
            spikes[spikes[:, inner] > spikes[:, end] / 2, end] = 0
        yield spikes


def _beyond_a_gap(distances: Floats, values: Floats, repeats: int) -> Mask:
    """A slip recurs along the lags, as `repeats` different means at most."""
    order = np.argsort(-distances, kind="stable")[: int(_MOST_SHARE * len(distances)) + 1]
    falling = distances[order]
    is_new = np.isin(np.arange(len(order)), np.unique(values[order], return_index=True)[1])
    is_gap = (falling[:-1] > _GAP * falling[1:]) & (falling[1:] > 0)
    gaps = np.flatnonzero(is_gap & (is_new.cumsum()[:-1] <= _MOST_VALUES * repeats))
    return distances >= falling[gaps[-1]] if len(gaps) else np.zeros(len(distances), dtype=bool)

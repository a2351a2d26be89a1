"""How near an answer is to a planted truth."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from benchmarks.trust.answers import Answer, answers
from benchmarks.trust.calibration_plot import Bin
from benchmarks.trust.cases import Case, Drawn, draw
from fusedapp.arrays import Floats, Mask
from fusedapp.model.fit import change_points

# Where the truth is within this share of its largest value of 0, a band may miss by as much.
_NEARLY_NOTHING = 0.02


class Scores(NamedTuple):
    squared_error: float  # of β, for each group
    relative_error: float  # the same over the truth's own square, with variables standardised
    prediction_error: float  # squared, in units of the noise
    bands: float  # the share that cover the truth
    totals: float
    shifts: float
    effects_named: float  # the share of groups with an effect that are in a stretch
    zeros_named: float
    sure_of_a_change: bool
    called_a_curve: bool
    unsettled: bool


class Claims(NamedTuple):
    """Each is (cases, 2): the stated probability, and whether it was so."""

    boundaries: Floats
    windows: Floats
    signs: Floats


class Run(NamedTuple):
    case: Case
    scores: list[Scores]  # ours, and the other commit's
    claims: list[Claims]


def one_run(case: Case, drawn: Drawn | None = None) -> Run:
    drawn = drawn or draw(case)
    found = answers(case, drawn)
    return Run(case, [_scores(a, drawn) for a in found], [_claims(a, drawn) for a in found])


def named(answer: Answer) -> Mask:
    """(g, p) in a stretch; or, for a commit that has none, with a band that excludes 0."""
    if "stretches" not in answer:
        return np.asarray((answer["lower"] > 0) | (answer["upper"] < 0))
    inside = np.zeros(answer["coef"].shape, dtype=bool)
    for variable, first, last, *_ in answer["stretches"]:
        inside[first : last + 1, variable] = True
    return inside


def _scores(answer: Answer, drawn: Drawn) -> Scores:
    (y, coef, mean), spreads = drawn.truth, drawn.X.std(axis=(0, 1))
    least = _NEARLY_NOTHING * np.abs(coef).max(axis=0)
    slack, missed = np.where(np.abs(coef) <= least, least, 0.0), answer["coef"] - coef
    held = []
    for k, start, stop, _, lower, upper in answer["sums"]:
        room = slack[start:stop, k].sum() * slack[start:stop, k].all()
        held.append(lower - room <= coef[start:stop, k].sum() <= upper + room)
    inside = named(answer)
    return Scores(
        squared_error=float(np.mean(missed**2)),
        relative_error=float(
            np.sum((missed * spreads) ** 2) / (np.sum((coef * spreads) ** 2) or np.nan)
        ),
        prediction_error=float(np.mean((answer["fitted"] - mean) ** 2) / np.var(y - mean)),
        bands=float(np.mean((answer["lower"] - slack <= coef) & (coef <= answer["upper"] + slack))),
        totals=float(np.mean(held[: len(spreads)])),
        shifts=float(np.mean(held[len(spreads) :])),
        effects_named=float(inside[coef != 0].mean()) if coef.any() else np.nan,
        zeros_named=np.nan if coef.all() else float(inside[coef == 0].mean()),
        sure_of_a_change=answer["any_change"] > 0.9,
        called_a_curve=not answer["stepwise"],
        unsettled=not answer["settled"],
    )


def _claims(answer: Answer, drawn: Drawn) -> Claims:
    coef = drawn.truth.coef
    is_change = np.isin(np.arange(len(coef)), change_points(coef))
    windows = [(chance, is_change[a : b + 1].any()) for a, b, chance in answer["windows"]]
    signs = [
        np.column_stack([answer[name].ravel(), sign * coef.ravel() > 0])
        for name, sign in (("positive", 1), ("negative", -1))
        if name in answer
    ]
    return Claims(
        np.column_stack([answer["probability"], is_change])[1:].astype(float),
        np.reshape(windows, (-1, 2)),
        np.reshape(signs, (-1, 2)),
    )


def bins(pairs: Iterable[Floats]) -> list[Bin]:
    stated, true = np.concatenate(list(pairs)).T
    tenths = np.minimum(stated * 10, 9).astype(int)
    return [
        Bin(stated[tenths == k].mean(), true[tenths == k].mean(), int(np.sum(tenths == k)))
        for k in np.unique(tenths)
    ]

"""The λ that finds segments: what `lam="tuned"` means.

A penalty shrinks the jumps that it keeps, so a penalised fit's own error undersells its
segments. Each set of changes along the path is therefore refitted without penalty, and then
judged by an extended BIC.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.path import lam_grid
from fusedapp.model.sample import Sample

_STEPS_IN_A_DECADE, _DECADES = 6, 9
# The path is followed to this many changes, and further only while that pays.
_FEW = 8
# Where neighbouring groups are as alike as this, more steps than a few only trace a curve.
_ALIKE_FROM = 0.99
# The path is also left after this long without a better set: it has reached the unpenalised fit.
_BARREN_DECADES = 4


class _Tuned(NamedTuple):
    lam: float
    cut_short: bool  # the criterion was still falling at the limit on changes


class _Score(NamedTuple):
    """The parts of an extended BIC."""

    deviance: float  # −2 ln L of the loss's own error law
    for_coefficients: float  # ln n each
    for_places: float  # twice the log of the ways to place the changes
    dispersion: float  # that this fit leaves

    def at(self, dispersion: float) -> float:
        return self.deviance / dispersion + self.for_coefficients + self.for_places


def tuned_lam(sample: Sample, estimator: Estimator) -> float:
    """The least λ on the grid that gives the best set, since that shrinks it least."""
    return _tuned(sample, estimator).lam


def tuning_warnings(sample: Sample, estimator: Estimator) -> list[str]:
    if not _tuned(sample, estimator).cut_short:
        return []
    return [
        f"Tuning stopped at {_FEW} changes, though more would fit better. Neighbouring groups are "
        "so alike that further steps would trace a curve rather than mark segments. To predict, "
        "use the averaged profile or a smaller λ."
    ]


def _tuned(sample: Sample, estimator: Estimator) -> _Tuned:
    key = ("tuned", sample.resolved(replace(estimator, lam=0.0)))
    return sample.memory.recall(key, lambda: _search(sample, estimator))


def extended_bics(sample: Sample, fits: Sequence[Fit]) -> Floats:
    """Of fits along a path, all at the dispersion that the best of them leaves."""
    scores = [_extended_bic(sample, fit) for fit in fits]
    dispersion = scores[0].dispersion
    while True:
        values = np.array([score.at(dispersion) for score in scores])
        if (left := scores[values.argmin()].dispersion) >= dispersion:
            return values
        dispersion = left


def _extended_bic(sample: Sample, fit: Fit, tempering: float = 1.0) -> _Score:
    levels = np.diff(fit.coef, axis=0, prepend=0.0) != 0
    coefficients, changes = int(np.count_nonzero(levels & (fit.coef != 0))), len(fit.change_points)
    if changes and coefficients > sample.size / 2:
        return _Score(math.inf, 0, 0, 1)  # near interpolation the likelihood grows without bound
    rows = sample.y, sample.eta(fit), sample.sample_weight
    return _Score(
        tempering * fit._loss.deviance(*rows),
        coefficients * math.log(sample.size),
        2 * math.log(math.comb(sample.g - 1, changes)),
        fit._loss.dispersion(*rows, coefficients + sample.design.extra.shape[1]),
    )


def _search(sample: Sample, estimator: Estimator) -> _Tuned:
    lam_max = sample.lam_max(estimator)
    grid = lam_grid(lam_max, _STEPS_IN_A_DECADE * _DECADES + 1, 10.0**-_DECADES)[1:]
    best: list[int] = []
    least, chosen, improved_at = _score(sample, estimator, ()), lam_max, 0
    for step, fit in enumerate(sample.sweep(estimator, grid.tolist())):
        changes = fit.change_points
        barren = step - improved_at > _BARREN_DECADES * _STEPS_IN_A_DECADE
        if barren or len(changes) > max(_FEW, 2 * len(best) + 4):
            break
        # At the dispersion of the set to be beaten, or a change could pay by fitting an outlier.
        score = _score(sample, estimator, tuple(changes))
        if score.at(least.dispersion) < least.at(least.dispersion) - 1e-6:
            if len(changes) > _FEW and _neighbours_are_alike(sample):
                return _Tuned(chosen, cut_short=True)
            least, best, improved_at = score, changes, step
        if changes and changes == best:
            chosen = fit.lam
    return _Tuned(chosen, cut_short=False)


def _neighbours_are_alike(sample: Sample) -> bool:
    X = sample.X - sample.mean(sample.X)
    sizes = np.sqrt(sample.mean(X**2))
    products, bounds = sample.mean(X[:, 1:] * X[:, :-1]), sizes[1:] * sizes[:-1]
    return bool(np.mean((products > _ALIKE_FROM * bounds)[bounds > 0]) > 0.5)


def _score(sample: Sample, estimator: Estimator, changes: tuple[int, ...]) -> _Score:
    loss = estimator.loss_function

    def compute() -> _Score:
        return _extended_bic(sample, sample.refit(estimator, changes), loss.tempering)

    return sample.scores.recall((loss, changes), compute)

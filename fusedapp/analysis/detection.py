"""The best segmentation, with nothing to tune.

Candidate sets of changes come from the adaptive path. Each is refitted without penalty and
scored by an extended BIC with a Student t likelihood. The best is then improved by dropping,
moving or adding one change at a time.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.likelihood import student_likelihood
from fusedapp.analysis.moves import Changes, promising_moves
from fusedapp.analysis.tuning import complexity
from fusedapp.arrays import Floats
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.path import lam_grid
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, part, silent
from fusedapp.solvers.blas import single_threaded

_PATH_LENGTH = 16
_MOVES_TRIED = 5


class _Candidate(NamedTuple):
    score: float
    changes: Changes
    residuals: Floats
    weights: Floats


def detect(
    sample: Sample, loss: str = "quantile", tau: float = 0.5, progress: Progress = silent
) -> Fit:
    started = time.perf_counter()
    estimator = Estimator(loss=loss, tau=tau, adaptive=True)
    with single_threaded():
        changes = _Search(sample, estimator).run(progress)
        fit = sample.refit(estimator, changes)
    progress(1.0)
    return replace(fit, seconds=time.perf_counter() - started)


class _Search:
    def __init__(self, sample: Sample, estimator: Estimator) -> None:
        # The adaptive weights have a floor in the units of β, so take the units out first.
        level = sample.refit(estimator, ())
        residuals = np.abs(sample.residuals(level))
        rounding = 1e-9 * float(np.median(np.abs(sample.y)) or np.abs(sample.y).max())
        self.is_flat = residuals.max() <= rounding
        unit = next(u for u in (np.median(residuals), residuals.max(), math.inf) if u > rounding)
        unit /= math.sqrt(sample.g * sample.p)
        self.sample = Sample(sample.X, sample.y / unit, sample.covariates, sample.intercept, True)
        self.estimator = estimator
        self.least_scale = max(rounding / unit, 1e-6)
        # Past half as many coefficients as observations, likelihoods cannot be compared.
        self.most_changes = (sample.n // 2 - sample.design.extra.shape[1]) // sample.p - 1
        self.seen: dict[Changes, _Candidate] = {}

    def run(self, progress: Progress) -> Changes:
        if self.is_flat or self.sample.g == 1:
            return ()
        best = self.candidate(())
        lams = lam_grid(self.sample.lam_max(self.estimator), _PATH_LENGTH + 1, 1e-3)[1:]
        for fit in self.sample.sweep(self.estimator, lams.tolist(), part(progress, 0, 2)):
            if len(fit.change_points) > min(self.most_changes, 2 * len(best.changes) + 20):
                break
            best = min(best, self.candidate(tuple(fit.change_points)), key=lambda c: c.score)
        rounds = 0
        while better := self.improvement(best):
            best, rounds = better, rounds + 1
            progress(1 - 0.5 * 0.8**rounds)
        return best.changes

    def improvement(self, best: _Candidate) -> _Candidate | None:
        moves = promising_moves(
            self.sample, best.changes, best.residuals, best.weights, self.charge
        )
        for changes in moves[:_MOVES_TRIED]:
            if len(changes) <= self.most_changes:
                candidate = self.candidate(changes)
                if candidate.score < best.score - 1e-6:
                    return candidate
        return None

    def charge(self, changes: int) -> float:
        """Raised as the observations run out, when the residuals flatter a fit."""
        n, p = self.sample.n, self.sample.p
        return complexity(self.sample, changes * p, changes) * n / max(n - (changes + 1) * p, 1)

    def candidate(self, changes: Changes) -> _Candidate:
        if changes not in self.seen:
            fit = self.sample.refit(self.estimator, changes)
            residuals = self.sample.residuals(fit)
            # Weighted as the loss weighs them, so that the two sides of a quantile compare.
            tilt = 1.0 if fit.tau is None else 2 * np.abs(fit.tau - (residuals < 0))
            deviance, weights = student_likelihood(tilt * residuals, self.least_scale)
            score = deviance + self.charge(len(changes))
            self.seen[changes] = _Candidate(score, changes, residuals, weights * tilt)
        return self.seen[changes]

"""Find the most probable set of changes, and calibrate the likelihood on its residuals."""

import math
from itertools import islice

import numpy as np

from fusedapp.analysis.changes.calibration import Calibration, calibrate, first_law
from fusedapp.analysis.changes.candidates import Candidate, fit_columns, judge
from fusedapp.analysis.changes.moves import promising_moves
from fusedapp.analysis.changes.prior import Prior
from fusedapp.analysis.changes.regression import Changes, JumpRegression
from fusedapp.analysis.changes.starts import along_the_path, by_elimination
from fusedapp.arrays import Floats
from fusedapp.losses import Loss
from fusedapp.progress import Progress, part, silent

_MOVES_TRIED = 4
_PASSES = 6
_PATIENCE = 3


class Search:
    """Takes the best of several starts, and improves it by small moves.

    The calibration depends on the best set, and the best set on the calibration, so they take
    turns until neither moves. It is deterministic, and local.
    """

    calibration: Calibration
    prior: Prior

    def __init__(self, regression: JumpRegression, loss: Loss) -> None:
        self.regression, self.loss = regression, loss
        y, rough = regression.y, regression.rough_residuals
        _, residuals, law = fit_columns(regression.free, y, first_law(regression, loss), rough)
        self.best = Candidate(math.inf, (), np.empty(0), residuals, law)
        self._seen: dict[Changes, Candidate] = {}
        self._calibrate(final=not regression.can_change)

    def run(self, progress: Progress = silent) -> "Search":
        if not self.regression.can_change:
            return self
        self._follow_path(part(progress, 0, 2))
        self._descend(progress)
        self._try(by_elimination(self.regression, self.best))
        self._descend(progress, 1)
        ends: list[Changes] = []
        while self.best.changes not in ends and len(ends) < _PASSES:
            ends.append(self.best.changes)
            self._calibrate(final=True)
            self._try(())
            self._descend(progress, _PATIENCE if len(ends) == 1 else 0)
        return self

    def _calibrate(self, final: bool) -> None:
        _, changes, _, residuals, law = self.best
        self.calibration = calibrate(self.regression, changes, residuals, law, final)
        self.prior = Prior.of(self.regression, self.calibration)
        self.best = self.best._replace(cost=math.inf, law=self.calibration.law)
        self._seen = {}
        self._try(changes)

    def _try(self, changes: Changes, residuals: Floats | None = None) -> bool:
        """Make it the best if it is better."""
        if changes not in self._seen:
            near = self.best if residuals is None else self.best._replace(residuals=residuals)
            self._seen[changes] = judge(
                self.regression, self.calibration, self.prior, changes, near
            )
        better = self._seen[changes].cost < self.best.cost - 1e-3
        if better:
            self.best = self._seen[changes]
        return better

    def _follow_path(self, progress: Progress) -> None:
        for found, residuals in along_the_path(self.regression, self.loss, progress):
            if len(found) > min(self.regression.most_changes, 2 * len(self.best.changes) + 20):
                break
            if self._try(found, residuals):
                self._calibrate(final=False)

    def _descend(self, progress: Progress, patience: int = 0) -> None:
        """At a dead end, look around the `patience` next best sets before giving up."""
        explored: set[Changes] = set()
        left = patience + 1
        while left and (unexplored := [c for k, c in self._seen.items() if k not in explored]):
            progress(0.5)
            start = min(unexplored, key=lambda candidate: candidate.cost)
            explored.add(start.changes)
            moves = promising_moves(self.regression, self.calibration, self.prior, start)
            untried = islice((found for found in moves if found not in self._seen), _MOVES_TRIED)
            improved = any(self._try(changes, start.residuals) for changes in untried)
            left = patience + 1 if improved else left - 1

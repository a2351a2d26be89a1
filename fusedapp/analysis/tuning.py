"""Choose λ from the data."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fusedapp.analysis.resampling import folds_of, losses
from fusedapp.arrays import Floats, Ints
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.path import lam_grid
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, part, silent

RULES = {
    "cv": "Cross-validation, minimum",
    "cv-1se": "Cross-validation, one standard error",
    "bic": "Extended BIC",
}
_GRID_SIZE = 30


@dataclass(frozen=True, eq=False)
class Tuning:
    """A criterion along falling λ, and its choice."""

    rule: str
    lams: Floats
    score: Floats  # mean held-out loss, or the criterion (inf where it does not apply)
    standard_error: Floats | None  # over the folds
    changes: Ints  # in the fit to all the data
    uncertified: int  # fits behind the curve that could not be proved optimal

    @property
    def lam_min(self) -> float:
        return float(self.lams[self._first_within(0.0)])

    @property
    def lam_1se(self) -> float | None:
        """The largest λ within one standard error of the best."""
        if self.standard_error is None:
            return None
        return float(self.lams[self._first_within(self.standard_error[self.score.argmin()])])

    @property
    def lam(self) -> float:
        return self.lam_1se if self.rule == "cv-1se" and self.lam_1se else self.lam_min

    def _first_within(self, margin: float) -> int:
        best = self.score.min()  # a tie, up to the solver's precision, goes to the simpler fit
        return int(np.argmax(self.score <= best + margin + 1e-8 * abs(best)))


def tune(
    sample: Sample,
    estimator: Estimator,
    rule: str = "cv",
    folds: int = 5,
    seed: int = 0,
    progress: Progress = silent,
) -> Tuning:
    """Each fold refits the pilot and the scaling, so nothing leaks from its held-out rows."""
    checks.choice("rule", rule, tuple(RULES))
    splits = [] if rule == "bic" else folds_of(sample.order, folds, seed)
    lams = lam_grid(sample.lam_max(estimator), _GRID_SIZE)
    uncertified = 0

    def sweep(rows: Sample, index: int) -> list[Fit]:
        nonlocal uncertified
        fits = list(rows.sweep(estimator, lams.tolist(), part(progress, index, len(splits) + 1)))
        uncertified += sum(not fit.certified for fit in fits)
        return fits

    fits = sweep(sample, 0)
    changes = np.array([len(fit.change_points) for fit in fits])
    if rule == "bic":
        score = np.array([_criterion(sample, fit) for fit in fits])
        return Tuning(rule, lams, score, None, changes, uncertified)
    by_fold = np.array(
        [
            [_mean_loss(sample, fit, held) for fit in sweep(sample.rows(training), index)]
            for index, (training, held) in enumerate(splits, 1)
        ]
    )
    error = by_fold.std(axis=0, ddof=1) / math.sqrt(folds)
    return Tuning(rule, lams, by_fold.mean(axis=0), error, changes, uncertified)


def tuned(sample: Sample, estimator: Estimator, rule: str = "cv") -> Estimator:
    folds = min(5, max(sample.order.units, 4))
    return replace(estimator, lam=tune(sample, estimator, rule, folds).lam)


def _complexity(sample: Sample, coefficients: int, changes: int) -> float:
    """The extended BIC's charge: ln n a coefficient, and twice the log of the ways to place."""
    return coefficients * math.log(sample.n) + 2 * math.log(math.comb(sample.g - 1, changes))


def _mean_loss(sample: Sample, fit: Fit, rows: Ints | slice) -> float:
    return float(losses(sample.residuals(fit, rows), fit.tau).mean())


def _criterion(sample: Sample, fit: Fit) -> float:
    """−2 ln L of the loss's own error law, normal or asymmetric Laplace, plus the charge."""
    levels = np.diff(fit.coef, axis=0, prepend=0.0) != 0
    coefficients = int(np.count_nonzero(levels & (fit.coef != 0)))
    if fit.change_points and coefficients > sample.n / 2:
        return math.inf  # near interpolation the likelihood grows without bound
    loss = max(_mean_loss(sample, fit, slice(None)), np.finfo(float).tiny)
    deviance = (1 if fit.tau is None else 2) * sample.n * math.log(loss)
    return deviance + _complexity(sample, coefficients, len(fit.change_points))

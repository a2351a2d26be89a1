"""Choose λ from the data."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fusedapp.analysis.tuning.by_segments import extended_bics
from fusedapp.arrays import Floats, Ints
from fusedapp.model import checks
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.path import lam_grid
from fusedapp.model.resampling import folds_of
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.names import count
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

    def __repr__(self) -> str:
        changes = count(int(self.changes[self.lams == self.lam][0]), "change")
        return f"<Tuning by {self.rule}: lam={self.lam:.4g} of {len(self.lams)} tried, {changes}>"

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

    @property
    def warnings(self) -> list[str]:
        if len(self.lams) == 1 or self.lam > self.lams[-1]:
            return []
        return [
            f"The λ chosen, {self.lam:.3g}, is the least that was tried, so a smaller one may be "
            "better. If the variables differ in scale, standardise them; if not, the data ask "
            "for next to no fusion."
        ]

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
    splits = [] if rule == "bic" else folds_of(sample.order, folds, seed, sample.covariates)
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
        score, error = extended_bics(sample, fits), None
    else:
        by_fold = np.array(
            [
                [_mean_loss(sample, fit, held) for fit in sweep(sample.rows(training), index)]
                for index, (training, held) in enumerate(splits, 1)
            ]
        )
        score, error = by_fold.mean(axis=0), by_fold.std(axis=0, ddof=1) / math.sqrt(folds)
    return Tuning(
        rule=rule,
        lams=lams,
        score=score,
        standard_error=error,
        changes=changes,
        uncertified=uncertified,
    )


def tuned(
    sample: Sample, estimator: Estimator, rule: str = "cv", progress: Progress = silent
) -> Tuning:
    """With five folds, or four if there are no more rows than that."""
    folds = min(5, max(sample.order.units, 4))
    return tune(sample, estimator, rule, folds, progress=progress)


def tuned_four(
    sample: Sample, settings: Settings, rule: str, progress: Progress = silent
) -> dict[str, Tuning]:
    """Each adaptive estimator has the plain one's choice as its pilot."""
    tunings: dict[str, Tuning] = {}
    for index, name in enumerate(sample.titles):
        estimator = settings.shape(name)
        if estimator.adaptive:
            estimator = replace(estimator, pilot_lam=tunings[estimator.pilot.name].lam)
        tunings[name] = tuned(sample, estimator, rule, part(progress, index, len(sample.titles)))
    return tunings


def _mean_loss(sample: Sample, fit: Fit, rows: Ints) -> float:
    return float(sample.mean(fit._loss.value(sample.y[rows], sample.eta(fit, rows)), rows))

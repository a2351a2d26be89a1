"""Try what a careful colleague would, and keep what changes the answer."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.answer import Answer, weighed
from fusedapp.analysis.doubts.case import Case, Check, Suspicion
from fusedapp.analysis.doubts.comparing import Difference, Outcome, Side, difference
from fusedapp.analysis.doubts.kinds import (
    bend,
    counts,
    outlier,
    replicates,
    season,
    site_levels,
    stand_ins,
    weekday,
    zeros,
)
from fusedapp.analysis.doubts.leftover import LOG_LEVEL
from fusedapp.analysis.tuning.methods import method
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import TUNED, Settings
from fusedapp.progress import Progress, between, part, silent
from fusedapp.solvers.blas import single_threaded

# A fault in the rows or the columns would mislead the tests of the model.
_OF_THE_DATA: tuple[Check, ...] = (
    outlier.suspect,
    zeros.suspect,
    stand_ins.suspect,
    replicates.suspect,
)
_OF_THE_MODEL: tuple[Check, ...] = (
    season.suspect,
    weekday.suspect,
    site_levels.suspect,
    bend.suspect,
    counts.suspect,
)
_LEAST_ROWS = 12
_MOVED_FROM = 0.25  # of a profile's size


class Trial(NamedTuple):
    suspicion: Suspicion
    cured: Side
    difference: Difference
    fits: tuple[Fit, Fit] | None = None  # before and after, if only they differ


def trials(
    data: Dataset,
    result: Answer,
    *,
    tau: float = 0.5,
    intercept: bool = True,
    seed: int = 0,
    progress: Progress = silent,
) -> list[Trial]:
    """The cures that change the answer, with those that touch its lead first."""
    if data.n < _LEAST_ROWS or not np.ptp(data.y):
        return []
    case, before = Case(data, result.evidence), Side(data, result.evidence, result.findings)

    def weigh(cured: Dataset, progress: Progress) -> Answer:
        return weighed(Sample.of(cured, intercept), tau, seed, progress)

    found: list[Trial] = []
    cleaned: Side | None = None
    for checks, ends in ((_OF_THE_DATA, (0.0, 0.2)), (_OF_THE_MODEL, (0.2, 1.0))):
        with single_threaded():
            suspicions = [each for check in checks for each in check(case)]
            # A wild value that leaves the headline alone can still ask for a bend of its own.
            if cleaned and not bend.suspect(Case(cleaned.data, cleaned.evidence)):
                suspicions = [each for each in suspicions if not each.bends]
            suspicions = _needed(case, suspicions)
        for done, suspicion in enumerate(suspicions):
            share = part(between(progress, *ends), done, len(suspicions))
            if not (after := _cured(case, suspicion, partial(weigh, progress=share))):
                continue
            if changed := difference(before, after):
                found.append(Trial(suspicion, after, changed))
                if changed.is_of_lead and after.data.response_kind != data.response_kind:
                    break  # the other tests were of the wrong law
            elif after.data.n < data.n:
                cleaned = after
                if fits := _unlike_fits(data, after.data, intercept):
                    found.append(Trial(suspicion, after, Difference(Outcome.OF_FITS), fits))
        if any(trial.fits is None for trial in found):
            break
    return sorted(found, key=lambda trial: (bool(trial.fits), not trial.difference.joins_the_lead))


def _cured(case: Case, suspicion: Suspicion, weigh: Callable[[Dataset], Answer]) -> Side | None:
    try:
        cured = case.bent(suspicion)
        if suspicion.bends and cured.p == case.data.p:
            return None
        answer = weigh(cured)
    except InputError:  # a cure that would be refused is none
        return None
    return Side(cured, answer.evidence, answer.findings)


def _unlike_fits(data: Dataset, cured: Dataset, intercept: bool) -> tuple[Fit, Fit] | None:
    """The evidence resists wild rows, and the first panel, a fit of the mean, does not."""
    samples = (Sample.of(each, intercept) for each in (data, cured))
    try:
        old, new = (method(next(iter(s.titles)), Settings(lam=TUNED))(s) for s in samples)
    except InputError:
        return None
    size = max(np.linalg.norm(old.coef), np.linalg.norm(new.coef))
    is_moved = np.linalg.norm(old.coef - new.coef) > _MOVED_FROM * size
    return (old, new) if is_moved or old.change_points != new.change_points else None


def _needed(case: Case, suspicions: list[Suspicion]) -> list[Suspicion]:
    """The strongest first. One that a far stronger accounts for is only its shadow, and goes."""
    kept: list[Suspicion] = []
    for each in sorted(suspicions, key=lambda suspicion: suspicion.log_p):
        stronger = [k.columns for k in kept if k.columns is not None and k.log_p < 2 * each.log_p]
        if (
            each.columns is None
            or not stronger
            or case.leftover.log_p(each.columns, np.hstack(stronger), of_rows=True) <= LOG_LEVEL
        ):
            kept.append(each)
    return kept

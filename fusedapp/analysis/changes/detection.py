"""The most probable segmentation, with nothing to tune."""

import time
from dataclasses import replace

import numpy as np

from fusedapp.analysis.changes.posterior.expanded import settled_expansion
from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.analysis.changes.search import Search
from fusedapp.losses import Loss, Squared
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, between, silent
from fusedapp.solvers.blas import single_threaded


def detect(
    sample: Sample, loss: str = "quantile", tau: float = 0.5, progress: Progress = silent
) -> Fit:
    started = time.perf_counter()
    estimator = Estimator(loss=loss, tau=tau)
    with single_threaded():
        search = _search(sample, estimator.loss_function, progress)
        fit = sample.refit(estimator, search.best.changes)
    progress(1.0)
    return replace(fit, seconds=time.perf_counter() - started)


def _search(sample: Sample, loss: Loss, progress: Progress) -> Search:
    if not isinstance(loss, LikelihoodLoss):
        return Search(JumpRegression(sample), loss).run(progress)
    # About the posterior mean, which stays finite where a set of changes separates the outcomes.
    model, _ = settled_expansion(
        sample, loss, np.random.default_rng(0), between(progress, 0.0, 0.5)
    )
    return Search(model.working.directions.regression, Squared()).run(between(progress, 0.5, 1.0))

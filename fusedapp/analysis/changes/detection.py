"""The most probable segmentation, with nothing to tune."""

import time
from dataclasses import replace

from fusedapp.analysis.changes.regression import JumpRegression
from fusedapp.analysis.changes.search import Search
from fusedapp.model.estimator import Estimator
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress, silent
from fusedapp.solvers.blas import single_threaded


def detect(
    sample: Sample, loss: str = "quantile", tau: float = 0.5, progress: Progress = silent
) -> Fit:
    started = time.perf_counter()
    estimator = Estimator(loss=loss, tau=tau)
    with single_threaded():
        search = Search(JumpRegression(sample), estimator.loss_function).run(progress)
        fit = sample.refit(estimator, search.best.changes)
    progress(1.0)
    return replace(fit, seconds=time.perf_counter() - started)

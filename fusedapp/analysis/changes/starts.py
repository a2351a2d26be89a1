"""Sets of changes for the search to start from."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fusedapp.analysis.changes.candidates import Candidate
from fusedapp.analysis.changes.regression import Changes, JumpRegression
from fusedapp.arrays import Floats
from fusedapp.losses import Loss
from fusedapp.model.estimator import Estimator
from fusedapp.model.path import lam_grid
from fusedapp.model.sample import Sample
from fusedapp.progress import Progress

_PATH_LENGTH = 16
_MOST_COORDINATES = 100


def along_the_path(
    regression: JumpRegression, loss: Loss, progress: Progress
) -> Iterator[tuple[Changes, Floats]]:
    """The adaptive fit's changes and residuals, as λ falls."""
    given = regression.sample
    # The adaptive weights have a floor in the units of β, so those are taken out.
    unit = math.sqrt(given.g * given.p)
    sample = Sample(
        (given.X - regression.x_centre) / regression.x_units,
        regression.y * unit,
        given.covariates - regression.covariate_centre,
        intercept=given.intercept,
    )
    parameters: dict[str, Any] = loss.parameters
    estimator = Estimator(loss.name, adaptive=True, **parameters)
    lams = lam_grid(sample.lam_max(estimator), _PATH_LENGTH + 1, 1e-3)[1:]
    for fit in sample.sweep(estimator, lams.tolist(), progress):
        yield tuple(fit.change_points), sample.residuals(fit) / unit


def by_elimination(regression: JumpRegression, near: Candidate) -> Changes:
    """Start from many changes, drop the least useful in turn, and give the best set on the way.

    In spectra, several changes can matter greatly together though none helps alone. No penalised
    path or single addition finds those.
    """
    n, g, p = regression.n, regression.g, regression.p
    count = min(regression.most_changes, max(1, _MOST_COORDINATES // p))
    kept = np.unique(np.linspace(0, g, count + 2)[1:-1].round().astype(int)).tolist()
    columns = regression.jumps[regression.coordinates(kept)]
    target = regression.without_free(regression.tamed(near.residuals))
    gram = columns @ columns.T
    inverse = np.linalg.inv(gram + 1e-13 * (gram.trace() or 1.0) * np.eye(len(gram)))
    coef = inverse @ (columns @ target)
    squares = float(np.sum((target - coef @ columns) ** 2)) + n * regression.least_scale**2
    places, least, best = np.array(kept), math.inf, near.changes
    index, alive = np.arange(len(coef)).reshape(-1, p), np.arange(len(kept))
    while len(alive):
        cost = n * math.log(squares) + len(alive) * (p * math.log(n) + 2 * math.log(g))
        if cost < least:
            least, best = cost, tuple(places[alive].tolist())
        rows = index[alive]
        precisions = np.linalg.inv(inverse[rows[:, :, None], rows[:, None, :]])
        losses = np.einsum("ka,kab,kb->k", coef[rows], precisions, coef[rows])
        drop = int(losses.argmin())
        squares += max(float(losses[drop]), 0.0)
        update = inverse[:, rows[drop]] @ precisions[drop]
        coef, inverse = coef - update @ coef[rows[drop]], inverse - update @ inverse[rows[drop]]
        alive = np.delete(alive, drop)
    return best

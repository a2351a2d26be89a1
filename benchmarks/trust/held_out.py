"""Held-out error on the real responses, beside ridge and partial least squares.

Also how often a new observation falls inside its 90 % interval.
"""

from concurrent.futures import Executor

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold

import fusedapp
from benchmarks.trust.answers import cell, on_both
from benchmarks.trust.planting import FILES, real
from fusedapp.arrays import Floats, Ints

MODELS = ("median", "ridge", "PLS", "detect")
_PREDICTED = "fusedapp.evidence(X, y, time_ordered=ordered).predict(new)"


def _folds(data: fusedapp.Dataset, seed: int) -> KFold:
    return KFold(5) if data.time_ordered else KFold(5, shuffle=True, random_state=seed)


def _predictions(data: fusedapp.Dataset, training: Ints, held: Ints, seed: int) -> list[Floats]:
    X, y, ordered = data.X[training], data.y[training], data.time_ordered
    flat = (data.X / X.std(axis=(0, 1))).reshape(data.n, -1)

    def tuned(model: object, grid: dict[str, object]) -> Floats:
        search = GridSearchCV(model, grid, scoring="neg_mean_absolute_error", cv=_folds(data, seed))
        return search.fit(flat[training], y).predict(flat[held])

    return [
        np.full(len(held), np.median(y)),
        tuned(Ridge(solver="svd"), {"alpha": np.geomspace(1e-8, 1e5, 27)}),
        tuned(PLSRegression(scale=False), {"n_components": range(1, 26)}),
        fusedapp.detect(X, y, time_ordered=ordered).predict(data.X[held]),
        *on_both(_PREDICTED, X=X, y=y, ordered=ordered, new=data.X[held]),
    ]


def _errors(name: str, seed: int) -> Floats:
    """Each model's, and last the coverage."""
    data, totals = real(name), []
    for training, held in _folds(data, seed).split(data.y):
        errors = np.abs(data.y[held] - _predictions(data, training, held, seed)).sum(axis=1)
        found = fusedapp.evidence(
            data.X[training], data.y[training], time_ordered=data.time_ordered
        )
        lower, upper = found._prediction_interval(data.X[held])
        totals.append([*errors, np.sum((lower <= data.y[held]) & (data.y[held] <= upper))])
    return np.asarray(np.sum(totals, axis=0) / data.n)


def report(pool: Executor, seeds: range) -> None:
    """Random folds are drawn once for each seed."""
    print(f"| data | {' | '.join(MODELS)} | evidence | ÷ the better of ridge and PLS | coverage |")
    jobs = {
        name: [pool.submit(_errors, name, s) for s in seeds[: real(name).time_ordered or None]]
        for name in FILES
    }
    for name, results in jobs.items():
        means = np.mean([result.result() for result in results], axis=0)
        rivals, ours = means[: len(MODELS)], means[len(MODELS) : -1]
        cells = [
            *(f"{error:.4g}" for error in rivals),
            cell(ours, ".4g"),
            cell(ours / rivals[1:3].min()),
        ]
        print(f"| {name} | {' | '.join(cells)} | {means[-1]:.2f} |", flush=True)

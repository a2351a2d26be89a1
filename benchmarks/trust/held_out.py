"""Held-out error on the real responses, beside ridge and partial least squares."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold

import fusedapp
from benchmarks.trust.planting import FILES, real
from fusedapp.arrays import Floats, Ints

MODELS = ("median", "ridge", "PLS", "detect", "evidence")


def _folds(data: fusedapp.Dataset, seed: int) -> KFold:
    return KFold(5) if data.time_ordered else KFold(5, shuffle=True, random_state=seed)


def _predictions(data: fusedapp.Dataset, training: Ints, held: Ints, seed: int) -> list[Floats]:
    X, y, ordered = data.X[training], data.y[training], data.time_ordered
    flat = (data.X / X.std(axis=(0, 1))).reshape(data.n, -1)

    def tuned(model: object, grid: dict[str, object]) -> Floats:
        search = GridSearchCV(model, grid, scoring="neg_mean_absolute_error", cv=_folds(data, seed))
        return search.fit(flat[training], y).predict(flat[held])

    ours: list[Callable[..., fusedapp.Fit | fusedapp.Evidence]] = [
        fusedapp.detect,
        fusedapp.evidence,
    ]
    return [
        np.full(len(held), np.median(y)),
        tuned(Ridge(solver="svd"), {"alpha": np.geomspace(1e-8, 1e5, 27)}),
        tuned(PLSRegression(scale=False), {"n_components": range(1, 26)}),
        *(model(X, y, time_ordered=ordered).predict(data.X[held]) for model in ours),
    ]


def _errors(name: str, seed: int) -> Floats:
    data = real(name)
    total = np.zeros(len(MODELS))
    for training, held in _folds(data, seed).split(data.y):
        total += np.abs(data.y[held] - _predictions(data, training, held, seed)).sum(axis=1)
    return total / data.n


def report(pool: Executor, seeds: range) -> None:
    """Random folds are drawn once for each seed."""
    print(f"| data | {' | '.join(MODELS)} | evidence ÷ the better of ridge and PLS |")
    jobs = {
        name: [pool.submit(_errors, name, s) for s in seeds[: real(name).time_ordered or None]]
        for name in FILES
    }
    for name, results in jobs.items():
        errors = np.mean([result.result() for result in results], axis=0)
        cells = " | ".join(f"{error:.4g}" for error in errors)
        print(f"| {name} | {cells} | {errors[-1] / errors[1:3].min():.2f} |", flush=True)

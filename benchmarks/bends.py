"""How often a straight truth is bent, whether the bands hold, and what bends save when held out.

python -m benchmarks.bends FOLDER [SEED]     the folder holds the real data sets
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import signal, special

import fusedapp
from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.detection import detect
from fusedapp.analysis.changes.evidence import evidence, rough_profile
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.bending import with_bends
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.losses import RESPONSE_KINDS, Quantile
from fusedapp.model.sample import Sample

RUNS, CURVE_RUNS, SHARE = 100, 40, 0.3
Shape = Callable[[Floats], Floats]
SHAPES: dict[str, Shape] = {  # of the standardised variable
    "straight": lambda z: z,
    "V": lambda z: np.abs(z - 0.3),
    "threshold": lambda z: np.maximum(z - 1, 0),
    "parabola": lambda z: z**2,
    "slight bend": lambda z: z + 0.5 * np.maximum(z, 0),
}
ERRORS = ("normal", "t3", "serial", "unequal", "count", "yes-no")


def predictors(folder: Path) -> dict[str, Dataset]:
    chicago = folder / "chicago_nmmaps.csv"
    return {
        "lags": fusedapp.read(chicago, "temp", "death", lags=(0, 20), end="1988-12-20"),
        "hours": fusedapp.read(folder / "AirQualityUCI.csv", "T"),
    }


def planted(
    data: Dataset, shape: Shape, errors: str, rng: np.random.Generator
) -> tuple[Dataset, Shape]:
    """With bends chosen, and the true total effect of a value."""
    values, beta = data.X[:, :, 0], np.zeros(data.g)
    start = rng.integers(data.g // 2)
    beta[start : start + rng.integers(3, 8)] = 1
    eta = shape((values - values.mean()) / values.std()) @ beta
    size = np.sqrt(SHARE / (1 - SHARE)) / eta.std() * (0.3 if errors == "count" else 1)
    eta, noise = size * (eta - eta.mean()), rng.normal(size=data.n)
    y = {
        "normal": eta + noise,
        "t3": eta + rng.standard_t(3, data.n),
        "serial": eta + signal.lfilter([0.8], [1, -0.6], noise),
        "unequal": eta + noise * np.exp((values[:, 0] - values.mean()) / values.std() / 2),
        "count": rng.poisson(10 * np.exp(eta) * rng.gamma(5, 0.2, data.n)),
        "yes-no": rng.random(data.n) < special.expit(eta - 1),
    }[errors].astype(float)
    kind = errors if errors in RESPONSE_KINDS else "number"
    recipe = replace(data._origin.recipe, bends=((data.variables[0], None),))
    bent = with_bends(replace(data, y=y, response_kind=kind), recipe)
    return bent, lambda v: size * beta.sum() * shape((v - values.mean()) / values.std())


def false_bends(sets: dict[str, Dataset], rng: np.random.Generator) -> None:
    print(f"| a straight truth is bent | {' | '.join(ERRORS)} |")
    for name, data in sets.items():
        rates = [
            np.mean([planted(data, SHAPES["straight"], errors, rng)[0].p > 1 for _ in range(RUNS)])
            for errors in ERRORS
        ]
        print(f"| {name} | {' | '.join(f'{rate:.2f}' for rate in rates)} |", flush=True)


def coverage(sets: dict[str, Dataset], rng: np.random.Generator) -> None:
    print("| truth | bent | the 90 % band covers |")
    for name, shape in SHAPES.items():
        bent, covered = [], []
        for run in range(CURVE_RUNS):
            errors = ("normal", "t3", "count", "yes-no")[run // 2 % 4]
            data, truth = planted([*sets.values()][run % 2], shape, errors, rng)
            found = evidence(Sample.of(data), RESPONSE_KINDS[data.response_kind][-1])
            shares = (0.5, 0.02, 0.1, 0.3, 0.7, 0.9, 0.98)
            at = np.quantile(value_curves.values_of(data, 0), shares)
            _, lower, upper = value_curves.total_curve(data, found, 0, at[1:], at[0])
            true = truth(at[1:]) - truth(at[:1])
            covered.append(np.mean((lower <= true) & (true <= upper)))
            bent.append(data.p > 1)
        print(f"| {name} | {np.mean(bent):.2f} | {np.mean(covered):.2f} |", flush=True)


def held_out_errors(data: Dataset) -> Iterator[float]:
    """Of `detect` and of the evidence, over five folds of 14-day blocks."""
    sample, folds = Sample.of(data), np.arange(data.n) // 14 % 5
    errors = np.empty((2, data.n))
    for fold in range(5):
        training, held = np.flatnonzero(folds != fold), np.flatnonzero(folds == fold)
        whole = sample.as_learnt_from(training)
        rows = whole.rows(training)
        for k, fit in enumerate((detect(rows), rough_profile(rows, Quantile()))):
            errors[k, held] = whole.residuals(fit, held)
    return iter(np.abs(errors).mean(axis=1))


def savings(folder: Path) -> None:
    print("| held-out error, chosen bends ÷ straight | detect | evidence |")
    seoul = ["Temperature(°C)", "Humidity(%)"], "Rented Bike Count", "sum"
    for file, x, y, aggregate in (
        ("SeoulBikeData.csv", *seoul),
        ("AirQualityUCI.csv", ["T", "RH"], "C6H6(GT)", "max"),
        ("beijing_pm25.csv", ["TEMP", "DEWP"], "pm2.5", "max"),
    ):
        straight = fusedapp.read(folder / file, x, y, aggregate=aggregate)
        bent = with_bends(straight, Recipe(bends=tuple((name, None) for name in x)))
        ratios = (a / b for a, b in zip(*map(held_out_errors, (bent, straight)), strict=True))
        print(f"| {file} | {' | '.join(f'{ratio:.2f}' for ratio in ratios)} |", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", fusedapp.ReliabilityWarning)
    folder, rng = Path(sys.argv[1]), np.random.default_rng(int(sys.argv[2]) if sys.argv[2:] else 78)
    false_bends(sets := predictors(folder), rng)
    coverage(sets, rng)
    savings(folder)


if __name__ == "__main__":
    main()

"""Counts and yes or no on real predictors: is `evidence` right as often as it says?

python -m benchmarks.trust.counts [planted] [strong] [alarms] [numbers] [number-alarms]
"""

import argparse
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, special, stats

import fusedapp
from benchmarks.trust.cases import Case, draw
from benchmarks.trust.planting import errors, generator
from benchmarks.trust.scoring import bins
from fusedapp.arrays import Floats

FIRST_SEED = 3_000_000


class Response(NamedTuple):
    """A count's variance is μ·(1 + (dispersion − 1)·(μ ÷ mean)^power)."""

    loss: str
    mean: float
    dispersion: float = 1.0
    power: int = 0

    def __str__(self) -> str:
        if self.loss == "squared":
            return "a number"
        if self.loss == "logistic":
            return f"events {self.mean:.0%}"
        growth = ", as μ²" if self.power else ""
        return f"mean {self.mean:g}, dispersion {self.dispersion:g}{growth}"


RESPONSES = (
    Response("poisson", 0.5),
    Response("poisson", 0.5, 40),
    Response("poisson", 5, 5),
    Response("poisson", 25, 40, 1),
    Response("poisson", 100),
    Response("poisson", 100, 40),
    *(Response("logistic", rate) for rate in (0.05, 0.2, 0.5)),
)
NUMBER = Response("squared", 1.0)  # to tell the stand-in's faults from the prior's
SHAPES = (
    *(("lags", shape) for shape in ("window", "decay", "hump")),
    *(("air", shape) for shape in ("steps", "four changes", "sine")),
    *(("bliss", shape) for shape in ("steps", "smooth")),
)
LAWS = ("normal", "AR(0.5)", "AR(0.8)", "clusters")  # of the copula
SHARES, STRONG = (0.05, 0.3), (0.8,)
_LARGEST = {"poisson": 1.0, "logistic": 2.0}  # standard deviation of the planted η


class Run(NamedTuple):
    labels: tuple[str, ...]
    bands: float
    total: float
    predictions: float
    has_stretch: bool
    is_detected: bool  # a change, if that was asked
    signs: Floats  # (2·g·p, 2) stated, and true


def planted(response: Response, case: Case) -> tuple[Floats, Floats, dict[str, Any]]:
    """β, the means, and the arguments of `evidence`. A copula gives dependence and keeps means."""
    X, truth, clusters = draw(case)
    rng, (loss, mean, dispersion, _) = generator(*response, *case), response
    eta = np.tensordot(X - X.mean(axis=0), truth.coef, 2)
    variance = mean * (1 - mean) if loss == "logistic" else mean / dispersion
    size = min((case.share / (1 - case.share) / variance) ** 0.5, _LARGEST.get(loss, np.inf))
    scale = size / (eta.std() or 1.0)
    eta, exposure = scale * eta, None
    if loss == "squared":
        means = eta
    elif loss == "logistic":
        level = optimize.brentq(lambda b: special.expit(b + eta).mean() - mean, -30, 30)
        means = special.expit(level + eta)
    else:
        exposure = rng.lognormal(0, 0.5, len(X))
        means = mean * exposure * np.exp(eta) / np.mean(exposure * np.exp(eta))
    y = np.zeros(len(X))
    while not np.ptp(y):  # which would be refused
        y = _law(response, means).ppf(special.ndtr(errors(case.law, len(X), rng)))
    given = {"X": X, "y": y, "loss": loss, "exposure": exposure, "clusters": clusters}
    return scale * truth.coef, means, given


def _law(response: Response, means: Floats) -> Any:
    if response.loss == "squared":
        return stats.norm(means)
    if response.loss == "logistic":
        return stats.bernoulli(means)
    excess = (response.dispersion - 1) * (means / response.mean) ** response.power
    return stats.nbinom(means / excess, 1 / (1 + excess)) if excess.any() else stats.poisson(means)


def one_run(response: Response, case: Case, *labels: str, detect: bool = False) -> Run:
    coef, means, given = planted(response, case)
    found = fusedapp.evidence(**given)
    # A band covers what is 0, or nearly so, if it comes within 2 % of the largest effect.
    near = 0.02 * np.abs(coef).max()
    slack = near * (np.abs(coef) <= near)
    totals = [found.effect_of_shift(k, 0, len(coef), 1.0) for k in range(coef.shape[1])]
    lower, upper = found._prediction_interval(given["X"], None, given["exposure"])
    held = (lower <= means) & (means <= upper)
    if response.loss != "logistic":
        law = _law(response, means)
        held = law.cdf(upper) - law.cdf(lower - (response.loss == "poisson"))
    return Run(
        labels=(str(response), *labels),
        bands=float(np.mean((found.lower - slack <= coef) & (coef <= found.upper + slack))),
        total=float(
            np.mean([t.lower <= s <= t.upper for t, s in zip(totals, coef.sum(0), strict=True)])
        ),
        predictions=float(held.mean()),
        has_stretch=bool(found.stretches),
        is_detected=detect and bool(fusedapp.detect(**given).change_points),
        signs=np.column_stack(
            [np.ravel([found.positive, found.negative]), np.ravel([coef > 0, coef < 0])]
        ),
    )


def _table(header: str, runs: Sequence[Run], *measures: str) -> None:
    print(f"| | runs | {header} |")
    labels = dict.fromkeys(x for each in zip(*(r.labels for r in runs), strict=True) for x in each)
    for label in ("all", *labels):
        some = [run for run in runs if label in ("all", *run.labels)]
        means = (f"{np.mean([getattr(run, name) for run in some]):.2f}" for name in measures)
        print(f"| {label} | {len(some)} | {' | '.join(means)} |", flush=True)


def report_planted(responses: Sequence[Response], shares: Sequence[float], seeds: range) -> None:
    runs = []
    for seed, (i, response), (j, (name, shape)) in product(
        seeds, enumerate(responses), enumerate(SHAPES)
    ):
        share, law = shares[(seed + i + j) % len(shares)], LAWS[(seed // 2 + i + j) % 3 % 2]
        case = Case(name, shape, share, seed, law)
        runs.append(one_run(response, case, f"{shape} on {name}", f"R² {share}", law))
    header = "bands | totals | predictions | a stretch is named"
    _table(header, runs, "bands", "total", "predictions", "has_stretch")
    for loss in dict.fromkeys(response.loss for response in responses):
        names = [str(response) for response in responses if response.loss == loss]
        curve = bins(run.signs for run in runs if run.labels[0] in names)
        print(f"{loss} signs, stated/true:", *(f"{s:.2f}/{t:.2f} ({n:,})" for s, t, n in curve))


def report_alarms(responses: Sequence[Response], seeds: range) -> None:
    """On 300 real days in a row, with no effect; and a third as often with a window of R² 0.15."""
    for shape, used in (("nothing", seeds), ("window", seeds[: -(-len(seeds) // 3)])):
        runs = [
            one_run(response, Case(300, shape, 0.15, seed, law), law, detect=True)
            for seed, response, law in product(used, responses, LAWS)
        ]
        header = f"{shape}: a stretch is named | the total covers | detect finds a change"
        _table(header, runs, "has_stretch", "total", "is_detected")


def main() -> None:
    parts: dict[str, Callable[[range], None]] = {
        "planted": partial(report_planted, RESPONSES, SHARES),
        "strong": lambda seeds: report_planted(RESPONSES, STRONG, seeds[::2]),
        "numbers": partial(report_planted, [NUMBER], SHARES),
        "alarms": partial(report_alarms, RESPONSES),
        "number-alarms": partial(report_alarms, [NUMBER]),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: all")
    parser.add_argument("--runs", type=int, default=8, help="for each combination")
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    args = parser.parse_args()
    warnings.simplefilter("ignore", fusedapp.ReliabilityWarning)
    for name in args.parts or parts:
        parts[name](range(args.first_seed, args.first_seed + args.runs))


if __name__ == "__main__":
    main()

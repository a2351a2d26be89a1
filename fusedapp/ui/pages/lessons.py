"""Seven lessons, each with its own small data set, one control and one question."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.data.sources.simulation import Scenario, simulate
from fusedapp.model.estimator import Estimator
from fusedapp.model.sample import Sample
from fusedapp.plots.profiles import Panel, chances_panel, panel, weights_panel
from fusedapp.plots.sliders import GAMMAS, HELP, QS, ladder


@dataclass(frozen=True, kw_only=True)
class Lesson:
    title: str
    text: str  # Markdown
    question: str
    answer: str
    label: str
    help: str
    values: Sequence[float]
    start: float
    data: Dataset
    panels: Callable[[float], list[Panel]]
    columns: int = 3
    shared_axis: bool = False


def _planted(levels: list[list[float]], lengths: list[int], n: int, seed: int) -> Dataset:
    beta = np.repeat(np.array(levels, dtype=float), lengths, axis=0)
    g, p = beta.shape
    return simulate(Scenario(n=n, g=g, p=p, segments=len(levels)), seed, beta)


def _three_steps() -> Dataset:
    return _planted([[1], [3], [1.5]], [6, 6, 6], n=54, seed=42)


def _sample(data: Dataset, y: Floats | None = None) -> Sample:
    return Sample(data.X, data.y if y is None else y, intercept=False)


def _fusing() -> Lesson:
    data = _three_steps()
    sample = _sample(data)
    return Lesson(
        title="What λ fuses",
        text="Each of 18 groups has its own coefficient, and noise makes them all differ. The "
        "penalty charges **λ** for every unit of difference between neighbours. A difference "
        "that does not pay for itself in fit becomes exactly zero, and the neighbours *fuse*.",
        question="Raise λ until only the true changes are left. Are the steps the right height?",
        answer="No, they are too low. The λ that removes false changes also shrinks true ones, "
        "and at the far end it flattens them too. Adaptive weights are the remedy.",
        label="λ",
        help="The price of a change.",
        values=ladder(0.002, sample.lam_max(Estimator())),
        start=0.0,
        data=data,
        panels=lambda lam: [panel("Fused least squares", sample.fit(Estimator(lam=lam)))],
    )


def _weighting() -> Lesson:
    data = _three_steps()
    sample = _sample(data)

    def panels(gamma: float) -> list[Panel]:
        fit = sample.fit(Estimator(adaptive=True, gamma=gamma, lam=0.06, pilot_lam=0.06))
        return [panel("Adaptive least squares", fit), weights_panel(fit)]

    return Lesson(
        title="Why adaptive weights help",
        text="A plain fit comes first, as a pilot. Where it jumped far, a change becomes cheap; "
        "where it hardly moved, dear. The weight is 1 ÷ jump^**γ**, up to a cap of √n, so γ sets "
        "how far the pilot is believed.",
        question="Raise γ. What happens to the weights, and to the false changes?",
        answer="The weights at the true changes stay low while the rest climb to the cap. False "
        "changes vanish and the true steps keep their height, with no change in λ.",
        label="γ",
        help=HELP["gamma"],
        values=GAMMAS,
        start=GAMMAS[0],
        data=data,
        panels=panels,
    )


def _outlier() -> Lesson:
    data = _planted([[1], [3], [2]], [8, 8, 8], n=96, seed=3)

    def panels(size: float) -> list[Panel]:
        sample = _sample(data, data.y + size * (np.arange(data.n) == 0))
        return [
            panel(title, sample.fit(Estimator(loss, lam=lam, adaptive=True)))
            for title, loss, lam in (
                ("Least squares", "squared", 0.1),
                ("Median", "quantile", 0.05),
            )
        ]

    return Lesson(
        title="One outlier",
        text="One of these 96 responses is misrecorded. Least squares pays the *square* of each "
        "error, so it bends the whole profile toward that point. The median fit pays only the "
        "error's size, and cares which side a point is on, not how far.",
        question="Make the outlier ever larger. When does each fit stop changing?",
        answer="The median fit stops as soon as the point lies above it, and stays put even at "
        "1000. Least squares never stops.",
        label="Outlier",
        help="What is added to one response. The noise has standard deviation 1.",
        values=(0.0, 2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 50.0, 75.0, 100.0, 200.0, 500.0, 1000.0),
        start=0.0,
        data=data,
        panels=panels,
    )


def _quantiles() -> Lesson:
    base = _planted([[1]], [12], n=1500, seed=1)
    rng = np.random.default_rng(1)
    X = rng.exponential(size=base.X.shape)
    y = X.sum(axis=(1, 2)) + X[:, 8:].sum(axis=(1, 2)) * rng.normal(0, 0.5, base.n)
    data = replace(base, X=X, y=y, truth=None)
    sample = _sample(data)
    return Lesson(
        title="What τ asks",
        text="Here every group has the same *average* effect, but the last four also make the "
        "response more variable. The quantile fit at **τ** describes the level that a share τ of "
        "the responses stay below: 0.5 is a typical case, and 0.9 a high one.",
        question="The median sees no change. What appears at τ = 0.9, and at 0.1?",
        answer="A change at group 8: upward for high quantiles and downward for low ones. A "
        "predictor can matter for the extremes in a way that no fit of the mean would show.",
        label="τ",
        help=HELP["tau"],
        values=[k / 20 for k in range(2, 19)],
        start=0.5,
        data=data,
        panels=lambda tau: [
            panel(
                "Adaptive quantile",
                sample.fit(Estimator("quantile", 0.004, adaptive=True, tau=tau)),
            )
        ],
    )


def _norms() -> Lesson:
    data = _planted([[1, -1], [3, -1.7]], [4, 4], n=1000, seed=2)
    sample = _sample(data)

    def panels(q: float) -> list[Panel]:
        titles = ("q = 1", "Your q", "q = ∞")
        fits = (sample.fit(Estimator(lam=4.0, q=each)) for each in (1, q, math.inf))
        return list(map(panel, titles, fits))

    return Lesson(
        title="q = 1, 2 or ∞",
        text="With two variables a change is a pair of jumps, and **q** says how to size it: "
        "their sum (1), their length (2), or the larger alone (∞). In truth x1 jumps far at "
        "group 4, and x2 only a little. λ is large here, so that you can see what it takes away.",
        question="Slide q from 1 to ∞. What becomes of the small jump in x2?",
        answer="At q = 1 each jump pays for itself, and the small one is lost: x2 stays level. "
        "At 2 both shrink in proportion. At ∞ only the larger pays, so the small one is kept "
        "whole. Choose 1 if the variables may change apart, and 2 if they change together.",
        label="q",
        help=HELP["q"],
        values=QS,
        start=2.0,
        data=data,
        panels=panels,
    )


def _uncertain_place() -> Lesson:
    beta = np.repeat([[1.0], [1.5]], [12, 12], axis=0)

    def drawn(correlation: float) -> Dataset:
        scenario = Scenario(n=100, g=24, p=1, segments=2, noise=2, correlation=correlation)
        return simulate(scenario, 9, beta)

    @cache
    def panels(correlation: float) -> list[Panel]:
        sample = _sample(drawn(correlation))
        fits = [sample.refit(Estimator(), [j]) for j in range(1, sample.g)]
        # The chance of each place, given that there is one change and the errors are normal.
        chances = special.softmax([-sample.n / 2 * math.log(fit.objective) for fit in fits])
        best = fits[int(chances.argmax())]
        return [panel("The best single step", best), chances_panel(np.append(0.0, chances), [])]

    return Lesson(
        title="Why a change's place is uncertain",
        text="The true effect steps up at group 12. To tell a step at 12 from one at 13, the data "
        "have only the ways in which group 12 *differs* from its neighbours. The temperature at "
        "noon is almost that at one o'clock, so in real data there is little to go on.",
        question="Make the neighbours ever more alike. Does the fit look any less sure of itself?",
        answer="No: it draws one sharp step, even when that is in the wrong place. The "
        "probability spreads over many boundaries, and stays around the true one. So read a "
        "fit's boundary as a guess, and the probabilities under it as the answer.",
        label="Correlation",
        help="Between neighbouring groups. Hourly temperatures have about 0.99.",
        values=(0.0, 0.5, 0.8, 0.9, 0.95, 0.97, 0.98, 0.99),
        start=0.0,
        data=drawn(0.0),
        panels=panels,
        columns=1,
    )


def _shared_season() -> Lesson:
    base, rng = _planted([[0]], [24], n=365, seed=1), np.random.default_rng(1)
    angles = 2 * np.pi * np.arange(base.n) / 365
    season = np.column_stack([np.sin(angles), np.cos(angles)])
    is_daytime = (np.arange(24) >= 8) & (np.arange(24) < 18)
    X = 2 * base.X + (season[:, :1] * np.where(is_daytime, 2.0, 0.0))[:, :, None]
    noise = rng.normal(size=base.n)

    @cache
    def panels(strength: float) -> list[Panel]:
        y = strength * season[:, 0] + noise
        samples = {"As it comes": Sample(X, y), "Adjusted": Sample(X, y, covariates=season)}
        fit = Estimator(lam=0.07, adaptive=True, pilot_lam=1.0)
        return [panel(title, sample.fit(fit)) for title, sample in samples.items()]

    return Lesson(
        title="A shared season makes an effect",
        text="These are a year's hourly readings of the sun, which has **no effect** on the "
        "response: the dotted truth is 0. But the daytime readings are higher in summer, and the "
        "response may be too, for reasons of its own, such as the holidays.",
        question="Give the response a season. Which hours seem to matter, and in which fit?",
        answer="The daytime hours, in the fit on the left: they tell it the time of year, and it "
        "gives them the credit. The fit on the right is told the season, and finds nothing. More "
        "data would only make the first one surer, so the app tries this behind every headline.",
        label="Season",
        help="How far the season moves the response. The noise has standard deviation 1.",
        values=(0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0),
        start=0.0,
        data=replace(base, X=X, y=noise, variables=("sun",), group_axis="Hour of day"),
        panels=panels,
        shared_axis=True,
    )


# The names are part of links.
LESSONS: dict[str, tuple[str, Callable[[], Lesson]]] = {
    "lam": ("1 · λ", cache(_fusing)),
    "gamma": ("2 · Weights", cache(_weighting)),
    "outlier": ("3 · Outliers", cache(_outlier)),
    "tau": ("4 · τ", cache(_quantiles)),
    "q": ("5 · q", cache(_norms)),
    "place": ("6 · Where?", cache(_uncertain_place)),
    "season": ("7 · Season", cache(_shared_season)),
}

"""The sliders over the fits, and the values that they stop at."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fusedapp.analysis.tuning.methods import estimator_on, four_fits
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.model.settings import FACTORS, TUNED, Settings
from fusedapp.plots.profiles import lam_text

GAMMAS = (0.1, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0)
TAUS = (0.01, *(k / 20 for k in range(1, 20)), 0.99)
QS = (1.0, 1.1, 1.25, 1.5, 1.75, 2.0, 2.5, 3.0, 5.0, 10.0, math.inf)

HELP = {
    "lam": "The price of a change in each plain fit, which also gives its adaptive fit the "
    "weights. At 0 nothing is fused; at the far end there is one segment.",
    "adaptive_lam": "The price of a change in each adaptive fit, before it is weighted.",
    "gamma": "How strongly the adaptive fits favour the changes that the plain fits found large.",
    "tau": "Which quantile of the response the quantile fits follow: 0.5 is the median, 0.9 "
    "the high values.",
    "q": "How the size of a change is measured. At 1 a variable can change alone; from 2 up "
    "they change together.",
}
HELP |= {
    factor: f"{HELP[name]} This multiplies each fit's own λ, which its panel shows."
    for name, factor in FACTORS.items()
}


@dataclass(frozen=True)
class Slider:
    name: str
    label: str
    help: str
    values: Sequence[float]
    value: float  # one of `values`
    # Everything else that the chart depends on. Frames are good for as long as this stays equal.
    context: Hashable
    usual: float | None = None
    mark: str = "paper"  # what the usual value is called
    prefix: str = ""

    def described(self) -> dict[str, Any]:
        """For sliders.js."""
        return {
            "name": self.name,
            "label": self.label,
            "help": self.help,
            # As text, which survives JSON exactly and has an infinity.
            "values": [repr(value) for value in self.values],
            "shown": [self._shown(value) for value in self.values],
            "value": repr(self.value),
        }

    def _shown(self, value: float) -> str:
        text = self.prefix + ("∞" if value == math.inf else lam_text(value))
        return f"{text} ({self.mark})" if value == self.usual else text


def fits_at(sample: Sample, settings: Settings, name: str, value: float) -> dict[str, Fit]:
    """With one slider moved."""
    moved: dict[str, Any] = {name: value}
    return four_fits(sample, replace(settings, **moved))


def ladder(low: float, high: float) -> list[float]:
    """0, then round numbers from below `low` to above `high`, evenly spaced in the logarithm.

    They come from one fixed series, so frames stay good when the range moves.
    """
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    series = (1, 1.5, 2.2, 3.3, 4.7, 6.8) if last - first <= 10 else (1, 3.3)
    rungs = [float(f"{step}e{power}") for power in range(first, last + 1) for step in series]
    rungs = [rung for rung, above in zip(rungs, [*rungs[1:], math.inf], strict=True) if above > low]
    return [0.0, *rungs[: 1 + sum(rung < high for rung in rungs)]]


def with_values(values: Iterable[float], *more: float) -> list[float]:
    return sorted({*map(float, values), *map(float, more)})


def model_sliders(sample: Sample, settings: Settings, fingerprint: str) -> list[Slider]:
    shapes = [settings.shape(name) for name in sample.titles]

    def slider(name: str, label: str, values: Iterable[float], usual: float) -> Slider:
        value = getattr(settings, name)
        value = float(usual if value is None else value)
        context = (fingerprint, name, replace(settings, **{name: getattr(Settings, name)}))
        stops = with_values(values, usual, value)
        return Slider(name, label, HELP[name], stops, value=value, context=context, usual=usual)

    def lam_slider(name: str, label: str, adaptive: bool) -> Slider:
        factor: dict[str, Any] = {FACTORS[name]: 1.0}
        pair = [estimator_on(sample, replace(settings, **factor), each) for each in sample.titles]
        ends = [(e.lam, sample.lam_max(e)) for e in pair if e.adaptive == adaptive]
        if settings.is_own(name):
            fusing = [end / lam for lam, end in ends if lam and end < math.inf]
            own = slider(FACTORS[name], label, ladder(1e-3, max([10.0, *fusing])), 1.0)
            mark = "tuned" if settings.choice(name) == TUNED else "as set"
            return replace(own, prefix="× ", mark=mark)
        # The two losses fuse at very different λ, and the slider has to span both.
        usual = sample.resolved(replace(shapes[0], adaptive=adaptive)).lam or 0.0
        fusing = [end for _, end in ends if 0 < end < math.inf] or [usual]
        fixed = slider(name, label, ladder(min(fusing) * 1e-4, max(fusing)), usual)
        return fixed if sample.has_the_papers_four else replace(fixed, mark="default")

    sliders = [
        lam_slider("lam", "λ", adaptive=False),
        lam_slider("adaptive_lam", "Adaptive λ", adaptive=True),
        slider("gamma", "γ", GAMMAS, Settings.gamma),
    ]
    if any("tau" in shape.loss_function.parameters for shape in shapes):
        sliders.append(slider("tau", "τ", TAUS, Settings.tau))
    return [*sliders, slider("q", "q", QS, Settings.q)] if sample.p > 1 else sliders

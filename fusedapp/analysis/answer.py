"""The one answer: the evidence, its held-out check, and the headline that they add up to."""

from typing import NamedTuple

import numpy as np

from fusedapp.analysis import findings
from fusedapp.analysis.changes.evidence import SIGN_FROM, Evidence, evidence, shown_windows
from fusedapp.analysis.changes.windows import Window
from fusedapp.analysis.validation import Validation, saving, validate
from fusedapp.data.dataset import Dataset
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.names import count
from fusedapp.progress import Progress, between, silent

_SURE_FROM = 0.95
_WINDOWS_NAMED = 3
_CHECKED_FROM = 10  # observations, or clusters


class Answer(NamedTuple):
    """Of all the settings, it depends on τ and the intercept alone."""

    evidence: Evidence
    held_out: Validation | None
    # The share of one segment's held-out loss that the changes save, and its standard error.
    changes_save: tuple[float, float] | None


class Headline(NamedTuple):
    """Plain text."""

    lead: str
    detail: str


def answer(sample: Sample, tau: float, seed: int = 0, progress: Progress = silent) -> Answer:
    found = evidence(sample, tau=tau, seed=seed, progress=between(progress, 0.0, 0.4))
    if sample.order.units < _CHECKED_FROM or not np.ptp(sample.y):
        return Answer(found, None, None)
    models = ("evidence", "one_segment")
    check = validate(
        sample, Settings(tau=tau), models, seed=seed, progress=between(progress, 0.4, 1.0)
    )
    with_changes, without = (check.scores[name].residuals for name in models)
    return Answer(found, check, saving(with_changes, without, tau, sample.order))


def headline(data: Dataset, result: Answer) -> Headline:
    found = result.evidence
    lead = _lead(data, found)
    if found.tau != 0.5:
        lead = f"At τ = {found.tau:g}, {lead}"
    said = [_direction(data, found)] if shown_windows(found) else []
    if result.held_out:
        said.append(f"{findings.verdict(data, result.held_out, 'evidence', 'the model')}.")
    if result.changes_save and found.any_change >= SIGN_FROM and result.changes_save[0] <= 0:
        said.append("It does no better than one segment there, so treat the change with care.")
    return Headline(_capital(lead), " ".join(map(_capital, said)))


def stretches(found: Evidence, window: Window) -> tuple[range, range]:
    """The groups before a window and after it, as far as the neighbouring windows."""
    others = shown_windows(found)
    start = max((w.last for w in others if w.last < window.first), default=0)
    stop = min((w.first for w in others if w.first > window.last), default=len(found.coef))
    return range(start, window.first), range(window.last, stop)


def clearest_change(found: Evidence) -> tuple[Window, int]:
    """The window and the variable with the largest step, counted in widths of its interval."""

    def clarity(choice: tuple[Window, int]) -> float:
        before, after = (
            found.effect_of_shift(choice[1], part.start, part.stop, 1 / len(part))
            for part in stretches(found, choice[0])
        )
        width = np.hypot(before.upper - before.lower, after.upper - after.lower)
        return abs(after.estimate - before.estimate) / (width or np.inf)

    return max(
        ((w, k) for w in shown_windows(found) for k in range(found.coef.shape[1])), key=clarity
    )


def _lead(data: Dataset, found: Evidence) -> str:
    chance = findings.chance(found.any_change)
    if found.any_change < 0.5:
        return f"there is no sign of a change (probability {chance})."
    if found.any_change < SIGN_FROM:
        return f"there is no sign of a change, but too little data to rule one out ({chance})."
    verb = "changes" if found.any_change >= _SURE_FROM else "may change"
    lead = f"the effect {verb} (probability {chance})"
    if not shown_windows(found):
        if not found.stepwise:
            return f"{lead}, but as a curve and not in steps."
        return (
            f"{lead}, but {'the data cannot say' if found.settled else 'it is not settled'} where."
        )
    lead += "" if found.stepwise else ", gradually"
    if len(found.windows) == 1:
        (only,) = found.windows
        return f"{lead}: {findings.where(data, only)} ({findings.chance(only.probability)})."
    named = sorted(sorted(found.windows, key=lambda w: -w.probability)[:_WINDOWS_NAMED])
    places, said = [], ""
    for window in named:
        word = "at" if window.first == window.last else "within"
        place = (
            f"{data.span(window.first, window.last + 1)} ({findings.chance(window.probability)})"
        )
        places.append(place if word == said else f"{word} {place}")
        said = word
    if more := len(found.windows) - len(named):
        places.append(count(more, "more place"))
    return f"{lead}: {findings.listed(places)}."


def _direction(data: Dataset, found: Evidence) -> str:
    window, k = clearest_change(found)
    before, after = (float(found.coef[part, k].mean()) for part in stretches(found, window))
    span = data.span(window.first, window.last + 1)
    place = f"{'at' if window.first == window.last else 'across'} {span}"
    place = "there" if len(found.windows) == 1 else place
    # A spectrum's only name is its range.
    variable = "the predictor" if "…" in data.variables[k] else data.variables[k]
    move = f"{'rises' if after > before else 'falls'} from {findings.two_apart(before, after)}"
    return f"{place}, the effect of {variable} on {data.response} {move} per unit."


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]

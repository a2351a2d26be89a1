"""The headline that the evidence and its held-out check add up to."""

from typing import NamedTuple

from fusedapp.analysis.answer import Answer, clearest_change, stretches
from fusedapp.analysis.changes.evidence import SIGN_FROM, Evidence, shown_windows
from fusedapp.data.dataset import Dataset
from fusedapp.names import count, listed
from fusedapp.words import findings

_SURE_FROM = 0.95
_WINDOWS_NAMED = 3


class Headline(NamedTuple):
    """Plain text."""

    lead: str
    detail: str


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
    return f"{lead}: {listed(places)}."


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

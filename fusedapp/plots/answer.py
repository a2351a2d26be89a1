"""The headline as a picture, in the compact form that answer.js lays out in the browser."""

from typing import Any

import numpy as np

from fusedapp.analysis import value_curves
from fusedapp.analysis.answer import Answer, leads_by_value
from fusedapp.analysis.changes.evidence import Evidence, shown_windows
from fusedapp.analysis.effects import Finding
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.names import split_unit
from fusedapp.plots import profiles, style
from fusedapp.plots.captioned import captioned
from fusedapp.plots.style import Figure
from fusedapp.words import amounts, findings
from fusedapp.words.headline import in_headline

Row = dict[str, Any]

# As many as the headline gives numbers for.
_MOST_VARIABLES, _MOST_STRETCHES = 3, 3


def answer_figure(data: Dataset, result: Answer) -> Figure:
    """Each effect that the headline quotes, with its band, over the probability of a change."""
    found = result.evidence
    anywhere = f"anywhere: {findings.chance(found.any_change)}"
    figure = {
        "axes": profiles.group_labels(data),
        "rows": _rows(data, result),
        "unit": style.text(_unit(data)),
        "shade": style.SHADE,
        "strip": profiles.chances_panel(found.probability, shown_windows(found), anywhere),
        "gain": _gain(result),
        "doubted": bool(in_headline(result)),
    }
    alt = (
        f"The effects that the headline quotes, each with its {found.level:.0%} band and with its "
        "sums marked, over the probability of a change at each boundary."
    )
    return captioned(figure, "answer", alt, data)


def _rows(data: Dataset, result: Answer) -> list[Row]:
    found, (first, *others) = result.evidence, result.findings
    bends = value_curves.bends_of(data)
    leader = bends.owner(first.variable)
    if not leads_by_value(data, found, first):
        stretches = _MOST_STRETCHES if data.p == 1 else _MOST_STRETCHES - 1
        rest = [_along_groups(data, found, each) for each in others[: _MOST_VARIABLES - 1]]
        return [_along_groups(data, found, first, stretches, leads=True), *rest]
    sure = [each for each in result.findings if each.is_sure]
    pieces = sorted(each for each in sure if bends.owner(each.variable) == leader)
    outermost = pieces[-1:] + pieces[:-1][:1]
    quoted = outermost + [each for each in sure if each not in pieces][: _MOST_VARIABLES - 1]
    return [_by_value(data, found, leader), *(_along_groups(data, found, each) for each in quoted)]


def _along_groups(
    data: Dataset, found: Evidence, finding: Finding, stretches: int = 1, leads: bool = False
) -> Row:
    """For the shift that the headline quotes, so that a stretch adds up to its number."""
    k, step, marked = finding.variable, finding.step, finding.stretches[:stretches]
    title = findings.capital(amounts.shift(data, k, step))

    def drawn(coef: Floats) -> list[float]:
        return style.rounded(amounts.in_users_terms(data, step * coef[:, k]))

    marks: list[dict[str, Any]] = [
        {"from": s.first - 0.5, "to": s.last + 0.5}
        | _label(_span(data, s.first, s.last), amounts.outcome(data, s[3:], step))
        for s in marked
    ]
    if leads and marks and data.response_kind == "count":  # the lead gives it both ways
        ratio = amounts.outcome(data, (marked[0].estimate,) * 3, step, as_ratio=True)
        marks[0]["interval"] += f"; {amounts.ratio_name(data)} {_label('', ratio)['size']}"
    note, is_whole = "", any(s.last - s.first + 1 == data.g for s in marked)
    if (leads or not marked) and not is_whole and amounts.has_a_total(data):
        note = f"Sum over {amounts.all_groups(data)}: {amounts.outcome(data, finding.total, step)}"
    return {
        "title": style.text(title),
        "note": style.text(note),
        "curves": [drawn(coef) for coef in (found.coef, found.lower, found.upper)],
        "truth": None if data.truth is None else drawn(data.truth),
        "marks": marks,
        **_scale(data, style.variable_colour(k), as_ratio=False),
    }


def _by_value(data: Dataset, found: Evidence, k: int) -> Row:
    reference, far = value_curves.usual_reference(data, found, k), value_curves.far_values(data, k)
    grid = np.union1d(value_curves.value_grid(data, k), [reference])
    # Beyond these the band is wide enough to flatten the rest.
    grid = grid[(grid >= min(*far, reference)) & (grid <= max(*far, reference))]
    curve = value_curves.total_curve(data, found, k, grid, reference)
    effects = zip(*value_curves.total_curve(data, found, k, np.array(far), reference), strict=True)
    marks = [
        {"from": at, "to": at}
        | _label(amounts.value(data, k, at), amounts.outcome(data, effect, 1.0, as_ratio=True))
        for at, effect in zip(far, effects, strict=True)
    ]
    what = amounts.ratio_name(data) or "effect"
    name = split_unit(value_curves.bends_of(data).names[k])[0]
    against = amounts.value(data, k, reference)
    title = f"{what} of {name} over {amounts.all_groups(data)}, against {against}"
    return {
        "title": style.text(findings.capital(title)),
        "note": "",
        "values": grid.tolist(),
        "curves": [style.rounded(amounts.in_users_terms(data, c, as_ratio=True)) for c in curve],
        "marks": marks,
        **_scale(data, style.GREY, as_ratio=True),
    }


def _scale(data: Dataset, colour: str, as_ratio: bool) -> dict[str, Any]:
    return {
        "colour": colour,
        "faint": style.translucent(colour, 0.25),
        "none": float(amounts.in_users_terms(data, np.zeros(1), as_ratio)[0]),
        "suffix": amounts.suffix(data, as_ratio),
    }


def _span(data: Dataset, first: int, last: int) -> str:
    return "–".join(dict.fromkeys((data.ticks[first], data.ticks[last])))


def _label(place: str, outcome: str) -> dict[str, str]:
    """In the headline's own digits. The axis says which ratio it is."""
    size, _, interval = outcome.rpartition(" (")
    size = size.rpartition(" of ")[2] if size.startswith(("a ", "an ")) else size
    parts = {"place": place, "size": size, "interval": f"({interval}"}
    return {name: style.text(words) for name, words in parts.items()}


def _unit(data: Dataset) -> str:
    what = amounts.ratio_name(data) if data.response_kind == "yes-no" else "effect"
    return findings.capital(f"{what} per {amounts.group_noun(data)}")


def _gain(result: Answer) -> dict[str, Any] | None:
    if not result.held_out:
        return None
    score = result.held_out.scores["evidence"]
    words = f"{findings.saving(result.held_out, 'evidence')} when held out"
    return {"words": words, "share": score.gain, "error": score.gain_se}

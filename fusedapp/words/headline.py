"""The headline: what matters and by how much, where that changes, and how well it predicts."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fusedapp.analysis import value_curves
from fusedapp.analysis.answer import Answer, clearest_change, is_two_valued_number, leads_by_value
from fusedapp.analysis.changes.evidence import SIGN_FROM, Evidence, shown_windows
from fusedapp.analysis.changes.stretches import Stretch
from fusedapp.analysis.doubts.doubt import Doubt, Weight
from fusedapp.analysis.effects import Finding, Verdict, sides
from fusedapp.data.dataset import Dataset
from fusedapp.names import count, in_a_sentence, listed, split_unit
from fusedapp.words import amounts, findings

_SURE_FROM = 0.95
_WINDOWS_NAMED, _STRETCHES_NAMED, _VARIABLES_IN_FULL = 3, 3, 3
_DOUBTS_NAMED = 2


class Headline(NamedTuple):
    """Plain text."""

    lead: str
    detail: str


def headline(data: Dataset, result: Answer) -> Headline:
    """A doubt about the lead follows it at once. If it overturns that, nothing else is claimed."""
    opening, doubts = lead(data, result.evidence, result.findings), in_headline(result)
    if not doubts or doubts[0]._weight is Weight.ALTERS:
        return Headline(opening, " ".join(_detail(data, result, doubts)))
    first, *others = doubts
    opening += f" But {in_a_sentence(first._outcome)}"
    if any(doubt._weight is Weight.OVERTURNS for doubt in doubts):
        return Headline(opening, " ".join([first._cause, *(doubt.text for doubt in others)]))
    rest = _detail(data, result, others)
    return Headline(
        opening, " ".join([first._cause, f"As it stands: {in_a_sentence(rest[0])}", *rest[1:]])
    )


def in_headline(result: Answer) -> list[Doubt]:
    return [doubt for doubt in result.doubts if doubt._weight <= Weight.ALTERS][:_DOUBTS_NAMED]


def _detail(data: Dataset, result: Answer, doubts: Sequence[Doubt]) -> list[str]:
    found, (first, *others) = result.evidence, result.findings
    if not first.matters:  # the lead has named all that share its verdict
        others = [finding for finding in others if finding.verdict is not first.verdict]
    # A variable with a sure piece has had its word.
    sure = {_owner(data, f) for f in result.findings if f.is_sure}
    others = [f for f in others if f.is_sure or _owner(data, f) not in sure]
    if leads_by_value(data, found, first):
        pieces = sorted(f for f in [first, *others] if _owner(data, f) == _owner(data, first))
        others = [finding for finding in others if finding not in pieces]
        outermost = pieces[-1:] + pieces[:-1][:1]
        said = [_briefly(data, piece) for piece in outermost if piece.is_sure]
    else:
        said = _about_the_first(data, first)
    said += _about_the_others(data, others)
    if first.matters or found.any_change >= SIGN_FROM:
        said.append(_about_changes(data, found))
    said += [f"but {in_a_sentence(doubt._outcome)}" for doubt in doubts[:1]]
    said += [doubt._outcome for doubt in doubts[1:]]
    if result.held_out:
        said.append(f"{findings.verdict(data, result.held_out, 'evidence', 'the model')}.")
    if is_two_valued_number(data):
        said.append("the response has two values, so these are effects on its mean.")
    if result.changes_save and found.any_change >= SIGN_FROM and result.changes_save[0] <= 0:
        said.append("One level for all groups predicts as well, so treat the places with care.")
    return [findings.capital(sentence) for sentence in said]


def lead(data: Dataset, found: Evidence, each: Sequence[Finding]) -> str:
    first, response = each[0], amounts.response_name(data)
    name = amounts.variable_name(data, first.variable)
    if leads_by_value(data, found, first):
        words = _by_value(data, found, _owner(data, first))
    elif first.is_sure:
        place, effect = _clearest(data, first)
        said = amounts.outcome(data, effect, first.step, found.level)
        words = f"{_shift(data, first)} {place} goes with {said}{_risk(data, effect[0], first)}."
    elif first.verdict is Verdict.SOMEWHERE:
        words = (
            f"the effect of {name} on {response} is real, but the data cannot say where it lies."
        )
    elif first.verdict is Verdict.LITTLE:
        share = "1%" if max(finding.at_most for finding in each) <= 0.01 else "2%"
        words = (
            f"there is little or no effect of {_names(data, each, 'or')} on {response}: "
            f"{'it' if len(each) == 1 else 'each'} accounts for under {share} of the variation."
        )
    else:
        unknown = _names(data, [f for f in each if f.verdict is Verdict.UNKNOWN], "or")
        words = f"there is too little data to tell whether {unknown} matters to {response}."
    qualifier = found._loss.qualifier.strip()
    return findings.capital(f"{qualifier}, {words}" if qualifier and found.tau != 0.5 else words)


def _owner(data: Dataset, finding: Finding) -> int:
    return value_curves.bends_of(data).owner(finding.variable)


def _by_value(data: Dataset, found: Evidence, k: int) -> str:
    reference, far = value_curves.usual_reference(data, found, k), value_curves.far_values(data, k)
    far = [value for value in far if value != reference] or far  # as 0 may be, for rain
    curve = value_curves.total_curve(data, found, k, np.array(far), reference)
    first, *second = (
        amounts.outcome(data, effect, 1.0, level, as_ratio=True)
        for effect, level in zip(zip(*curve, strict=True), (found.level, None), strict=False)
    )
    name = split_unit(value_curves.bends_of(data).names[k])[0]
    against, *at = (amounts.value(data, k, value) for value in (reference, *far))
    also = f", and at {at[1]} with {second[0]}" if second else ""
    return (
        f"compared with {against}, {name} at {at[0]} over {amounts.all_groups(data)} goes with "
        f"{first}{also}."
    )


def _risk(data: Dataset, effect: float, finding: Finding) -> str:
    """A count's per cent, as the field quotes it."""
    if not (amounts.suffix(data) and amounts.ratio_name(data)):
        return ""
    words = amounts.outcome(data, (effect, effect, effect), finding.step, as_ratio=True)
    return f": {words.partition(' (')[0]}"


def _clearest(data: Dataset, finding: Finding) -> tuple[str, amounts.Interval]:
    if finding.stretches:
        return _during(data, finding.stretches[0]), finding.stretches[0][3:]
    return f"in {amounts.all_groups(data)}", finding.total


def _briefly(data: Dataset, finding: Finding) -> str:
    place, effect = _clearest(data, finding)
    return f"{_shift(data, finding)} {place}: {amounts.outcome(data, effect, finding.step)}."


def _about_the_first(data: Dataset, first: Finding) -> list[str]:
    said = []
    if first.verdict is Verdict.IN_TOTAL:
        return ["no stretch of them is sure by itself."]
    if further := first.stretches[1 : _STRETCHES_NAMED if data.p == 1 else 2]:
        parts = [f"{_during(data, s)}, {amounts.outcome(data, s[3:], first.step)}" for s in further]
        if more := len(first.stretches) - 1 - len(further):
            parts.append(f"and {more} more {'stretch' if more == 1 else 'stretches'}")
        said.append(f"{'; '.join(parts)}.")
    is_whole = any(s.last - s.first + 1 == data.g for s in first.stretches)
    if not is_whole and amounts.has_a_total(data):
        total = amounts.outcome(data, first.total, first.step)
        subject = "over" if first.stretches else f"for {_shift(data, first)} over"
        said.append(f"{subject} {amounts.all_groups(data)}: {total}.")
    return said


def _about_the_others(data: Dataset, others: Sequence[Finding]) -> list[str]:
    sure = [finding for finding in others if finding.is_sure]
    said = [_briefly(data, finding) for finding in sure[: _VARIABLES_IN_FULL - 1]]
    if rest := sure[_VARIABLES_IN_FULL - 1 :]:
        said.append(f"there is an effect of {_names(data, rest, 'and')} too.")
    if vague := [finding for finding in others if finding.verdict is Verdict.SOMEWHERE]:
        said.append(
            f"there is an effect of {_names(data, vague, 'and')}, but no sure place for it."
        )
    if little := [finding for finding in others if finding.verdict is Verdict.LITTLE]:
        said.append(f"there is little or no effect of {_names(data, little, 'or')}.")
    if unknown := [finding for finding in others if finding.verdict is Verdict.UNKNOWN]:
        said.append(f"for {_names(data, unknown, 'and')} there is too little data to tell.")
    return said


def _about_changes(data: Dataset, found: Evidence) -> str:
    chance = findings.chance(found.any_change)
    is_partial = any(s.last - s.first + 1 < data.g for s in found.stretches)
    if is_partial and found.any_change < SIGN_FROM:  # or it would seem to deny the stretch
        return f"the rest may matter as much, for a change in the effect is not sure ({chance})."
    if found.any_change < 0.5:
        return f"there is no sign of a change (probability {chance})."
    if found.any_change < SIGN_FROM:
        return f"there is no sign of a change, but too little data to rule one out ({chance})."
    words = f"the effect {'changes' if found.any_change >= _SURE_FROM else 'may change'}"
    if not (windows := shown_windows(found)):
        if not found.stepwise:
            return f"{words} ({chance}), but as a curve and not in steps."
        doubt = "the data cannot say" if found.settled else "it is not settled"
        return f"{words} ({chance}), but {doubt} where."
    words += "" if found.stepwise else " gradually,"
    if len(windows) == 1:
        (only,) = windows
        words = f"{words} {findings.where(data, only)} ({findings.chance(only.probability)})"
        if found.stretches and data.p == 1:
            return f"{words}."
        k = clearest_change(found)[1]
        before, after = (found.coef[side, k].mean() for side in sides(found, only))
        whose = "it" if data.p == 1 else f"that of {amounts.variable_name(data, k)}"
        return f"{words}, where {whose} {'rises' if after > before else 'falls'}."
    named = sorted(sorted(windows, key=lambda w: -w.probability)[:_WINDOWS_NAMED])
    places, said = [], ""
    for window in named:
        word = "at" if window.first == window.last else "within"
        place = (
            f"{data.span(window.first, window.last + 1)} ({findings.chance(window.probability)})"
        )
        places.append(place if word == said else f"{word} {place}")
        said = word
    if more := len(windows) - len(named):
        places.append(count(more, "more place"))
    return f"{words} {listed(places)}."


def _shift(data: Dataset, finding: Finding) -> str:
    return amounts.shift(data, finding.variable, finding.step)


def _during(data: Dataset, stretch: Stretch) -> str:
    return amounts.during(data, stretch.first, stretch.last)


def _names(data: Dataset, each: Sequence[Finding], word: str) -> str:
    *others, last = (amounts.variable_name(data, k) for k in sorted(f.variable for f in each))
    if len(others) > 5:
        others, last = others[:5], f"{len(others) - 4} more variables"
    return f"{', '.join(others)} {word} {last}" if others else last

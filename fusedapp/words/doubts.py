"""What a cure does to the answer, and the cure as flags and as keywords."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fusedapp.analysis.answer import Answer, leads_by_value
from fusedapp.analysis.changes.evidence import shown_windows
from fusedapp.analysis.changes.stretches import Stretch
from fusedapp.analysis.doubts.comparing import Outcome, Side
from fusedapp.analysis.doubts.doubt import Doubt, Weight
from fusedapp.analysis.doubts.trying import Trial
from fusedapp.data.dataset import Dataset
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.model.fit import Fit
from fusedapp.names import in_a_sentence, listed
from fusedapp.surfaces import on_a_page
from fusedapp.words import amounts, findings
from fusedapp.words.headline import in_headline, lead

_FLAG_OF = {"covariates": "covariate", "bends": "bend"}


def with_doubts(data: Dataset, result: Answer, tried: Sequence[Trial]) -> Answer:
    before = Side(data, result.evidence, result.findings)
    return result._replace(doubts=[_doubt(before, trial) for trial in tried])


def _doubt(before: Side, trial: Trial) -> Doubt:
    suspicion, changed = trial.suspicion, trial.difference
    weight = Weight.RESIZES if changed.joins_the_lead else Weight.ALTERS
    weight = Weight.OF_DATA if trial.fits else weight
    # A lead that compares values of a variable is not the sum that was judged.
    follows = changed.is_of_lead and not leads_by_value(*before[:2], before.findings[0])
    return Doubt(
        kind=suspicion.kind,
        text=f"{suspicion.cause} {suspicion.proviso}, {_outcome(before, trial)}.",
        _weight=Weight.OVERTURNS if changed.overturns else weight,
        _action=suspicion.action,
        _change=suspicion.change,
        _cause=suspicion.cause,
        _outcome=f"{suspicion.proviso}, {_outcome(before, trial, follows)}.",
    )


def _outcome(before: Side, trial: Trial, follows_its_claim: bool = False) -> str:
    after, (outcome, is_of_lead, old, new, _) = trial.cured, trial.difference
    if trial.fits:
        return _of_fits(before.data, *trial.fits)
    if outcome in (Outcome.CHANGE_DISAPPEARS, Outcome.CHANGE_APPEARS, Outcome.CHANGE_MOVES):
        return _of_changes(after, outcome)
    is_bent = after.data.p > before.data.p
    if outcome is Outcome.DISAPPEARS and not is_bent:
        return f"{_subject(before, old, follows_its_claim)} disappears"
    if outcome is Outcome.UNSURE:
        return f"{_subject(before, old, follows_its_claim)} is no longer sure"
    if new is None or (old is None and is_of_lead):
        return in_a_sentence(lead(*after)).removesuffix(".")
    step = _step(before, old) if old else _step(after, new)
    amount = amounts.outcome(after.data, new[3:], step)
    if follows_its_claim and not is_bent:
        return f"it is {amount}"
    shift = amounts.shift(after.data, new.variable, step)
    if new.lower <= 0 <= new.upper:
        return f"{shift} {_place(after.data, new)} has no sure effect ({amount.partition(' (')[2]}"
    said = f"{shift} {_place(after.data, new)} goes with {amount}"
    if old is None or follows_its_claim:
        return said
    return f"{said}, and not {amounts.outcome(before.data, old[3:], step).partition(' (')[0]}"


def _of_fits(data: Dataset, old: Fit, new: Fit) -> str:
    said = f"the headline stands, but the tuned {new._loss.title} fit"
    if old.change_points == new.change_points:
        return f"{said} moves by more than a quarter"
    return f"{said} has {findings.changes(data, new, 3)}, and not {findings.changes(data, old, 3)}"


def _of_changes(after: Side, outcome: Outcome) -> str:
    chance = findings.chance(after.evidence.any_change)
    if outcome is Outcome.CHANGE_DISAPPEARS:
        return f"there is no sign of a change (probability {chance})"
    places = listed([findings.where(after.data, w) for w in shown_windows(after.evidence)], 3)
    if outcome is Outcome.CHANGE_MOVES:
        return f"the change lies elsewhere{f', {places}' if places else ''}"
    return " ".join(filter(None, ["the effect changes", places, f"({chance})"]))


def _subject(before: Side, claim: Stretch | None, follows_it: bool) -> str:
    if follows_it:
        return "this effect"
    k = before.findings[0].variable if claim is None else claim.variable
    place = "" if claim is None else f" {_place(before.data, claim)}"
    return f"the effect of {amounts.variable_name(before.data, k)}{place}"


def _place(data: Dataset, claim: Stretch) -> str:
    if claim.last - claim.first + 1 == data.g:
        return f"over {amounts.all_groups(data)}"
    return amounts.during(data, claim.first, claim.last)


def _step(side: Side, claim: Stretch) -> float:
    return next(each.step for each in side.findings if each.variable == claim.variable)


def beside_the_headline(found: Sequence[Doubt], result: Answer | None) -> list[Doubt]:
    """Those that it does not tell itself, in the words of a page."""
    told = [doubt.text for doubt in in_headline(result)] if result else []
    return [replace(each, text=on_a_page(each.text)) for each in found if each.text not in told]


def with_cures(data: Dataset, found: Sequence[Doubt], in_full: bool = False) -> list[Doubt]:
    recipe = data._origin.recipe if data._origin else Recipe()
    return [
        replace(each, cure=_flags(each._change, recipe, in_full), options=_keywords(each._change))
        for each in found
    ]


def _flags(change: Mapping[str, Any], recipe: Recipe, in_full: bool) -> list[str]:
    """What to add to the command that gave this Recipe.

    A flag replaces the list in a settings file, so there it must repeat that `in_full`.
    """
    found = []
    for name, value in change.items():
        flag = f"--{_FLAG_OF.get(name, name).replace('_', '-')}"
        if isinstance(value, bool):
            found.append(flag if value else f"--no-{flag[2:]}")
        elif not isinstance(value, tuple):
            found += _flag(flag, value)
        elif dropped := [item for item in getattr(recipe, name) if item not in value]:
            if name != "bends":  # a bend goes with its predictor
                found += [word for item in dropped for word in _flag("--without", item)]
        else:
            items = [item for item in value if in_full or item not in getattr(recipe, name)]
            found += [word for item in items for word in _flag(flag, item)]
    return found


def _flag(flag: str, value: Any) -> list[str]:
    if isinstance(value, tuple):
        name, at = value
        value = name + (f"={','.join(f'{bend:.15g}' for bend in at)}" if at else "")
    if isinstance(value, float):
        return [flag, f"{value:.15g}"]
    return [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def _keywords(change: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `read` and `from_frame`."""
    found = {name: list(v) if isinstance(v, tuple) else v for name, v in change.items()}
    if "bends" in found:
        found["bends"] = dict(found["bends"])
    if "predictors" in found:
        found["x"] = found.pop("predictors")
    return found

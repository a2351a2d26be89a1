"""Whether a cure changes the answer: each claim of the headline, judged by the cured evidence."""

from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from fusedapp.analysis.changes.evidence import SIGN_FROM, Effect, Evidence, shown_windows
from fusedapp.analysis.changes.stretches import Stretch
from fusedapp.analysis.effects import Finding, Verdict
from fusedapp.analysis.value_curves import bends_of
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset

_SURE_CHANGE = 0.95
# What only crosses a threshold is no change of the answer, since another seed could do as much.
_CLEARLY = 1.5  # half-widths of an interval between its estimate and 0
_MUCH = 4 / 3  # the ratio of two sizes of the leading variable's effect
_MUCH_OF_OTHERS = 2.0
_MUCH_AS_COUNT = 3.0  # since a mean is then set against a median
_WIDER = 2.0  # the ratio of two intervals' widths


class Outcome(IntEnum):
    """The gravest first."""

    REVERSES = auto()
    DISAPPEARS = auto()
    APPEARS = auto()
    UNSURE = auto()
    CHANGE_DISAPPEARS = auto()
    CHANGE_APPEARS = auto()
    CHANGE_MOVES = auto()
    RESIZES = auto()
    OF_FITS = auto()  # the headline stands, and least squares does not


class Side(NamedTuple):
    data: Dataset
    evidence: Evidence
    findings: Sequence[Finding]

    def owner(self, variable: int) -> str:
        bends = bends_of(self.data)
        return bends.names[bends.owner(variable)]

    def claims(self) -> list[Stretch]:
        """The sure sums, from the one that leads the headline."""
        found = []
        for each in self.findings:
            found += each.stretches[:3]
            if each.total.lower > 0 or each.total.upper < 0:
                found.append(Stretch(each.variable, 0, self.data.g - 1, *each.total))
        return found

    def sums(self, claim: Stretch, theirs: "Side") -> list[tuple[int, Effect]]:
        """Over the claim's groups, for its variable, or for each piece of it."""
        own = [k for k in range(self.data.p) if self.owner(k) == theirs.owner(claim.variable)]
        name = theirs.data.variables[claim.variable]
        if same := [k for k in own if self.data.variables[k] == name]:
            own = same
        return [
            (k, self.evidence.effect_of_shift(k, claim.first, claim.last + 1, 1.0)) for k in own
        ]

    def pieces(self, variable: int) -> list[int]:
        return [k for k in range(self.data.p) if self.owner(k) == self.owner(variable)]


class Difference(NamedTuple):
    outcome: Outcome
    is_of_lead: bool = False
    before: Stretch | None = None  # the claim, for an outcome that is about one
    after: Stretch | None = None
    is_of_total: bool = False  # that of the variable that leads

    @property
    def joins_the_lead(self) -> bool:
        return self.is_of_lead or self.is_of_total

    @property
    def overturns(self) -> bool:
        """The rest of the headline falls with its lead."""
        return self.is_of_lead and self.outcome is not Outcome.RESIZES


def difference(before: Side, after: Side) -> Difference | None:
    """The one that matters most."""
    found = [*_of_claims(before, after), *_of_new_claims(before, after)]
    found += _of_changes(before.evidence, after.evidence)
    return min(
        found,
        key=lambda each: (not each.is_of_lead, not each.is_of_total, each.outcome),
        default=None,
    )


def _sign(effect: Effect | Stretch) -> int:
    return int(effect.lower > 0) - int(effect.upper < 0)


def _holds(effect: Effect | Stretch, value: float) -> bool:
    return effect.lower <= value <= effect.upper


def _of_claims(before: Side, after: Side) -> Iterator[Difference]:
    claims = before.claims()
    is_comparable = before.data.response_kind == after.data.response_kind
    is_none = not after.findings[0].matters
    if not claims and before.findings[0].verdict is Verdict.SOMEWHERE and is_none:
        yield Difference(Outcome.DISAPPEARS, is_of_lead=True)
    for claim in claims:
        is_lead = claim is claims[0]
        if before.owner(claim.variable) not in bends_of(after.data).names:
            yield Difference(Outcome.APPEARS, is_lead, claim)
        is_leader = claim.variable == claims[0].variable
        is_total = is_leader and claim.last - claim.first + 1 == before.data.g
        much = _MUCH if is_leader else _MUCH_OF_OTHERS
        for k, new in after.sums(claim, before):
            is_piece = len(after.pieces(k)) > len(before.pieces(claim.variable))
            if _sign(new) == -_sign(claim):
                outcome: Outcome | None = Outcome.REVERSES
            elif is_comparable:
                outcome = _outcome(claim, new, much, is_piece)
            else:
                outcome = _outcome_as_count(claim, new, before.data.y)
            if outcome:
                cured = Stretch(k, claim.first, claim.last, *new)
                yield Difference(outcome, is_lead, claim, cured, is_total)


def _outcome(old: Stretch, new: Effect, much: float, is_piece: bool) -> Outcome | None:
    """A piece has fewer values to go on than the whole, so a wider interval says nothing."""
    is_apart = not _holds(new, old.estimate) and not _holds(old, new.estimate)
    ratio = new.estimate / old.estimate
    if not _sign(new):
        is_small = max(-new.lower, new.upper) < abs(old.estimate)
        if ratio < 1 / 3 and not _holds(old, new.estimate) and (is_small or not is_piece):
            return Outcome.DISAPPEARS
        is_wider = new.upper - new.lower > _WIDER * (old.upper - old.lower)
        if not is_piece and _is_clear(old) and (is_wider or is_apart):
            return Outcome.UNSURE
        return None
    return Outcome.RESIZES if is_apart and not 1 / much < ratio < much else None


def _outcome_as_count(old: Stretch, new: Effect, y: Floats) -> Outcome | None:
    """At the mean count, an effect on its log is an effect on itself."""
    if _sign(new):
        # A median of 0 cannot follow the mean, so nothing is allowed for their difference.
        much = _MUCH_AS_COUNT if np.median(y) else _MUCH
        ratio = y.mean() * new.estimate / old.estimate
        return None if 1 / much < ratio < much else Outcome.RESIZES
    return Outcome.UNSURE if _is_clear(old) and _is_unsure(new) else None


def _is_clear(effect: Effect | Stretch) -> bool:
    nearer = effect.lower if effect.estimate > 0 else effect.upper
    return abs(effect.estimate) > _CLEARLY * abs(effect.estimate - nearer) and bool(_sign(effect))


def _is_unsure(effect: Effect) -> bool:
    return min(-effect.lower, effect.upper) > 0.15 * (effect.upper - effect.lower)


def _of_new_claims(before: Side, after: Side) -> Iterator[Difference]:
    is_comparable = before.data.response_kind == after.data.response_kind
    had_none = not before.claims()
    for claim in filter(_is_clear, after.claims()):
        for _, old in before.sums(claim, after):
            is_new = _is_unsure(old) or (
                not _holds(old, claim.estimate) if is_comparable else had_none
            )
            if not _sign(old) and is_new:
                yield Difference(Outcome.APPEARS, had_none, None, claim)


def _of_changes(before: Evidence, after: Evidence) -> list[Difference]:
    was, now = before.any_change, after.any_change
    if (was >= _SURE_CHANGE and now < SIGN_FROM) or (was >= SIGN_FROM and now < 0.5):
        return [Difference(Outcome.CHANGE_DISAPPEARS)]
    if (was < 0.5 and now >= _SURE_CHANGE) or (was < SIGN_FROM and now >= 0.99):
        return [Difference(Outcome.CHANGE_APPEARS)]
    if before.stepwise and after.stepwise:
        for window in shown_windows(before):
            near = after.probability[max(window.first - 1, 0) : window.last + 2].sum()
            if window.probability >= 0.85 and near < 0.3:
                return [Difference(Outcome.CHANGE_MOVES)]
    return []

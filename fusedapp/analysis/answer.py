"""The one answer: the evidence and its held-out check."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence, evidence, shown_windows
from fusedapp.analysis.changes.windows import Window
from fusedapp.analysis.checks.held_out import HeldOut, held_out
from fusedapp.analysis.doubts.doubt import Doubt
from fusedapp.analysis.effects import Finding, Verdict, findings_of, sides
from fusedapp.data.dataset import Dataset
from fusedapp.losses import RESPONSE_KINDS
from fusedapp.model.sample import Sample
from fusedapp.model.settings import Settings
from fusedapp.progress import Progress, between, silent

_CHECKED_FROM = 10  # observations, or clusters


class Answer(NamedTuple):
    """Of all the settings, it depends on τ and the intercept alone."""

    evidence: Evidence
    findings: Sequence[Finding] = ()
    held_out: HeldOut | None = None
    # The share of one segment's held-out loss that the changes save, and its standard error.
    changes_save: tuple[float, float] | None = None
    doubts: Sequence[Doubt] = ()  # whose cures change it, the gravest first


def is_two_valued_number(data: Dataset | Sample) -> bool:
    return data.response_kind == "number" and len(np.unique(data.y)) == 2


def answer_loss(data: Dataset | Sample) -> str:
    """The quantiles of a number with two values say next to nothing, so its mean is weighed."""
    losses = RESPONSE_KINDS[data.response_kind]
    return losses[0] if is_two_valued_number(data) else losses[-1]


def weighed(sample: Sample, tau: float, seed: int = 0, progress: Progress = silent) -> Answer:
    """Without the held-out check."""
    found = evidence(sample, answer_loss(sample), tau, seed=seed, progress=progress)
    return Answer(found, findings_of(sample.X, sample.y, sample.covariates, found))


def answer(sample: Sample, tau: float, seed: int = 0, progress: Progress = silent) -> Answer:
    result = weighed(sample, tau, seed, between(progress, 0.0, 0.4))
    return with_held_out(result, sample, tau, seed, between(progress, 0.4, 1.0))


def with_held_out(
    result: Answer, sample: Sample, tau: float, seed: int = 0, progress: Progress = silent
) -> Answer:
    if sample.order.units < _CHECKED_FROM or not np.ptp(sample.y) or is_two_valued_number(sample):
        return result
    models = ("evidence", "one_segment")
    check = held_out(sample, Settings(tau=tau), models, seed=seed, progress=progress)
    saving = check.saving("evidence", "one_segment", sample.order)
    return result._replace(held_out=check, changes_save=saving)


def leads_by_value(data: Dataset, found: Evidence, first: Finding) -> bool:
    """A variable that bends is told by its values, unless only a stretch of one piece is sure."""
    bends = value_curves.bends_of(data)
    k = bends.owner(first.variable)
    if not bends.at[k] or not first.matters:
        return False
    far, reference = value_curves.far_values(data, k), value_curves.usual_reference(data, found, k)
    _, lower, upper = value_curves.total_curve(data, found, k, np.array(far), reference)
    return first.verdict is Verdict.SOMEWHERE or bool(((lower > 0) | (upper < 0)).any())


def clearest_change(found: Evidence) -> tuple[Window, int]:
    """The window and the variable with the largest step, counted in widths of its interval."""

    def clarity(choice: tuple[Window, int]) -> float:
        before, after = (
            found.effect_of_shift(choice[1], part.start, part.stop, 1 / len(part))
            for part in sides(found, choice[0])
        )
        width = np.hypot(before.upper - before.lower, after.upper - after.lower)
        return abs(after.estimate - before.estimate) / (width or np.inf)

    return max(
        ((w, k) for w in shown_windows(found) for k in range(found.coef.shape[1])), key=clarity
    )

"""Changes in the tuned panels that the evidence does not believe."""

from collections.abc import Mapping

import numpy as np

from fusedapp.analysis.changes.evidence import SIGN_FROM, Evidence
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit
from fusedapp.model.sample import Sample
from fusedapp.names import count

_BELIEVED_FROM = 0.3  # the probability of a change near the fit's
_ALIKE_FROM = 0.25  # the correlation of neighbouring errors


def unbelieved(
    sample: Sample, fits: Mapping[str, Fit], found: Evidence, observation: str
) -> list[str]:
    def doubted(name: str) -> int:
        reach = max(1, sample.g // 12)
        near = [
            found.probability[max(j - reach, 0) : j + reach + 1] for j in fits[name].change_points
        ]
        return sum(found.any_change < 0.5 or chances.sum() < _BELIEVED_FROM for chances in near)

    name = max(reversed(list(fits)), key=doubted)
    if doubted(name) < (2 if found.any_change >= SIGN_FROM else 1):
        return []
    changes = len(fits[name].change_points)
    which = f"{doubted(name)} of them" if doubted(name) < changes else "them"
    return [
        f"{TITLE_OF[name]} shows {count(changes, 'change')}, but the evidence does not believe "
        f"{'it' if changes == 1 else which}. {_why(sample, fits[name], found, observation)} Go by "
        "the headline."
    ]


def _why(sample: Sample, fit: Fit, found: Evidence, observation: str) -> str:
    errors = sample.residuals(fit).argsort().argsort()
    memory = np.corrcoef(errors[1:], errors[:-1])[0, 1] if sample.n > 3 else 0.0
    alone = f"Tuning counts every {observation} as a witness of its own, but"
    if sample.order.clusters is not None:
        return f"{alone} they fall into {sample.order.units:,} clusters that share their errors."
    if sample.order.time_ordered and memory >= _ALIKE_FROM:
        return f"{alone} neighbours have like errors (correlation {memory:.2f})."
    if not found.stepwise:
        return "The effect is a curve, and a fit has only steps to draw it with."
    return (
        "Tuning takes the best set of changes, however narrowly it wins. The evidence weighs all."
    )

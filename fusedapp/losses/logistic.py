"""The binomial deviance, for a yes or no. η is the log of the odds."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from fusedapp.arrays import Floats
from fusedapp.errors import InputError
from fusedapp.losses.of_likelihood import LikelihoodLoss
from fusedapp.outcomes import as_events


@dataclass(frozen=True)
class Logistic(LikelihoodLoss):
    """2·(ln(1 + e^η) − y·η), with y = 1 for the event and 0 otherwise."""

    name = suffix = title = "logistic"
    response_kind = "yes-no"
    ratio = "odds ratio"
    has_two_outcomes = True
    limits = (0.0, 1.0)
    scarce = "observations with the rarer outcome"
    cure_for_few = "Use more observations, or an outcome that is less one-sided."

    def coded(self, y: Any) -> tuple[Any, Any]:
        return as_events(y)

    def check(self, y: Floats) -> None:
        if (other := (y != 0) & (y != 1)).any():
            raise InputError(
                f"A yes or no is 1 or 0, but the response is {y[other][0]:g} in some "
                "observations. Give it two values, or fit it as a count or a number."
            )
        if not np.ptp(y):
            raise InputError(
                "Every observation has the same outcome, so there are no events to tell from the "
                f"rest. {self.cure_for_few}"
            )

    def events(self, y: Floats, weights: Floats) -> float:
        return float(min(weights @ y, weights @ (1 - y)))

    def mean(self, eta: Floats) -> Floats:
        return special.expit(eta)

    def link(self, mean: Floats | float) -> Floats:
        return special.logit(mean)

    def variance(self, eta: Floats | float) -> Floats:
        odds = np.exp(-np.abs(eta))
        return odds / (1 + odds) ** 2

    def first_guess(self, y: Floats, eta: Floats) -> Floats:
        return eta

    def value(self, y: Floats, eta: Floats | float) -> Floats:
        against = (1 - 2 * y) * eta
        return 2 * (np.maximum(against, 0.0) + np.log1p(np.exp(-np.abs(against))))

    def score(self, y: Floats, eta: Floats | float) -> Floats:
        sign = 2 * y - 1
        return 2 * sign * special.expit(-sign * eta)  # y − μ would cancel where μ is near 1

    def conjugates(self, y: Floats, u: Floats) -> Floats:
        miss = np.minimum(np.abs(u) / 2, 1.0)
        return 2 * (special.xlogy(miss, miss) + special.xlog1py(1 - miss, -miss))

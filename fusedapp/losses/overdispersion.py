"""How much more counts vary than the Poisson law allows, and the negative binomial that results."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fusedapp.arrays import Floats

_POWERS = (0.0, 0.5, 1.0)  # the variance then grows as μ, up to as μ²
_COST_OF_A_POWER = 2.0  # in ln L; in doubt, the weights stay Poisson's
_LEAST_EXCESS = 1e-6


class Overdispersion(NamedTuple):
    """The variance is the law's own times 1 + excess·(μ ÷ usual)^power."""

    excess: float = 0.0
    power: float = 0.0
    usual: float = 1.0

    def at(self, mean: Floats) -> Floats:
        return 1 + self.excess * (mean / self.usual) ** self.power


def of_counts(y: Floats, mean: Floats, leverage: Floats) -> Overdispersion:
    """By moments, which hold under any law, plus a standard error. Likelihood picks the power."""
    usual, surplus = float(mean.mean()), (y - mean) ** 2 / (1 - leverage) / mean - 1

    def with_power(power: float) -> Overdispersion:
        found, shape = Overdispersion(0.0, power, usual), (mean / usual) ** power
        for _ in range(3):
            weights = mean / found.at(mean)  # as in the fit, so that no tiny mean can rule
            found = found._replace(excess=max(float(weights @ surplus / (weights @ shape)), 0.0))
        return found

    def cost(found: Overdispersion) -> float:
        excess = np.maximum(found.at(mean) - 1, _LEAST_EXCESS)
        size = mean / excess
        logs = y * np.log(excess) - (y + size) * np.log1p(excess)
        logs -= special.betaln(size, y + 1) + np.log(y + size)
        return (_COST_OF_A_POWER if found.power else 0.0) - float(logs.sum())

    # A few large counts may carry all of the excess, and most samples then show too little of it.
    best = min(map(with_power, _POWERS), key=cost)
    weights, shape = mean / best.at(mean), (mean / usual) ** best.power
    error = np.linalg.norm(weights * (surplus - best.excess * shape)) / (weights @ shape)
    return best._replace(excess=best.excess + min(float(error), best.excess))


def count_quantiles(shares: Floats, mean: Floats, times: Floats) -> Floats:
    """(shares, m) of negative binomials whose variances are so many `times` their means."""
    excess = np.maximum(times - 1, _LEAST_EXCESS)
    # By bisection, below Markov's bound. SciPy's own inverse can stall far in a tail.
    low, high = -np.ones((len(shares), len(mean))), np.ceil(mean / (1 - shares[:, None]))
    for _ in range(int(np.log2(high.max(initial=0.0) + 1)) + 1):
        middle = np.ceil((low + high) / 2)
        is_enough = special.betainc(mean / excess, middle + 1, 1 / (1 + excess)) >= shares[:, None]
        low, high = np.where(is_enough, low, middle), np.where(is_enough, middle, high)
    return high

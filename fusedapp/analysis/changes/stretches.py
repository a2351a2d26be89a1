"""Runs of groups over which an effect has a sure sign."""

from typing import NamedTuple

import numpy as np

from fusedapp.analysis.changes.posterior.draws import ProfileDraws, interval

# The probability of the sign: at a stretch's ends; anywhere between them; and for its sum.
_AT_THE_ENDS, _BETWEEN, _OF_THE_SUM = 0.8, 0.7, 0.95
_IN_A_TAIL = 0.99


class Stretch(NamedTuple):
    """The effect has one sign at first … last, and this is its sum there."""

    variable: int
    first: int
    last: int
    estimate: float
    lower: float
    upper: float


def find_stretches(draws: ProfileDraws, level: float) -> list[Stretch]:
    """By variable, and then along the groups."""
    found = []
    for sign in (1, -1):
        has_sign = sign * draws.coef > 0
        # A bump's tails have its sign by its shape, and not by the data, unless all draws agree.
        is_plain = has_sign.mean(axis=0) >= _IN_A_TAIL
        chances = (has_sign & (draws.cores | is_plain)).mean(axis=0)
        for variable, chance in enumerate(chances.T):
            ends = np.flatnonzero(np.diff(chance >= _BETWEEN, prepend=False, append=False))
            for start, stop in ends.reshape(-1, 2):
                sure = (start + np.flatnonzero(chance[start:stop] >= _AT_THE_ENDS)).tolist()
                if not sure:
                    continue
                groups = slice(sure[0], sure[-1] + 1)
                sums = draws.coef[:, groups, variable].sum(axis=1)
                if np.mean(sign * sums > 0) > _OF_THE_SUM:
                    estimate = float(draws.mean.coef[groups, variable].sum())
                    bounds = interval(sums, level).tolist()
                    found.append(Stretch(variable, sure[0], sure[-1], estimate, *bounds))
    return sorted(found)

"""A season or a trend that the predictors and the response share."""

import numpy as np

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.analysis.doubts.leftover import LOG_LEVEL
from fusedapp.data.shaping.covariates import from_calendar

_LEAST_DATES = 12
_YEAR = 365.25
# In AIC: how much the calendar must explain by itself; and how much worse than the predictors a
# straight trend may be, since their profile was fitted to these very data.
_PLAINLY, _AS_GOOD = 10.0, 12.0


def suspect(case: Case) -> list[Suspicion]:
    days, left = case.days, case.leftover
    if days is None or case.is_adjusted_for("trend") or len(np.unique(days)) < _LEAST_DATES:
        return []
    trend = from_calendar("trend", days)
    spline, line = case.design(trend)[0], (days - days.mean())[:, None]
    assert spline is not None
    is_yearly = np.median(np.diff(np.unique(days))) > _YEAR / 2
    angles = 2 * np.pi * line / _YEAR
    wave = line if is_yearly else np.hstack([line, np.sin(angles), np.cos(angles)])
    log_p = min(left.log_p(spline), left.log_p(wave))
    # Predictors that stand in for the calendar very well leave it nothing to add. The data then
    # cannot say which of the two is at work.
    theirs, plain = left.aic(left.effects), left.aic(line[:, :0]) - _PLAINLY
    is_rival = min(left.aic(spline), left.aic(wave)) < min(theirs, plain)
    is_rival |= left.aic(line) < min(theirs + _AS_GOOD, plain)
    if log_p > LOG_LEVEL and not is_rival:
        return []
    name = "season" if np.ptp(days) > 120 and not is_yearly else "trend"
    follows = "the season" if name == "season" else "a trend"
    cause = f"The response follows {follows}, which can pass for an effect or hide one."
    if log_p > LOG_LEVEL:
        cause = (
            f"The predictors follow {follows} so closely that the data cannot tell the two apart."
        )
    return [
        Suspicion(
            kind="season",
            cause=cause,
            proviso=f"With the {name} taken out",
            action=f"Adjust for the {name}",
            columns=spline,
            log_p=min(log_p, LOG_LEVEL),
            **case.adjusted_for(trend),
        )
    ]

"""A weekly rhythm that the predictors and the response share."""

from fusedapp.analysis.doubts.case import Case, Suspicion
from fusedapp.analysis.doubts.leftover import LOG_LEVEL
from fusedapp.data.shaping.covariates import from_calendar


def suspect(case: Case) -> list[Suspicion]:
    is_daily = case.data.observation not in ("week", "month", "quarter", "year")
    if case.days is None or not is_daily or case.is_adjusted_for("weekday"):
        return []
    weekday, left = from_calendar("weekday", case.days), case.leftover
    columns = case.design(weekday)[0]
    if columns is None or (log_p := left.log_p(columns)) > LOG_LEVEL:
        return []
    return [
        Suspicion(
            kind="weekday",
            cause="The response has a weekly rhythm, which can pass for an effect or hide one.",
            proviso="With the weekday taken out",
            action="Adjust for the weekday",
            columns=columns,
            log_p=log_p,
            **case.adjusted_for(weekday),
        )
    ]

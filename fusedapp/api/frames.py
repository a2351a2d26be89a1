"""A DataFrame → a Dataset."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import Source, with_responses
from fusedapp.data.reading.table import ReadOptions, table_from_frame
from fusedapp.data.shaping.build import build_dataset, guess_recipe


def from_frame(
    df: pd.DataFrame,
    x: str | Sequence[str] | None = None,
    y: str | None = None,
    *,
    shape: str | None = None,
    time: str | Sequence[str] | None = None,
    day_first: bool | None = None,
    aggregate: str = "max",
    cycle: str | None = None,
    next_period: bool | None = None,
    max_gap: int = 0,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    weekdays: Sequence[int | str] = (),
    covariates: str | Sequence[str] = (),
    missing: float | Sequence[float] = (),
    decimal: str | None = None,
    lags: tuple[int, int] | None = None,
    site: str | None = None,
    where: Mapping[str, Any] | None = None,
    variable_column: str | None = None,
    value_column: str | None = None,
    response_file: Source | None = None,
    groups: tuple[float, float] | None = None,
    hour_ending: bool = False,
    transpose: bool = False,
    log_response: bool = False,
    preprocess: str | None = None,
) -> Dataset:
    """Arrange a DataFrame as n observations of g ordered groups of p variables.

    Whatever is None is guessed, and names match regardless of case and spaces.

    Parameters
    ----------
    df : a row per time stamp (long), or a row per observation (wide). It is not changed.
    x : the predictors. Long: columns. Wide: families of columns, "T" standing for T_0…T_23.
    y : the response: a column, or in the wide shape a family too.
    shape : "long" or "wide".
    time : a column of stamps; a date and a time of day; or year, month, day and hour.
        A DatetimeIndex is found by itself.
    day_first : whether 01/02/2024 is 1 February. Needed only if no date in the column tells.
    aggregate : "max", "mean", "sum" or "min" of the response over a period or a family.
    cycle : "hours", "half-hours" or "quarter-hours" of a day, "days" of a week, or "months"
        of a year (long).
    next_period : explain the following period's response.
    max_gap : interpolate the predictors over at most this many missing groups in a row.
    start, end : the first and last date to keep.
    weekdays : the days to keep, as names or with Monday as 0.
    covariates : unpenalised terms: "weekend", "weekday", "month", "trend" or columns.
        Text becomes dummies.
    missing : numbers that mean "missing", such as -999.
    decimal : "." or ",", for numbers held as text such as "1.234".
    lags : the first and last lag, in the table's own time step, as groups in place of a cycle.
    site : the column whose values each have observations of their own.
    where : by column, the value or values of the rows to keep.
    variable_column, value_column : with a row per variable, the columns of its name and value.
    response_file : a DataFrame or a file that holds y, joined on the time or on shared keys.
    groups : the first and last hour, month or wavelength to keep, in the table's own numbers.
    hour_ending : each stamp names the end of its interval.
    transpose : each column is an observation.
    log_response : fit the natural logarithm of y.
    preprocess : "snv" or "derivative", along each observation's curve.

    Returns
    -------
    A Dataset with `X` (n, g, p), `y` (n,) and their labels. `left_out` lists each unused period
    or row with its reason, `notes` the rules applied, and `warnings` what may spoil a fit.

    Raises
    ------
    ValueError, naming the cause, if the data cannot be arranged so.

    Examples
    --------
    >>> data = fusedapp.from_frame(hourly, x=["temp", "humidity"], y="load", aggregate="sum")
    >>> fusedapp.fit(data.X, data.y, loss="quantile", adaptive=True).change_points
    """
    table = table_from_frame(df, options=ReadOptions(decimal=decimal, transpose=transpose))
    table = with_responses(table, response_file)
    recipe = guess_recipe(
        table,
        shape=shape,
        time=time,
        day_first=day_first,
        predictors=x,
        response=y,
        aggregate=aggregate,
        cycle=cycle,
        next_period=next_period,
        max_gap=max_gap,
        start=start,
        end=end,
        weekdays=weekdays,
        covariates=covariates,
        missing=missing,
        lags=lags,
        site=site,
        where=where,
        variable_column=variable_column,
        value_column=value_column,
        groups=groups,
        hour_ending=hour_ending,
        log_response=log_response,
        preprocess=preprocess,
    )
    return build_dataset(table, recipe)

"""A DataFrame → a Dataset."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from fusedapp.data.ambiguity import questions_in
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import Source, with_others
from fusedapp.data.reading.table import ReadOptions, Table, table_from_frame
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.errors import warn_of


def from_frame(
    df: pd.DataFrame,
    x: str | Sequence[str] | None = None,
    y: str | None = None,
    *,
    shape: str | None = None,
    time: str | Sequence[str] | None = None,
    day_first: bool | None = None,
    aggregate: str | None = None,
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
    hour_ending: bool | None = None,
    transpose: bool = False,
    log_response: bool = False,
    preprocess: str | None = None,
    each_record: bool | None = None,
    before: str | None = None,
    after: bool = False,
    lag_step: int = 1,
    working_days: bool | None = None,
    months: Sequence[int | str] = (),
    with_files: Source | Sequence[Source] = (),
    response_ending: bool | None = None,
    zone: str | None = None,
    position_column: str | None = None,
    bends: Mapping[str, Sequence[float] | None] | None = None,
    response_kind: str | None = None,
    exposure: str | None = None,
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
    aggregate : "max", "mean", "sum" or "min" of the response over a period or a family. By
        default the maximum, or for a count the sum.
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
    each_record : each row of the response is an observation, though several share a date.
    before : "MM-DD". Lag 0 is that day, or that month, of the response's year.
    after : group j is j steps after the date, and not before.
    lag_step : each lag is the mean of this many steps; `lags` counts such groups.
    working_days : a lag skips the days that the table never has, such as weekends.
    months : keep the observations of these months, from 1. Their lags may reach outside.
    with_files : DataFrames or files of more predictors or covariates.
    response_ending : the stamps of `response_file` name the last day of their interval.
    zone : of the stamps that state none, such as "UTC" or "Europe/Berlin"; stamps in UTC are
        converted to it. "same" says that all the files keep one clock.
    position_column : with a row per subject and position, the column of the positions.
    bends : by predictor, the values at which its slope may change, or None to choose them from
        the data. Its pieces become variables, in rising order.
    response_kind : "number", "count" or "yes-no". A column of two words is a yes or no, one with
        an exposure a count, and any other a number. Fit a count with loss="poisson", and a yes or
        no with loss="logistic"; the Dataset's `event` is the label that y = 1 stands for.
    exposure : the column of a count's population or time at risk.

    Returns
    -------
    A Dataset with `X` (n, g, p), `y` (n,) and their labels. `left_out` lists each unused period
    or row with its reason, `notes` the rules applied, and `warnings` what may spoil a fit.
    Where dates have two readings, a ReliabilityWarning also says which was taken.

    Raises
    ------
    ValueError, naming the cause, if the data cannot be arranged so.

    Examples
    --------
    >>> data = fusedapp.from_frame(hourly, x=["temp", "humidity"], y="load", aggregate="sum")
    >>> fusedapp.fit(data.X, data.y, loss="quantile", adaptive=True).change_points
    """
    options = dict(locals())
    reading = ReadOptions(decimal=options.pop("decimal"), transpose=options.pop("transpose"))
    return arranged(table_from_frame(options.pop("df"), options=reading), **options)


def arranged(table: Table, x: Any, y: Any, **options: Any) -> Dataset:
    """Where the files have two readings, a warning says which was taken."""
    others = options.pop("response_file", None), options.pop("with_files", None)
    table = with_others(table, *others, y)
    data = build_dataset(table, guess_recipe(table, predictors=x, response=y, **options))
    warn_of(questions_in(data.warnings))
    return data

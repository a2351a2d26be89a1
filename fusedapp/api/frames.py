"""A DataFrame → a Dataset."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fusedapp.api.datasets import watched
from fusedapp.api.options import known_options
from fusedapp.data.ambiguity import Advice, questions_in
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import Source, with_others
from fusedapp.data.reading.table import ReadOptions, Table, table_from_frame
from fusedapp.data.shaping.build import build_dataset, guess_recipe
from fusedapp.errors import warn_of
from fusedapp.surfaces import in_python


@known_options()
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
    cluster: str | None = None,
    leave_out: str | Sequence[str] = (),
) -> Dataset:
    """Arrange a DataFrame as n observations of g ordered groups of p variables.

    Whatever is None is guessed, and names match regardless of case and spaces.

    Parameters
    ----------
    df : DataFrame
        A row per time stamp (long), or a row per observation (wide). It is not changed.
    x : str or sequence of str, optional
        The predictors. Long: columns. Wide: families of columns, "T" standing for T_0…T_23.
    y : str, optional
        The response: a column, or in the wide shape a family too.
    shape : str, optional
        "long" or "wide", as under `df`.
    time : str or sequence of str, optional
        A column of stamps; a date and a time of day; or year, month, day and hour. A DatetimeIndex
        is found by itself.
    day_first : bool, optional
        Whether 01/02/2024 is 1 February. Needed only if no date in the column tells.
    aggregate : str, optional
        "max", "mean", "sum" or "min" of the response over a period or a family. By default the
        maximum, or for a count the sum.
    cycle : str, optional
        "hours", "half-hours" or "quarter-hours" of a day, "days" of a week, or "months" of a year
        (long).
    next_period : bool, optional
        Explain the following period's response.
    max_gap : int, default 0
        Interpolate the predictors over at most this many missing groups in a row.
    start, end : str or date, optional
        The first and last date to keep.
    weekdays : sequence of int or str, optional
        The days to keep, as names or with Monday as 0.
    covariates : str or sequence of str, optional
        Unpenalised terms: "weekend", "weekday", "month", "trend" or columns. Text becomes dummies.
    missing : float or sequence of float, optional
        Numbers that mean "missing", such as -999.
    decimal : str, optional
        "." or ",", for numbers held as text such as "1.234".
    lags : (int, int), optional
        The first and last lag, in the table's own time step, as groups in place of a cycle.
    site : str, optional
        The column whose values each have observations of their own.
    where : dict, optional
        By column, the value or values of the rows to keep.
    variable_column, value_column : str, optional
        With a row per variable, the columns of its name and value.
    response_file : DataFrame, str or path, optional
        A DataFrame or a file that holds y, joined on the time or on shared keys.
    groups : (float, float), optional
        The first and last hour, month or wavelength to keep, in the table's own numbers.
    hour_ending : bool, optional
        Each stamp names the end of its interval.
    transpose : bool, default False
        Each column is an observation.
    log_response : bool, default False
        Fit the natural logarithm of y.
    preprocess : str, optional
        "snv" or "derivative", along each observation's curve.
    each_record : bool, optional
        Each row of the response is an observation, though several share a date.
    before : str, optional
        "MM-DD". Lag 0 is that day, or that month, of the response's year.
    after : bool, default False
        Group j is j steps after the date, and not before.
    lag_step : int, default 1
        Each lag is the mean of this many steps; `lags` counts such groups.
    working_days : bool, optional
        A lag skips the days that the table never has, such as weekends.
    months : sequence of int or str, optional
        Keep the observations of these months, from 1. Their lags may reach outside.
    with_files : sequence of DataFrame, str or path, optional
        DataFrames or files of more predictors or covariates.
    response_ending : bool, optional
        The stamps of `response_file` name the last day of their interval.
    zone : str, optional
        Of the stamps that state none, such as "UTC" or "Europe/Berlin"; stamps in UTC are converted
        to it. "same" says that all the files keep one clock.
    position_column : str, optional
        With a row per subject and position, the column of the positions.
    bends : dict, optional
        By predictor, the values at which its slope may change, or None to choose them from the
        data. Its pieces become variables, in rising order.
    response_kind : str, optional
        "number", "count" or "yes-no". A column of two words is a yes or no, one with an exposure a
        count, and any other a number. Fit a count with loss="poisson", and a yes or no with
        loss="logistic"; the Dataset's `event` is the label that y = 1 stands for.
    exposure : str, optional
        The column of a count's population or time at risk.
    cluster : str, optional
        The column whose equal values share an error, such as a specimen's name; or "copies", for
        rows whose predictors are near-copies.
    leave_out : str or list of str
        Observations to set aside: a label of the Dataset's `index`, a range "FIRST..LAST", or
        "zeros" for all whose response is 0.

    Returns
    -------
    Dataset
        With `X` (n, g, p), `y` (n,) and their labels. `left_out` lists each unused period or row
        with its reason, `notes` the rules applied, and `warnings` what may spoil a fit.

    Raises
    ------
    InputError
        If the data cannot be arranged so. It names the cause and the cure.

    Warns
    -----
    ReliabilityWarning
        Where dates have two readings. It says which was taken.

    Examples
    --------
    Each day's peak load follows the temperature from 14:00 on:

    >>> import fusedapp, numpy as np, pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> temp = rng.normal(15, 3, (100, 24))
    >>> peak = 500 + 2 * temp[:, 14:].sum(axis=1) + rng.normal(size=100)
    >>> hours = pd.date_range("2030-01-01", periods=2400, freq="h")
    >>> hourly = pd.DataFrame({"temp": temp.ravel(), "load": peak.repeat(24)}, index=hours)
    >>> data = fusedapp.from_frame(hourly, x="temp", y="load", covariates="weekend")
    >>> data.X.shape, data.response
    ((100, 24, 1), 'daily maximum of load')
    >>> [data.groups[j] for j in fusedapp.detect(data).change_points]
    ['14:00']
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
    warnings = (
        words.of(in_python(words), words.answers) if isinstance(words, Advice) else in_python(words)
        for words in data.warnings
    )
    return watched(replace(data, groups=data._origin.exact_groups, warnings=tuple(warnings)))

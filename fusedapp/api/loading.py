"""The app's sources of data, from Python."""

import os
import time
from dataclasses import fields
from pathlib import Path
from typing import Any

from fusedapp.api.datasets import watched
from fusedapp.api.frames import arranged, from_frame
from fusedapp.api.options import known_options, parameters_of
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import open_table
from fusedapp.data.reading.table import ReadOptions
from fusedapp.data.shaping.recipe import Recipe
from fusedapp.data.sources import simulation
from fusedapp.data.sources.air_source import AirSource, load_air_quality, stand_in_source
from fusedapp.errors import InputError
from fusedapp.model import checks


@known_options(parameters_of(from_frame)[1:], parameters_of(ReadOptions), ["humidity"])
def read(
    file: str | os.PathLike[str], x: Any = None, y: str | None = None, **options: Any
) -> Dataset:
    """Read a CSV, Excel, Parquet, R, Stata, SAS or MATLAB file, and arrange it as a Dataset.

    Parameters
    ----------
    file : str or path
        It may be zipped. Its format, encoding, separator and decimal mark are found out.
    x : str or sequence of str, optional
        The predictors: columns, or families of columns, "T" standing for T_0…T_23. By default a
        guess.
    y : str, optional
        The response. By default a guess.
    **options
        Those of `from_frame`, such as `lags` and `covariates`. To overrule how the file is read:
        `encoding`, `separator`, `header` (False if it has no names), `header_line`, `sheet`, and
        `member`, a file or a pattern of files in a zip.

    Returns
    -------
    Dataset
        Its `left_out` lists each unused period or row with its reason.

    Raises
    ------
    InputError
        If the file cannot be read or arranged so. It names the cause and the cure.

    Examples
    --------
    >>> import fusedapp, pandas as pd
    >>> days = pd.DataFrame({"date": pd.date_range("2030-01-01", periods=60)})
    >>> days.assign(heat=days.index % 11, visits=days.index % 7).to_csv("visits.csv", index=False)
    >>> data = fusedapp.read("visits.csv", x="heat", y="visits", lags=(0, 3))
    >>> data.X.shape, len(data.left_out)
    ((57, 4, 1), 3)
    """
    reading = {f.name: options.pop(f.name) for f in fields(ReadOptions) if f.name in options}
    table = open_table(Path(file), ReadOptions(**reading))
    return arranged(table, x, y, **options)


@known_options(["x", "y"], parameters_of(Recipe))
def air_quality(humidity: str = "RH", *, synthetic: bool = False, **options: Any) -> Dataset:
    """Load the paper's data: a day's hourly weather, and its peak of benzene.

    They are the UCI Air Quality data (De Vito et al., 2008), from the file that
    FUSEDAPP_AIR_QUALITY names, the cache or a download.

    Parameters
    ----------
    humidity : {"RH", "AH"}, default "RH"
        Relative or absolute, beside the temperature.
    synthetic : bool, default False
        Give the app's stand-in, which is invented and needs no connection.
    **options
        Those of `from_frame`, such as `start`, `weekdays` and `covariates`.

    Returns
    -------
    Dataset
        An observation for each complete day, with 24 groups of 2 variables.

    Raises
    ------
    InputError
        If the real data cannot be had.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.air_quality(synthetic=True, covariates="weekend")
    >>> data.g, data.variables, data.response
    (24, ('T', 'RH'), 'daily maximum of C6H6(GT)')
    """
    for short, name in (("x", "predictors"), ("y", "response")):
        if short in options:
            options[name] = options.pop(short)
    source = stand_in_source() if synthetic else _real_air_source()
    return watched(source.dataset(humidity, **options))


def _real_air_source() -> AirSource:
    source = load_air_quality(retry=True)
    while source.pending:  # the download has its own time-out
        time.sleep(0.2)
        source = load_air_quality()
    if source.synthetic:
        raise InputError(
            f"The air quality data is not available. {source.problem} Set FUSEDAPP_AIR_QUALITY "
            "to a copy of the UCI file, or pass synthetic=True for a stand-in."
        )
    return source


@known_options()
def simulate(
    n: int = 80,
    g: int = 20,
    p: int = 3,
    segments: int = 2,
    *,
    errors: str = "cauchy",
    jump: float = 1.0,
    noise: float = 1.0,
    correlation: float = 0.0,
    response_kind: str = "number",
    mean_count: float = 5.0,
    dispersion: float = 1.0,
    event_share: float = 0.3,
    seed: int = 0,
) -> Dataset:
    """Draw data with known coefficients. The defaults give the paper's Figure 1.

    Parameters
    ----------
    n, g, p : int, default 80, 20 and 3
        How many observations, ordered groups, and variables in each group.
    segments : int, default 2
        How many runs of groups with equal coefficients.
    errors : {"cauchy", "normal", "t", "skewed"}, default "cauchy"
        The law of the noise.
    jump : float, default 1
        Scales the changes between segments.
    noise : float, default 1
        Scales the errors.
    correlation : float, default 0
        Between neighbouring groups.
    response_kind : {"number", "count", "yes-no"}, default "number"
        For the last two, `truth` is on the scale of η, and `errors` and `noise` have no effect.
    mean_count : float, default 5
        Of counts.
    dispersion : float, default 1
        The variance of a count over its mean.
    event_share : float, default 0.3
        Of a yes or no, the share of the rows that are 1.
    seed : int, default 0
        Equal seeds give equal data.

    Returns
    -------
    Dataset
        With the coefficients in `truth`, (g, p).

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=100, g=8, p=1, seed=1)
    >>> data.X.shape, data.truth.ravel().round(1).tolist()
    ((100, 8, 1), [1.5, 1.5, 1.5, 1.5, 1.5, 1.5, 0.1, 0.1])
    """
    scenario = dict(locals())
    seed = checks.count("seed", scenario.pop("seed"), 0)
    return simulation.simulate(simulation.Scenario(**scenario), seed)

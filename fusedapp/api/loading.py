"""The app's sources of data, from Python."""

import os
import time
from dataclasses import fields
from pathlib import Path
from typing import Any

from fusedapp.api.frames import arranged
from fusedapp.data.dataset import Dataset
from fusedapp.data.reading.files import open_table
from fusedapp.data.reading.table import ReadOptions
from fusedapp.data.sources import simulation
from fusedapp.data.sources.air_source import load_air_quality, stand_in_source
from fusedapp.errors import InputError
from fusedapp.model import checks


def read(
    file: str | os.PathLike[str], x: Any = None, y: str | None = None, **options: Any
) -> Dataset:
    """Read a CSV, Excel, Parquet, R, Stata, SAS or MATLAB file, and arrange it as a Dataset.

    It takes the options of `from_frame`, and encoding, separator, header, header_line, sheet and
    member.
    """
    reading = {f.name: options.pop(f.name) for f in fields(ReadOptions) if f.name in options}
    table = open_table(Path(file), ReadOptions(**reading))
    return arranged(table, x, y, **options)


def air_quality(humidity: str = "RH", *, synthetic: bool = False, **options: Any) -> Dataset:
    """The UCI Air Quality data, from FUSEDAPP_AIR_QUALITY, the cache or a download.

    `synthetic=True` gives the app's stand-in instead. The options are those of `from_frame`.
    """
    if synthetic:
        return stand_in_source().dataset(humidity, **options)
    source = load_air_quality(retry=True)
    while source.pending:  # the download has its own time-out
        time.sleep(0.2)
        source = load_air_quality()
    if source.synthetic:
        raise InputError(
            f"The air quality data is not available. {source.problem} Set FUSEDAPP_AIR_QUALITY "
            "to a copy of the UCI file, or pass synthetic=True for a stand-in."
        )
    return source.dataset(humidity, **options)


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
    """Data with known coefficients, in `truth`. The defaults give the paper's Figure 1.

    `errors` is "normal", "cauchy", "t" or "skewed"; `correlation` is between neighbouring groups.

    `response_kind="count"` draws counts about `mean_count`, with a variance of `dispersion` times
    their mean. "yes-no" draws 1 for an `event_share` of the rows, and else 0. `truth` is then on
    the scale of η, and `errors` and `noise` have no effect.
    """
    scenario = simulation.Scenario(
        n=n,
        g=g,
        p=p,
        segments=segments,
        errors=errors,
        jump=jump,
        noise=noise,
        correlation=correlation,
        response_kind=response_kind,
        mean_count=mean_count,
        dispersion=dispersion,
        event_share=event_share,
    )
    return simulation.simulate(scenario, checks.count("seed", seed, 0))

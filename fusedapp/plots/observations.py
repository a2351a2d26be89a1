"""The data themselves."""

import numpy as np

from fusedapp.arrays import Ints
from fusedapp.data.dataset import Dataset
from fusedapp.plots import style
from fusedapp.plots.style import Figure

_CURVES = 50


def variable_profiles(data: Dataset, variable: int) -> Figure:
    """Observations spread evenly through the data, and the median of all."""
    values = data.X[:, :, variable]
    shown = style.rounded(values[np.unique(np.linspace(0, data.n - 1, _CURVES).astype(int))])
    curves = {
        "name": f"{len(shown)} {data.observation}s",
        "x": [*range(data.g), None] * len(shown),
        "y": [value for row in shown for value in (*row, None)],
        "mode": "lines",
        "line": {"color": style.translucent(style.variable_colour(variable), 0.35), "width": 1},
        "hoverinfo": "skip",
    }
    median = style.guide(list(range(data.g)), style.rounded(np.median(values, axis=0)), width=2.5)
    return style.figure(
        [curves, median | {"name": "median", "hoverinfo": "y"}],
        height=280,
        xaxis=style.group_axis(data.group_axis, data.ticks, most=8),
        yaxis=style.axis(data.variables[variable], zeroline=False),
    )


def response_histogram(data: Dataset) -> Figure:
    counts, edges = np.histogram(data.y, bins=30)
    centres = style.rounded((edges[1:] + edges[:-1]) / 2)
    return _counts(data, centres, counts, style.axis(data.response, zeroline=False))


def peak_histogram(data: Dataset, hours: Ints) -> Figure:
    axis = style.group_axis("Hour of the day's benzene peak", tuple(map(str, range(24))), most=8)
    return _counts(data, list(range(24)), np.bincount(hours, minlength=24), axis)


def _counts(data: Dataset, x: list[int], counts: Ints, axis: Figure) -> Figure:
    bars = {"type": "bar", "x": x, "y": counts.tolist(), "marker": {"color": style.GREY}}
    return style.figure(
        [bars | {"hoverinfo": "x+y"}],
        height=280,
        bargap=0.08,
        xaxis=axis,
        yaxis=style.axis(f"{data.observation.capitalize()}s"),
    )

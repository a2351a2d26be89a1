"""The effect of a variable's value, against a reference."""

from typing import Any

import numpy as np

from fusedapp.analysis import value_curves
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.value_curves import Curve
from fusedapp.data.bends import number
from fusedapp.data.dataset import Dataset
from fusedapp.plots import style
from fusedapp.plots.captioned import captioned
from fusedapp.plots.style import Figure
from fusedapp.words import amounts

_BINS = 40
_LAYOUT = {"height": 340, "margin": {"l": 10, "r": 10, "t": 40, "b": 10}, "showlegend": False}


def value_figures(
    data: Dataset, found: Evidence, k: int, reference: float, value: float
) -> list[Figure]:
    """The total against the value, and the effect of one value along the groups."""
    name = value_curves.bends_of(data).names[k]
    by_value = (
        f"The total effect of each value of {name}, with its band, over the data's histogram."
    )
    by_group = f"The effect of {name} at {number(value)} in each group, with its band."
    return [
        captioned(_by_value(data, found, k, reference), f"effect-by-value-{k}", by_value, data),
        captioned(_by_group(data, found, k, reference, value), f"effect-at-{k}", by_group, data),
    ]


def _traces(
    data: Dataset, k: int, x: list[float], curve: Curve, **hover: Any
) -> list[dict[str, Any]]:
    colour = style.variable_colour(k)
    estimate, lower, upper = (
        style.rounded(amounts.in_users_terms(data, c, as_ratio=True)) for c in curve
    )
    edge = {"x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    none = float(amounts.in_users_terms(data, np.zeros(1), as_ratio=True)[0])
    return [
        edge | {"y": lower},
        edge | {"y": upper, "fill": "tonexty", "fillcolor": style.translucent(colour, 0.22)},
        style.guide([x[0], x[-1]], [none, none], dash="dot"),
        {"x": x, "y": estimate, "mode": "lines", "line": {"color": colour, "width": 2.2}} | hover,
    ]


def _effect_axis(data: Dataset, **settings: Any) -> dict[str, Any]:
    title = amounts.ratio_name(data).capitalize() or f"Change in {amounts.response_name(data)}"
    return style.axis(
        title, ticksuffix=amounts.suffix(data, as_ratio=True), zeroline=False, **settings
    )


def _by_value(data: Dataset, found: Evidence, k: int, reference: float) -> Figure:
    bends, values = value_curves.bends_of(data), value_curves.values_of(data, k)
    grid = np.union1d(value_curves.value_grid(data, k), [reference])
    curve = value_curves.total_curve(data, found, k, grid, reference)
    counts, edges = np.histogram(values, _BINS)
    histogram = {
        "type": "bar",
        "x": style.rounded((edges[1:] + edges[:-1]) / 2),
        "y": (counts / counts.sum()).round(5).tolist(),
        "yaxis": "y2",
        "marker": {"color": style.translucent(style.GREY, 0.55)},
        "hovertemplate": "%{y:.1%} of the values<extra></extra>",
    }
    hover = {"hovertemplate": "%{x}: %{y:.4g}<extra></extra>"}
    title = f"In {amounts.all_groups(data)}, against {number(reference)}"
    return style.figure(
        [*_traces(data, k, grid.tolist(), curve, **hover), histogram],
        **_LAYOUT,  # type: ignore[arg-type]
        title={"text": style.text(title)},
        bargap=0.1,
        xaxis=style.axis(bends.names[k], anchor="y2", showgrid=False, zeroline=False),
        yaxis=_effect_axis(data, domain=[0.18, 1]),
        yaxis2={"domain": [0, 0.15], "visible": False, "fixedrange": True},
    )


def _by_group(data: Dataset, found: Evidence, k: int, reference: float, value: float) -> Figure:
    curve = value_curves.group_curve(data, found, k, value, reference)
    hover = {
        "text": [style.text(group) for group in data.groups],
        "hovertemplate": "%{text}: %{y:.4g}<extra></extra>",
    }
    return style.figure(
        _traces(data, k, list(map(float, range(data.g))), curve, **hover),
        **_LAYOUT,  # type: ignore[arg-type]
        title={"text": f"At {number(value)} in one group, against {number(reference)}"},
        xaxis=style.group_axis(data.group_axis, data.ticks, most=8),
        yaxis=_effect_axis(data),
    )

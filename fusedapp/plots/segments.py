"""Segments side by side, and along the λ path."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.fit import segments
from fusedapp.model.path import Path
from fusedapp.plots import style
from fusedapp.plots.style import Figure


def strip(data: Dataset, rows: Mapping[str, Floats], colours: list[str]) -> Figure:
    """A bar for each row of coefficients, cut into its segments."""
    traces = []
    for (title, coef), colour in zip(rows.items(), colours, strict=True):
        parts = segments(coef)
        ends = [dict.fromkeys((data.ticks[start], data.ticks[stop - 1])) for start, stop in parts]
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "y": [title] * len(parts),
                "base": [start - 0.5 for start, _ in parts],
                "x": [stop - start for start, stop in parts],
                "text": [style.text("–".join(pair)) for pair in ends],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "hovertext": [style.text(data.span(*part)) for part in parts],
                "hoverinfo": "text",
                "marker": {
                    "color": [
                        style.translucent(colour, (0.2, 0.5)[s % 2]) for s in range(len(parts))
                    ],
                    "line": {"width": 0},
                },
            }
        )
    return style.figure(
        traces,
        height=76 + 30 * len(rows),
        barmode="overlay",
        bargap=0.18,
        showlegend=False,
        uniformtext={"minsize": 11, "mode": "hide"},
        xaxis=style.group_axis(data.group_axis, data.ticks, fixedrange=data.g <= 50),
        yaxis={"autorange": "reversed", "automargin": True, "fixedrange": True, "ticksuffix": " "},
    )


def path_traces(data: Dataset, path: Path, variable: int) -> list[dict[str, Any]]:
    """λ against group, coloured by β, and lines at the change points. λ = 0 has no place."""
    lams, shown = np.unique(path.lams, return_index=True)
    lams, shown = lams[lams > 0], shown[lams > 0]
    values = path.coef[shown, :, variable]
    middles = np.sqrt(lams[1:] * lams[:-1])
    edges = [lams[0] ** 2 / middles[0], *middles, lams[-1] ** 2 / middles[-1]]
    marks = [
        (j - 0.5, edge)
        for row, at in enumerate(shown)
        for j in path.fits[at].change_points
        for edge in (float(edges[row]), float(edges[row + 1]), None)
    ]
    # The noisiest fits would wash out the rest, so they are left to saturate.
    limit = float(np.quantile(np.abs(values), 0.8)) or float(np.abs(values).max()) or 1.0
    heatmap = {
        "type": "heatmap",
        "y": list(map(float, edges)),
        "z": style.rounded(values),
        "zmin": -limit,
        "zmax": limit,
        "colorscale": style.DIVERGING,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "title": {"text": "β"}},
        "hovertemplate": "λ %{y:.3g}: β %{z:.4g}<extra></extra>",
    }
    width = 1 if data.g < 100 else 0.4
    return [heatmap, style.guide([x for x, _ in marks], [y for _, y in marks], width=width)]


def path_figure(data: Dataset, title: str, path: Path, variable: int, lam: float) -> Figure:
    """With the present λ drawn in."""
    traces = path_traces(data, path, variable)
    if lam > 0:
        traces.append(style.guide([-0.5, data.g - 0.5], [lam, lam], dash="dash", width=2.5))
    return style.figure(
        traces,
        title={"text": f"{title}, now λ = {lam:.3g}"},
        showlegend=False,
        xaxis=style.group_axis(data.group_axis, data.ticks, most=8),
        yaxis=style.log_axis("λ", showgrid=False),
    )

"""A Fit, a Path or the evidence as one figure that needs no script of ours, for notebooks."""

import textwrap
from collections.abc import Sequence
from typing import Any

from fusedapp.analysis.changes.evidence import Evidence, shown_windows
from fusedapp.analysis.effects import findings_of
from fusedapp.data.dataset import Dataset
from fusedapp.model.fit import Fit
from fusedapp.model.path import Path
from fusedapp.plots import style
from fusedapp.plots.evidence import (
    band_traces,
    cumulative_axis,
    cumulative_traces,
    shade,
    stretch_shades,
)
from fusedapp.plots.segments import path_traces
from fusedapp.plots.style import Figure
from fusedapp.words import findings
from fusedapp.words.headline import lead

Row = tuple[list[dict[str, Any]], dict[str, Any]]  # traces, and their y axis


def of_fit(data: Dataset, fit: Fit) -> Figure:
    def row(k: int) -> Row:
        ends = [0, *range(data.g), data.g - 1]
        line = {
            "x": [-0.5, *range(data.g), data.g - 0.5],
            "y": fit.coef[ends, k].tolist(),
            "text": [style.text(data.groups[j]) for j in ends],
            "name": style.text(data.variables[k]),
            "mode": "lines",
            "line": {"shape": "hvh", "color": style.variable_colour(k), "width": 2.2},
            "hovertemplate": "%{text}: %{y:.4g}",
        }
        return [line], _coefficient_axis(data, k)

    doubt = "" if fit.certified else " (not proved optimal)"
    title = f"{_estimator(fit)}, λ = {fit.lam:.3g}: {findings.changes(data, fit, 4)}{doubt}"
    shaded = [(start - 0.5, stop - 0.5) for start, stop in fit.segments[1::2]]
    return _stacked(data, title, [row(k) for k in range(data.p)], shaded)


def of_path(data: Dataset, path: Path) -> Figure:
    rows = []
    for k in range(data.p):
        heatmap, marks = path_traces(data, path, k)
        middle = 1 - (k + 0.5) / data.p
        title = {"text": style.text(f"β {data.variables[k]}"), "side": "right"}
        heatmap["colorbar"] |= {"y": middle, "len": 0.95 / data.p, "title": title}
        marks["line"]["color"] = "#222"
        rows.append(([heatmap, marks], style.log_axis("λ", showgrid=False)))
    return _stacked(data, f"{_estimator(path.fits[0])} along λ, with its changes", rows, [])


def of_evidence(data: Dataset, found: Evidence) -> Figure:
    rows = [(band_traces(data, found, k), _coefficient_axis(data, k)) for k in range(data.p)]
    rows += [
        (cumulative_traces(data, found, k), cumulative_axis(data, f"{name}, added up"))
        for k, name in enumerate(data.variables)
    ]
    bars = {
        "type": "bar",
        "x": [j - 0.5 for j in range(1, data.g)],
        "y": found.probability[1:].tolist(),
        "hovertext": [style.text(group) for group in data.groups[1:]],
        "hovertemplate": "%{hovertext}: %{y:.1%}<extra></extra>",
        "marker": {"color": style.GREEN, "line": {"color": style.GREEN, "width": 0.5}},
    }
    # Small probabilities are not blown up to fill the panel.
    top = 1.05 * max(min(1, 8 / data.g), float(found.probability.max()))
    rows.append(([bars], style.axis("Probability of a change", range=[0, top], tickformat="~%")))
    title = lead(data, found, findings_of(data.X, data.y, data._covariate_columns, found))
    figure = _stacked(data, title, rows, [])
    axes = ["y", *(f"y{i + 1}" for i in range(1, len(rows)))]
    shapes = [
        s for i, axis in enumerate(axes[:-1]) for s in stretch_shades(found, i % data.p, axis)
    ]
    shapes += [shade(first - 1.0, last, axes[-1]) for first, last, _ in shown_windows(found)]
    figure["layout"]["shapes"] = shapes
    return figure


def _estimator(fit: Fit) -> str:
    return fit._title + fit._loss.qualifier


def _coefficient_axis(data: Dataset, k: int) -> dict[str, Any]:
    return style.axis(f"β {data.variables[k]}", rangemode="tozero", exponentformat="e")


def _stacked(
    data: Dataset, title: str, rows: Sequence[Row], shaded: Sequence[tuple[float, float]]
) -> Figure:
    traces, axes = [], {}
    for i, (drawn, axis) in enumerate(rows):
        number, top = i + 1 if i else "", 1 - i / len(rows)
        axes[f"yaxis{number}"] = axis | {"domain": [top - 0.92 / len(rows), top]}
        traces += [trace | {"yaxis": f"y{number}"} for trace in drawn]
    lines = textwrap.wrap(f"Synthetic data. {title}" if data.synthetic else title, 90)
    whole = {"yref": "paper", "y0": 0.08 / len(rows)}
    return style.figure(
        traces,
        height=130 + 200 * len(rows),
        margin={"l": 10, "r": 10, "t": 32 + 18 * len(lines), "b": 10},
        title={
            "text": "<br>".join(map(style.text, lines)),
            "font": {"size": 14},
        },
        showlegend=False,
        shapes=[shade(left, right) | whole for left, right in shaded],
        xaxis=style.group_axis(data.group_axis, data.ticks, anchor=traces[-1]["yaxis"]),
        **axes,
    )

"""A Monte Carlo study's summary as figures."""

import math
from typing import Any

import numpy as np
import pandas as pd

from fusedapp.analysis.study.design import RESULT_TITLES
from fusedapp.data.sources.simulation import ERROR_LAWS
from fusedapp.plots import style
from fusedapp.plots.style import Figure

MEASURE_TITLES = {
    "med": "MED",
    "mad": "MAD",
    "recovery": "Recovery",
    "overestimation": "Overestimation",
    "exact": "Exact recovery",
    "false_changes": "False changes",
}
_SYMBOLS = dict(
    zip(
        RESULT_TITLES,
        ("circle", "square", "triangle-up", "diamond", "star", "star-open"),
        strict=True,
    )
)


def _numbers(values: pd.Series) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _errors(values: pd.Series) -> dict[str, Any]:
    return {"array": _numbers(2 * values), "color": style.GREY, "thickness": 1, "width": 3}


def comparison(rows: pd.DataFrame, measure: str) -> Figure:
    """One measure for each estimator and error law, of a cell, with the published figures."""
    several_laws = rows.errors.nunique() > 1
    labels = [
        RESULT_TITLES[name] + (f" · {style.text(ERROR_LAWS.get(law, law))}" if several_laws else "")
        for name, law in zip(rows.estimator, rows.errors, strict=True)
    ]
    traces: list[dict[str, Any]] = [
        {
            "name": "This run, ± 2 SE",
            "y": labels,
            "x": _numbers(rows[measure]),
            "error_x": _errors(rows[f"{measure}_se"]),
            "mode": "markers",
            "marker": {"size": 10, "color": [style.ESTIMATOR_COLOURS[e] for e in rows.estimator]},
            "hovertemplate": "%{x:.3g}<extra></extra>",
        }
    ]
    paper = rows.get(f"paper_{measure}")
    if paper is not None and paper.notna().any():
        marker = {"size": 13, "symbol": "diamond-open", "color": style.GREY, "line": {"width": 1.5}}
        traces.append(
            {
                "name": "Paper",
                "y": labels,
                "x": _numbers(paper),
                "mode": "markers",
                "marker": marker,
            }
        )
    right = {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1}
    right["line"] = {"color": style.GREY, "dash": "dot"}
    title, values = MEASURE_TITLES[measure], rows[measure]
    axis = style.axis(title, rangemode="tozero")
    if measure in ("recovery", "exact"):
        axis = style.axis(title, range=[-0.03, 1.03])
    elif values.max() > 20 * values.min() > 0:
        axis = style.log_axis(title)
    return style.figure(
        traces,
        height=100 + 28 * len(rows),
        showlegend=True,
        shapes=[right] if measure == "overestimation" else [],
        xaxis=axis,
        yaxis={"autorange": "reversed", "automargin": True, "ticksuffix": " "},
    )


def growth(rows: pd.DataFrame, measure: str) -> Figure:
    """One measure against n. MAD has the paper's rate beside it, scaled to start among them."""
    traces = [
        {
            "name": RESULT_TITLES[name],
            "x": part.n.tolist(),
            "y": _numbers(part[measure]),
            "error_y": _errors(part[f"{measure}_se"]),
            "mode": "lines+markers",
            "line": {"color": style.ESTIMATOR_COLOURS[name]},
            "marker": {"symbol": _SYMBOLS[name], "size": 8},
        }
        for name in rows.estimator.unique()
        for part in [rows[rows.estimator == name].sort_values("n")]
    ]
    sizes = np.unique(rows.n)
    start = rows[rows.n == sizes[0]][measure].median()
    if measure == "mad" and math.isfinite(start):
        rate = np.sqrt(np.log(sizes) / sizes)
        guide = style.guide(sizes.tolist(), (start * rate / rate[0]).tolist(), dash="dash")
        traces.append(guide | {"name": "∝ (ln n / n)^½"})
    return style.figure(
        traces,
        height=380,
        legend={"orientation": "h", "y": -0.25},
        xaxis=style.axis("n", type="log", tickvals=sizes.tolist()),
        yaxis=style.log_axis("MAD", dtick="D2")
        if measure == "mad"
        else style.axis(MEASURE_TITLES[measure]),
    )

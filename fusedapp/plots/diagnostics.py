"""Figures that say how far to trust a fit."""

import numpy as np

from fusedapp.analysis.checks.held_out import HeldOut
from fusedapp.analysis.checks.stability import Stability
from fusedapp.analysis.checks.validation import MODEL_TITLES
from fusedapp.analysis.tuning.by_prediction import Tuning
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.plots import profiles, style
from fusedapp.plots.style import Figure

# More points than this only slow the browser.
MOST_POINTS = 4000


def _points(data: Dataset, x: Floats, y: Floats, colour: str) -> Figure:
    every = -(-data.n // MOST_POINTS)
    return {
        "x": style.rounded(x[::every]),
        "y": style.rounded(y[::every]),
        "text": [style.text(label) for label in data.index[::every]],
        "mode": "markers",
        "marker": {"color": colour, "size": 5, "opacity": 0.65},
        "hovertemplate": "%{text}: %{x:.4g}, %{y:.4g}<extra></extra>",
    }


def _thinned(data: Dataset) -> str:
    return f" (1 in {-(-data.n // MOST_POINTS)} shown)" if data.n > MOST_POINTS else ""


def fitted_against_observed(data: Dataset, name: str, fitted: Floats) -> Figure:
    ends = [float(fitted.min()), float(fitted.max())]
    points = _points(data, fitted, data.y, style.ESTIMATOR_COLOURS[name])
    return style.figure(
        [points, style.guide(ends, ends, dash="dot")],
        height=280,
        title={"text": MODEL_TITLES[name] + _thinned(data)},
        showlegend=False,
        xaxis=style.axis("Fitted", zeroline=False),
        yaxis=style.axis("Observed", zeroline=False),
    )


def residual_figure(data: Dataset, name: str, residuals: Floats, in_order: bool) -> Figure:
    x = np.arange(1.0, data.n + 1) if in_order else data.y - residuals
    return style.figure(
        [_points(data, x, residuals, style.ESTIMATOR_COLOURS.get(name, style.GREY))],
        height=280,
        title={
            "text": ("In the order of the data" if in_order else "Against the prediction")
            + _thinned(data)
        },
        xaxis=style.axis(
            data.observation.capitalize() if in_order else "Predicted", zeroline=False
        ),
        yaxis=style.axis("Held-out residual"),
    )


def tuning_figure(name: str, tuning: Tuning) -> Figure:
    usable = np.isfinite(tuning.score) & (tuning.lams > 0)
    curve = {
        "x": tuning.lams[usable].tolist(),
        "y": tuning.score[usable].tolist(),
        "text": tuning.changes[usable].tolist(),
        "mode": "lines+markers",
        "line": {"color": style.ESTIMATOR_COLOURS[name]},
        "marker": {"size": 5},
        "hovertemplate": "λ %{x:.3g}: %{y:.4g}, %{text} changes<extra></extra>",
        "showlegend": False,
    }
    if tuning.standard_error is not None:
        errors = tuning.standard_error[usable].tolist()
        curve["error_y"] = {"array": errors, "color": style.GREY, "thickness": 1, "width": 0}
    rules = (("minimum", tuning.lam_min, "diamond"), ("one SE", tuning.lam_1se, "square-open"))
    marks = [
        {
            "name": rule,
            "x": [lam],
            "y": tuning.score[tuning.lams == lam].tolist(),
            "mode": "markers",
            "marker": {
                "symbol": symbol,
                "size": 12,
                "color": style.GREEN,
                "line": {"width": 0 if symbol == "diamond" else 2},
            },
            "hoverinfo": "name+x",
        }
        for rule, lam, symbol in rules
        if lam
    ]
    return style.figure(
        [curve, *marks],
        height=280,
        title={"text": MODEL_TITLES[name]},
        legend={
            "orientation": "h",
            "x": 0.5,
            "xanchor": "center",
            "y": 1,
            "bgcolor": "rgba(0,0,0,0)",
        },
        xaxis=style.log_axis("λ"),
        yaxis=style.axis(
            "Extended BIC" if tuning.rule == "bic" else "Held-out loss", zeroline=False
        ),
    )


def frequency_figure(data: Dataset, result: Stability) -> Figure:
    chosen = np.isin(np.arange(data.g), result.fit.change_points)
    traces = [
        {
            "type": "bar",
            "name": name,
            "width": 0.8,
            "x": np.flatnonzero(where).tolist(),
            "y": result.frequency[where].tolist(),
            "hovertext": [style.text(data.groups[j]) for j in np.flatnonzero(where)],
            "hovertemplate": "%{hovertext}: %{y:.0%}<extra></extra>",
            "marker": {"color": colour},
        }
        for name, where, colour in (
            ("A change in the fit", chosen, style.BLUE),
            ("Not in the fit", ~chosen, style.GREY),
        )
    ]
    return style.figure(
        traces,
        height=260,
        barmode="overlay",
        xaxis=style.group_axis(f"{data.group_axis} at which a segment starts", data.ticks),
        yaxis=style.axis("Share of resamples", range=[0, 1], tickformat=".0%"),
    )


def band_figure(data: Dataset, name: str, result: Stability, scales: Floats) -> Figure:
    panel = profiles.panel(MODEL_TITLES[name], result.fit, scales)
    panel["note"] = f"with the middle {result.level:.0%} of the refits"
    panel["band"] = [style.rounded(edge * scales) for edge in (result.lower, result.upper)]
    return profiles.profile_figure(data, [panel], scales, height=290)


def gain_figure(validation: HeldOut) -> Figure:
    scores = {k: v for k, v in validation.scores.items() if k != validation.baseline}
    points = {
        "y": [MODEL_TITLES[name] for name in scores],
        "x": [score.gain for score in scores.values()],
        "error_x": {"array": [2 * score.gain_se for score in scores.values()], "color": style.GREY},
        "mode": "markers",
        "marker": {
            "size": 10,
            "color": [style.ESTIMATOR_COLOURS.get(k, style.GREY) for k in scores],
        },
        "hovertemplate": "%{x:.1%}<extra></extra>",
    }
    against = MODEL_TITLES[validation.baseline].lower()
    # A model can be worse without limit; one such would squash the rest.
    lowest = min(score.gain - 2 * score.gain_se for score in scores.values())
    limits = {"range": [-1, 1]} if lowest < -1 else {"rangemode": "tozero"}
    return style.figure(
        [points],
        height=90 + 26 * len(scores),
        xaxis=style.axis(f"Saved against the {against}, ± 2 SE", tickformat=".0%", **limits),
        yaxis={"autorange": "reversed", "automargin": True, "ticksuffix": " "},
    )

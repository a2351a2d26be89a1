"""The evidence as figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fusedapp.analysis.answer import Answer
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.fit import Fit
from fusedapp.plots import profiles, style
from fusedapp.plots.answer import answer_figure
from fusedapp.plots.captioned import captioned
from fusedapp.plots.style import Figure
from fusedapp.words import amounts
from fusedapp.words.headline import headline

_FLAT = 0.25  # the range of a mean curve, in standard deviations of its variable


def overview(
    data: Dataset,
    fits: Mapping[str, Fit],
    scales: Floats,
    result: Answer | None,
    ghosts: Sequence[Floats] | None = None,
    shared_axis: bool = False,
) -> Figure:
    """The fits' profiles, with the headline and its picture, as the app and the report open."""
    panels = profiles.panels(fits, scales)
    figure = profiles.profile_figure(data, panels, scales, ghosts, shared_axis=shared_axis)
    figure["answer"] = figure["headline"] = None
    if result:
        figure["answer"] = answer_figure(data, result)
        figure["headline"] = headline(data, result)._asdict()
    alt = "Step profiles of the estimators' coefficients, with their segments shaded."
    return captioned(figure, "profiles", alt, data)


def averaged_profiles(data: Dataset, found: Evidence, variables: Sequence[int]) -> list[Figure]:
    """For each variable, its β and then the running sum of that."""
    figures = []
    for k in variables:
        alt = f"The averaged β of {data.variables[k]} and its band, with its sure stretches shaded."
        figures.append(
            captioned(_averaged_profile(data, found, k), f"averaged-profile-{k}", alt, data)
        )
        alt = f"The effect of one unit of {data.variables[k]} in all the groups up to each."
        figures.append(captioned(_cumulative(data, found, k), f"cumulative-effect-{k}", alt, data))
    return figures


def _line(values: Floats, **more: Any) -> dict[str, Any]:
    plain = {"mode": "lines", "hoverinfo": "skip", "showlegend": False, "line": {"width": 0}}
    return {"x": list(range(len(values))), "y": style.rounded(values)} | plain | more


def _named_line(data: Dataset, name: str, values: Floats, **line: Any) -> dict[str, Any]:
    hover = {"hoverinfo": "all", "hovertemplate": "%{text}: %{y:.4g}"}
    text = [style.text(group) for group in data.groups]
    return _line(values, name=name, showlegend=True, text=text, line=line, **hover)


def _banded(
    data: Dataset,
    k: int,
    name: str,
    curves: Sequence[Floats],
    *,
    level: float,
    truth: Floats | None,
) -> list[dict[str, Any]]:
    colour, (estimate, lower, upper) = style.variable_colour(k), curves
    band = {"fill": "tonexty", "fillcolor": style.translucent(colour, 0.22), "showlegend": True}
    traces = [
        _line(lower),
        _line(upper, name=f"{level:.0%} band", **band),
        _named_line(data, name, estimate, color=colour, width=2.2),
    ]
    if truth is not None:
        dotted = {"color": colour, "width": 1.3, "dash": "dot", "shape": "hvh"}
        traces.append(_named_line(data, f"True {name}", truth, **dotted))
    return traces


def band_traces(data: Dataset, found: Evidence, k: int) -> list[dict[str, Any]]:
    """One variable's coefficient and band."""
    curves = [values[:, k] for values in (found.coef, found.lower, found.upper)]
    truth = None if data.truth is None else data.truth[:, k]
    return _banded(data, k, "β", curves, level=found.level, truth=truth)


def cumulative_traces(data: Dataset, found: Evidence, k: int) -> list[dict[str, Any]]:
    """In the headline's terms, so that it ends at the headline's total."""
    curves = [amounts.in_users_terms(data, curve) for curve in found._cumulative(k)]
    truth = None if data.truth is None else amounts.in_users_terms(data, data.truth[:, k].cumsum())
    return _banded(data, k, "sum", curves, level=found.level, truth=truth)


def cumulative_axis(data: Dataset, title: str) -> dict[str, Any]:
    if data.response_kind == "yes-no":
        return style.axis(f"{title}: odds ratio")
    return style.axis(title, rangemode="tozero", ticksuffix=amounts.suffix(data))


def shade(left: float, right: float, axis: str = "y") -> dict[str, Any]:
    place = {"x0": left, "x1": right, "yref": f"{axis} domain", "y0": 0, "y1": 1}
    return place | {
        "type": "rect",
        "layer": "below",
        "fillcolor": style.SHADE,
        "line": {"width": 0},
    }


def stretch_shades(found: Evidence, k: int, axis: str = "y") -> list[dict[str, Any]]:
    own = (stretch for stretch in found.stretches if stretch.variable == k)
    return [shade(stretch.first - 0.5, stretch.last + 0.5, axis) for stretch in own]


def _along_groups(
    data: Dataset, found: Evidence, k: int, title: str, traces: list[dict[str, Any]], **axes: Any
) -> Figure:
    return style.figure(
        traces,
        height=320,
        title={"text": style.text(title), "y": 0.97},
        margin={"l": 10, "r": 10, "t": 56, "b": 10},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
        shapes=stretch_shades(found, k),
        xaxis=style.group_axis(data.group_axis, data.ticks, most=8),
        **axes,
    )


def _averaged_profile(data: Dataset, found: Evidence, k: int) -> Figure:
    """Over the variable's own mean curve, unless that is flat, as it is along lags."""
    traces, title, means = band_traces(data, found, k), data.variables[k], data.X[:, :, k].mean(0)
    axis = style.axis("β per unit", rangemode="tozero")
    if np.ptp(means) <= _FLAT * data.X[:, :, k].std():
        return _along_groups(data, found, k, title, traces, yaxis=axis)
    grey = style.translucent(style.GREY, 0.6)
    traces = [
        _named_line(data, "Its mean value", means, color=grey, width=4),
        *(trace | {"yaxis": "y2"} for trace in traces),
    ]
    return _along_groups(
        data,
        found,
        k,
        title,
        traces,
        yaxis=style.axis("Mean value", side="right", showgrid=False, zeroline=False),
        yaxis2=axis | {"overlaying": "y", "tickmode": "auto"},
    )


def _cumulative(data: Dataset, found: Evidence, k: int) -> Figure:
    title, axis = (
        f"{data.variables[k]}, added up",
        cumulative_axis(data, "Cumulative effect of a unit"),
    )
    return _along_groups(data, found, k, title, cumulative_traces(data, found, k), yaxis=axis)

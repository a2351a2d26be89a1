"""The evidence as figures."""

from collections.abc import Mapping, Sequence
from typing import Any

from fusedapp.analysis.answer import Answer
from fusedapp.analysis.changes.evidence import Evidence, shown_windows
from fusedapp.analysis.changes.windows import Window
from fusedapp.analysis.served import has_evidence
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.fit import Fit
from fusedapp.plots import profiles, style
from fusedapp.plots.captioned import captioned
from fusedapp.plots.profiles import Panel
from fusedapp.plots.style import Figure
from fusedapp.words import findings
from fusedapp.words.headline import headline


def chances_panel(probability: Floats, windows: Sequence[Window], note: str = "") -> Panel:
    return {
        "title": "Probability of a change",
        "note": note,
        "chances": probability.round(4).tolist(),
        "windows": [[w.first, w.last, findings.chance(w.probability)] for w in windows],
    }


def overview(
    data: Dataset,
    fits: Mapping[str, Fit],
    scales: Floats,
    result: Answer | None,
    ghosts: Sequence[Floats] | None = None,
    shared_axis: bool = False,
) -> Figure:
    """The fits' profiles over the probability of a change, as the app and the report open."""
    panels = profiles.panels(fits, scales)
    figure = profiles.profile_figure(data, panels, scales, ghosts, shared_axis=shared_axis)
    figure["strip"] = figure["headline"] = None
    if result:
        figure["strip"] = chances_panel(result.evidence.probability, shown_windows(result.evidence))
        figure["headline"] = headline(data, result)._asdict()
    alt = "Step profiles of the estimators' coefficients, with their segments shaded"
    alt += ", over the probability of a change at each boundary." if has_evidence(data) else "."
    return captioned(figure, "profiles", alt, data)


def averaged_profiles(data: Dataset, found: Evidence, variables: Sequence[int]) -> list[Figure]:
    return [
        captioned(_averaged_profile(data, found, k), f"averaged-profile-{k}", alt, data)
        for k in variables
        for alt in [
            f"The averaged β of {data.variables[k]} and its band, over the variable's mean."
        ]
    ]


def _line(values: Floats, **more: Any) -> dict[str, Any]:
    plain = {"mode": "lines", "hoverinfo": "skip", "showlegend": False, "line": {"width": 0}}
    return {"x": list(range(len(values))), "y": style.rounded(values)} | plain | more


def _named_line(data: Dataset, name: str, values: Floats, **line: Any) -> dict[str, Any]:
    hover = {"hoverinfo": "all", "hovertemplate": "%{text}: %{y:.4g}"}
    text = [style.text(group) for group in data.groups]
    return _line(values, name=name, showlegend=True, text=text, line=line, **hover)


def band_traces(data: Dataset, found: Evidence, k: int) -> list[dict[str, Any]]:
    """One variable's coefficient and band."""
    colour = style.variable_colour(k)
    band = {"fill": "tonexty", "fillcolor": style.translucent(colour, 0.22), "showlegend": True}
    traces = [
        _line(found.lower[:, k]),
        _line(found.upper[:, k], name=f"{found.level:.0%} band", **band),
        _named_line(data, "β", found.coef[:, k], color=colour, width=2.2),
    ]
    if data.truth is not None:
        dotted = {"color": colour, "width": 1.3, "dash": "dot", "shape": "hvh"}
        traces.append(_named_line(data, "True β", data.truth[:, k], **dotted))
    return traces


def _averaged_profile(data: Dataset, found: Evidence, k: int) -> Figure:
    """Over the variable's own mean curve."""
    grey = style.translucent(style.GREY, 0.6)
    traces = [
        _named_line(data, "Its mean value", data.X[:, :, k].mean(axis=0), color=grey, width=4),
        *(trace | {"yaxis": "y2"} for trace in band_traces(data, found, k)),
    ]
    return style.figure(
        traces,
        height=320,
        title={"text": style.text(data.variables[k]), "y": 0.97},
        margin={"l": 10, "r": 10, "t": 56, "b": 10},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "reversed"},
        xaxis=style.group_axis(data.group_axis, data.ticks, most=8),
        yaxis=style.axis("Mean value", side="right", showgrid=False, zeroline=False),
        yaxis2=style.axis("β per unit", overlaying="y", rangemode="tozero", tickmode="auto"),
    )

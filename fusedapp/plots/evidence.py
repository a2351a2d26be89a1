"""The evidence as figures."""

from collections.abc import Sequence

import numpy as np

from fusedapp.analysis import findings
from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.changes.windows import Window
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.plots import style
from fusedapp.plots.captioned import captioned
from fusedapp.plots.profiles import Panel
from fusedapp.plots.style import Figure


def chances_panel(probability: Floats, windows: Sequence[Window], note: str = "") -> Panel:
    return {
        "title": "Probability of a change",
        "note": note,
        "chances": probability.round(4).tolist(),
        "windows": [[w.first, w.last, findings.chance(w.probability)] for w in windows],
    }


def averaged_profiles(data: Dataset, found: Evidence, variables: Sequence[int]) -> list[Figure]:
    return [
        captioned(_averaged_profile(data, found, k), f"averaged-profile-{k}", alt, data)
        for k in variables
        for alt in [
            f"The averaged β of {data.variables[k]} and its band, over the variable's mean."
        ]
    ]


def _averaged_profile(data: Dataset, found: Evidence, k: int) -> Figure:
    """One variable's coefficient and band, over the variable's own mean curve."""
    x, colour = list(range(data.g)), style.variable_colour(k)

    def line(values: Floats, **more: object) -> dict[str, object]:
        plain = {"mode": "lines", "hoverinfo": "skip", "showlegend": False, "line": {"width": 0}}
        return {"x": x, "y": style.rounded(values), "yaxis": "y2"} | plain | more

    named = {"showlegend": True, "hoverinfo": "all", "hovertemplate": "%{text}: %{y:.4g}"}
    named["text"] = [style.text(group) for group in data.groups]
    band = {"fill": "tonexty", "fillcolor": style.translucent(colour, 0.22), "showlegend": True}
    curve = {"yaxis": "y", "line": {"color": style.translucent(style.GREY, 0.6), "width": 4}}
    traces = [
        line(data.X[:, :, k].mean(axis=0), name="Its mean value", **named, **curve),
        line(found.lower[:, k]),
        line(found.upper[:, k], name=f"{found.level:.0%} band", **band),
        line(found.coef[:, k], name="β", line={"color": colour, "width": 2.2}, **named),
    ]
    if data.truth is not None:
        true = {"color": colour, "width": 1.3, "dash": "dot", "shape": "hvh"}
        traces.append(line(np.asarray(data.truth[:, k]), name="True β", line=true, **named))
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

"""Held-out predictions against what then happened."""

from fusedapp.analysis.checks.deviance import Calibration
from fusedapp.plots import style
from fusedapp.plots.style import Figure


def calibration_figure(name: str, bins: Calibration, are_chances: bool) -> Figure:
    ends = [0.0, 1.05 * float(max(bins.predicted.max(), bins.observed.max()))]
    if not are_chances:
        ends[0] = 0.95 * float(min(bins.predicted.min(), bins.observed.min()))
    points = {
        "x": style.rounded(bins.predicted),
        "y": style.rounded(bins.observed),
        "text": bins.size.tolist(),
        "mode": "markers",
        "marker": {"size": 9, "color": style.ESTIMATOR_COLOURS.get(name, style.GREY)},
        "hovertemplate": "predicted %{x:.3g}, observed %{y:.3g}, of %{text}<extra></extra>",
    }
    what, ticks = ("share of events", "~%") if are_chances else ("mean count", "")
    return style.figure(
        [style.guide(ends, ends, dash="dot"), points],
        height=280,
        title={"text": "Calibration"},
        showlegend=False,
        xaxis=style.axis(f"Predicted {what}", tickformat=ticks, zeroline=False),
        yaxis=style.axis("Observed", tickformat=ticks, zeroline=False),
    )

"""Colours and layout shared by every figure."""

import html
from pathlib import Path
from typing import Any

from fusedapp.arrays import Floats

Figure = dict[str, Any]

# After Okabe and Ito: apart for colour-blind readers, and legible on white and on near-black.
BLUE, ORANGE, GREEN, PINK, SKY, RED = (
    "#1F7FC4",
    "#E08A00",
    "#009E73",
    "#CC79A7",
    "#56B4E9",
    "#D55E00",
)
GREY = "#8A8F98"
SHADE = "rgba(138,143,152,0.16)"
VARIABLE_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED)
ESTIMATOR_COLOURS = {
    "fused_ls": SKY,
    "adaptive_ls": BLUE,
    "fused_quantile": ORANGE,
    "adaptive_quantile": RED,
    "fused_poisson": SKY,
    "adaptive_poisson": BLUE,
    "fused_logistic": SKY,
    "adaptive_logistic": BLUE,
    "evidence": GREEN,
    "detect": GREEN,
    "detect_v1": PINK,
}
# The middle is see-through, so that zero is the page's own colour in either theme.
DIVERGING = [[0, BLUE], [0.5, "rgba(138,143,152,0.12)"], [1, RED]]
# All that a chart with sliders needs.
SCRIPTS = ("profiles.js", "answer.js", "draw.js", "sketch.js", "sliders.js")
STYLES = ("draw.css", "sliders.css")


def browser_code(*names: str) -> str:
    """The scripts or styles that draw these figures."""
    return "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in names)


def variable_colour(k: int) -> str:
    return VARIABLE_COLOURS[k % len(VARIABLE_COLOURS)]


def translucent(colour: str, alpha: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{alpha})"


def text(words: str) -> str:
    """Users' words as Plotly must be given them: it reads tags, %{…} templates and $…$ maths."""
    return html.escape(words, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def rounded(values: Floats) -> list[Any]:
    """Nested lists, to seven digits, which halves what is sent to the browser."""
    if values.ndim > 1:
        return [rounded(row) for row in values]
    return [float(f"{value:.7g}") for value in values.tolist()]


def guide(x: list[Any], y: list[Any], **line: Any) -> dict[str, Any]:
    """A line in the colour of the page's text."""
    return {"x": x, "y": y, "mode": "lines", "line": {"width": 1} | line, "hoverinfo": "skip"}


def axis(title: str, **settings: Any) -> dict[str, Any]:
    return {"title": {"text": text(title)}, "automargin": True, **settings}


def log_axis(title: str, **settings: Any) -> dict[str, Any]:
    return axis(title, **{"type": "log", "dtick": 1, "tickformat": "~g"} | settings)


def group_axis(
    title: str, ticks: tuple[str, ...], most: int = 12, **settings: Any
) -> dict[str, Any]:
    """An axis on which group j is centred at j."""
    step = -(-len(ticks) // most)
    # On a long axis, a label at the very end would be cut by the figure's edge.
    shown = range(0, len(ticks) - len(ticks) // 25, step)
    return axis(
        title,
        tickvals=list(shown),
        ticktext=[text(ticks[j]) for j in shown],
        range=[-0.5, len(ticks) - 0.5],
        zeroline=False,
        showgrid=False,
        **settings,
    )


def figure(traces: list[dict[str, Any]], height: int = 320, **layout: Any) -> Figure:
    defaults = {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 36, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    return {"data": traces, "layout": defaults | layout}

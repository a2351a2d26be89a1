"""Step profiles, in the compact form that profiles.js lays out in the browser."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fusedapp.analysis.changes.windows import Window
from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit, change_points
from fusedapp.names import count
from fusedapp.plots import style
from fusedapp.plots.style import Figure
from fusedapp.words import amounts, findings

Panel = dict[str, Any]

_UNPROVED = f"<b><span style='color:{style.RED}'>⚠ not proved optimal</span></b>"


def steps(coef: Floats, scales: Floats | float = 1.0) -> dict[str, Any]:
    """The segments' starts are exact. Their values are rounded, but only for drawing."""
    starts = [0, *change_points(coef)]
    return {"starts": starts, "values": style.rounded(coef[starts] * scales)}


def panel(title: str, fit: Fit, scales: Floats | float = 1.0) -> Panel:
    drawn = steps(fit.coef, scales)
    note = count(len(drawn["starts"]), "segment") if fit.certified else _UNPROVED
    return {"title": title, "note": note, **drawn}


def panels(fits: Mapping[str, Fit], scales: Floats | float = 1.0) -> list[Panel]:
    """Each with its λ."""
    drawn = [panel(TITLE_OF[name], fit, scales) for name, fit in fits.items()]
    for each, fit in zip(drawn, fits.values(), strict=True):
        if fit.certified:  # or the warning would not fit
            each["note"] = f"λ {lam_text(fit.lam)} · {each['note']}"
    return drawn


def lam_text(value: float) -> str:
    return f"{float(f'{value:.4g}'):.0f}" if 999.5 <= value < 1e7 else f"{value:.3g}"


def weights_panel(fit: Fit) -> Panel:
    note = "the price of a change at each boundary"
    return {"title": "Weights", "note": note, "weights": style.rounded(fit.weights)}


def chances_panel(probability: Floats, windows: Sequence[Window], note: str = "") -> Panel:
    return {
        "title": "Probability of a change",
        "note": note,
        "chances": probability.round(4).tolist(),
        "windows": [[w.first, w.last, findings.chance(w.probability)] for w in windows],
    }


def group_labels(data: Dataset) -> dict[str, Any]:
    return {
        "groups": [style.text(group) for group in data.groups],
        "ticks": [style.text(tick) for tick in data.ticks],
        "axis": style.text(data.group_axis),
    }


def profile_figure(
    data: Dataset,
    drawn: list[Panel],
    scales: Floats | float = 1.0,
    ghosts: Sequence[Floats] | None = None,
    columns: int = 2,
    height: int | None = None,
    shared_axis: bool = False,
) -> Figure:
    """`scales` are what the panels were multiplied by. With no `height`, they fill the screen."""
    colours = len(style.VARIABLE_COLOURS)
    variables = [
        {
            "name": style.text(name),
            "colour": style.variable_colour(k),
            "faint": style.translucent(style.variable_colour(k), 0.25),
            "dash": "dash" if k // colours % 2 else None,
        }
        for k, name in enumerate(data.variables)
    ]
    ratio = amounts.ratio_name(data)
    unit = "unit" if np.all(scales == 1.0) else "standard deviation"
    spec = {
        **group_labels(data),
        "unit": f"{f'Log {ratio}' if ratio else 'β'} per {unit}",
        "variables": variables,
        "shade": style.SHADE,
        "truth": None if data.truth is None else steps(data.truth, scales),
        "ghosts": [steps(coef, scales) for coef in ghosts] if ghosts else None,
        "columns": columns,
        "height": height,
        "sharedAxis": shared_axis,
    }
    return {"spec": spec, "panels": drawn}

"""Step profiles, in the compact form that profiles.js lays out in the browser."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.data.dataset import Dataset
from fusedapp.losses import RESPONSE_KINDS, loss_named
from fusedapp.model.estimator import TITLE_OF
from fusedapp.model.fit import Fit, change_points
from fusedapp.names import count
from fusedapp.plots import style
from fusedapp.plots.style import Figure

Panel = dict[str, Any]


def steps(coef: Floats, scales: Floats | float = 1.0) -> dict[str, Any]:
    """The segments' starts are exact. Their values are rounded, but only for drawing."""
    starts = [0, *change_points(coef)]
    return {"starts": starts, "values": style.rounded(coef[starts] * scales)}


def panel(title: str, fit: Fit, scales: Floats | float = 1.0) -> Panel:
    drawn = steps(fit.coef, scales)
    note = count(len(drawn["starts"]), "segment")
    if not fit.certified:
        note += f" · <b><span style='color:{style.RED}'>⚠ not proved optimal</span></b>"
    return {"title": title, "note": note, **drawn}


def panels(fits: Mapping[str, Fit], scales: Floats | float = 1.0) -> list[Panel]:
    """Each with its λ."""
    return [
        drawn | {"note": f"λ {lam_text(fit.lam)} · {drawn['note']}"}
        for name, fit in fits.items()
        for drawn in [panel(TITLE_OF[name], fit, scales)]
    ]


def lam_text(value: float) -> str:
    return f"{value:.3g}" if value < 1e3 else f"{value:.4g}"


def weights_panel(fit: Fit) -> Panel:
    note = "the price of a change at each boundary"
    return {"title": "Weights", "note": note, "weights": style.rounded(fit.weights)}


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
    ratio = loss_named(RESPONSE_KINDS[data.response_kind][0]).ratio
    unit = "unit" if np.all(scales == 1.0) else "standard deviation"
    spec = {
        "groups": [style.text(group) for group in data.groups],
        "ticks": [style.text(tick) for tick in data.ticks],
        "axis": style.text(data.group_axis),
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

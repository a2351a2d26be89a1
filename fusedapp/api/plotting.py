"""Results as Plotly figures."""

import plotly.graph_objects as go

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model.fit import Fit
from fusedapp.model.path import Path
from fusedapp.plots import results


def plot(result: Fit | Path | Evidence, data: Dataset | None = None) -> go.Figure:
    """A panel for each variable: a Fit's steps, a Path's β along λ, or the evidence's bands.

    The labels are those of `data`, or else X's column names, or else the groups' numbers.
    """
    if isinstance(result, Fit):
        figure = results.of_fit(result._labels(data), result)
    elif isinstance(result, Evidence):
        figure = results.of_evidence(result._labels(data), result)
    elif not isinstance(result, Path):
        raise InputError(
            f"plot takes the result of fit, detect, path or evidence, not {type(result).__name__}."
        )
    elif len(set(result.lams[result.lams > 0])) < 2:
        raise InputError("This path has fewer than two λ above 0. Plot one of its fits instead.")
    else:
        figure = results.of_path(result.fits[0]._labels(data), result)
    return go.Figure(figure).update_layout(template="plotly_white")

"""Results as Plotly figures."""

import plotly.graph_objects as go

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.api.options import known_options
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError
from fusedapp.model.fit import Fit
from fusedapp.model.path import Path
from fusedapp.plots import results


@known_options()
def plot(result: Fit | Path | Evidence, data: Dataset | None = None) -> go.Figure:
    """Draw a result, with a panel for each variable.

    Parameters
    ----------
    result : Fit, Path or Evidence
        A Fit gives its steps, and a Path its β along λ. An Evidence gives its bands, their running
        sum and the probability of a change, under the headline's first sentence.
    data : Dataset, optional
        For its labels. Without it they are X's column names, or else the groups' numbers.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it. Elsewhere call its `show` or `write_html`.

    Examples
    --------
    >>> import fusedapp
    >>> data = fusedapp.simulate(n=200, g=12, p=1, errors="normal", seed=4)  # a change at 9
    >>> figure = fusedapp.plot(fusedapp.fit(data, lam=0.5), data)
    >>> figure.layout.title.text
    'Synthetic data. Fused least squares, λ = 0.5: 1 change, at 9'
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

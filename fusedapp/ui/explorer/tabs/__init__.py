"""The tabs under the profiles. Only the open one is computed."""

from collections.abc import Callable

from fusedapp.ui.explorer.tabs import (
    data,
    export,
    fit,
    path,
    prediction,
    segments,
    stability,
    tuning,
    what_if,
)
from fusedapp.ui.explorer.view import View

# The names are part of links.
TABS: dict[str, tuple[str, Callable[[View], None]]] = {
    "segments": ("Segments", segments.show),
    "fit": ("Fit", fit.show),
    "path": ("λ path", path.show),
    "tuning": ("Choose λ", tuning.show),
    "stability": ("Stability", stability.show),
    "prediction": ("Does it predict?", prediction.show),
    "what_if": ("What if?", what_if.show),
    "data": ("Data", data.show),
    "export": ("Export", export.show),
}

"""Where does the effect of ordered predictors change? Fused group estimators.

Make a Dataset with `read`, `from_frame`, `air_quality` or `simulate`. Then `evidence` says which
groups matter and how surely, `doubts` what might overturn that, `fit` gives one estimator's
segments, `validate` asks whether they predict, and `plot` draws a result. The names in `__all__`
are the public interface, and every submodule is private.

Examples
--------
>>> import fusedapp
>>> data = fusedapp.simulate()  # or fusedapp.read("load.csv", x="temp", y="load")
>>> fusedapp.evidence(data)
<Evidence at tau=0.5; some change 1.00; at 15 (1.00)>
>>> fusedapp.fit(data, "quantile", lam="tuned", adaptive=True).change_points
[15]
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fusedapp.analysis.changes.evidence import Evidence
from fusedapp.analysis.doubts.doubt import Doubt
from fusedapp.api.checking import across_quantiles, stability, tune, validate
from fusedapp.api.fitting import detect, evidence, fit, path
from fusedapp.data.dataset import Dataset
from fusedapp.errors import InputError, ReliabilityWarning, SolverError, UncertifiedWarning
from fusedapp.model.fit import Fit
from fusedapp.model.path import Path

if TYPE_CHECKING:
    from fusedapp.api.curves import effect_curve
    from fusedapp.api.doubting import doubts
    from fusedapp.api.frames import from_frame
    from fusedapp.api.loading import air_quality, read, simulate
    from fusedapp.api.plotting import plot
    from fusedapp.api.predicting import predict
    from fusedapp.api.regressor import FusedGroupRegressor

__version__ = "1.1.0"

__all__ = [
    "Dataset",
    "Doubt",
    "Evidence",
    "Fit",
    "FusedGroupRegressor",
    "InputError",
    "Path",
    "ReliabilityWarning",
    "SolverError",
    "UncertifiedWarning",
    "across_quantiles",
    "air_quality",
    "detect",
    "doubts",
    "effect_curve",
    "evidence",
    "fit",
    "from_frame",
    "path",
    "plot",
    "predict",
    "read",
    "simulate",
    "stability",
    "tune",
    "validate",
]

# These need pandas, Plotly or scikit-learn, so they load when first used.
_LAZY = {
    "FusedGroupRegressor": "api.regressor",
    "air_quality": "api.loading",
    "doubts": "api.doubting",
    "effect_curve": "api.curves",
    "from_frame": "api.frames",
    "plot": "api.plotting",
    "predict": "api.predicting",
    "read": "api.loading",
    "simulate": "api.loading",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'fusedapp' has no attribute {name!r}")
    return getattr(import_module(f"fusedapp.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__

"""Where does the effect of ordered predictors change? Fused group estimators.

The names in `__all__` are the public interface. Every submodule is private.
"""

from fusedapp.api import fit, path
from fusedapp.errors import InputError, SolverError, UncertifiedWarning
from fusedapp.model.fit import Fit, Segment
from fusedapp.model.path import Path

__version__ = "1.0.0"

__all__ = [
    "Fit",
    "InputError",
    "Path",
    "Segment",
    "SolverError",
    "UncertifiedWarning",
    "fit",
    "path",
]

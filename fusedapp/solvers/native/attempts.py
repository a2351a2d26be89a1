"""Run the interior-point method, and again with other settings where it falls short."""

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.errors import SolverError
from fusedapp.solvers.native import compiler
from fusedapp.solvers.standard_form import SQUARED, RawSolution, StandardForm
from fusedapp.stopping import give_way, halt_flag

_GOOD_ENOUGH = 1e-9
# A soft cap on the weights suits nearly collinear columns, and a hard one wild outliers.
_SOFT, _HARD = 1e-4, 1e-8


def solve(form: StandardForm) -> RawSolution:
    minimise, halt = compiler.compiled(), halt_flag()
    theta, u, v, error, _ = minimise(form, True, _SOFT, halt)
    for softening in (_HARD,) if form.tau == SQUARED else (_HARD, _SOFT):
        if error <= _GOOD_ENOUGH:
            break
        boost = _interpolation_boost(form, u)
        again = minimise(form._replace(costs=form.costs * boost), False, softening, halt)
        if again[3] < error:
            theta, u, v, error = again[0], again[1] / boost, again[2], again[3]
    give_way()
    if not np.isfinite(error):
        raise SolverError("The native solver broke down on these data. Try solver='auto'.")
    return RawSolution(theta, u, v)


def _interpolation_boost(form: StandardForm, u: Floats) -> float:
    """A factor on the costs that leaves the optimum alone and makes it easier to reach.

    A quantile fit through every point stays optimal as the costs grow, and u with them, until
    u meets its box. At tiny costs the normal equations are too ill-conditioned to finish.
    """
    if form.tau == SQUARED or not u.any():
        return 1.0
    return max(1.0, 0.1 * min(form.tau, 1 - form.tau) / np.abs(u).max())

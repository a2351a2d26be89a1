"""Run the interior-point method, and again with other settings where it falls short."""

import time
from typing import Any

import numpy as np

from fusedapp.arrays import Floats
from fusedapp.errors import SolverError
from fusedapp.solvers.native import compiler, iteration
from fusedapp.solvers.standard_form import SQUARED, RawSolution, StandardForm
from fusedapp.stopping import give_way, halt_flag

_GOOD_ENOUGH = 1e-9
# A soft cap on the weights suits nearly collinear columns, and a hard one wild outliers.
_SOFT, _HARD = 1e-4, 1e-8
# Until the machine code is there, a script's first few small fits are interpreted. That is
# quicker than importing cvxpy.
_INTERPRETED_UP_TO = 30_000  # entries of the design
_interpreter_seconds = 0.6


def needs_a_stand_in(size: int) -> bool:
    """For a design with this many entries. The first call starts any compiling."""
    return compiler.is_far_off() and not _may_interpret(size)


def _may_interpret(size: int) -> bool:
    return size <= _INTERPRETED_UP_TO and _interpreter_seconds > 0 and not compiler.is_serving()


def solve(form: StandardForm) -> RawSolution:
    interpret = compiler.is_far_off() and _may_interpret(form.columns.size)
    minimise, halt = _interpreted if interpret else compiler.compiled(), halt_flag()
    theta, u, v, error, _ = minimise(form, True, _SOFT, halt)
    for bold, softening in ((False, _HARD), (False, _SOFT))[: 1 + (form.tau != SQUARED)]:
        if error <= _GOOD_ENOUGH:
            break
        boost = _interpolation_boost(form, u)
        again = minimise(form._replace(costs=form.costs * boost), bold, softening, halt)
        if again[3] < error:
            theta, u, v, error = again[0], again[1] / boost, again[2], again[3]
    give_way()
    if not np.isfinite(error):
        raise SolverError("The native solver broke down on these data. Try solver='auto'.")
    return RawSolution(theta, u, v)


def _interpreted(*arguments: Any) -> Any:
    global _interpreter_seconds
    started = time.perf_counter()
    try:
        return iteration.minimise(*arguments)
    except (ArithmeticError, ValueError):  # where machine code would go on with a NaN
        return compiler.compiled()(*arguments)
    finally:
        _interpreter_seconds -= time.perf_counter() - started


def _interpolation_boost(form: StandardForm, u: Floats) -> float:
    """A factor on the costs that leaves the optimum alone and makes it easier to reach.

    A quantile fit through every point stays optimal as the costs grow, and u with them, until
    u meets its box. At tiny costs the normal equations are too ill-conditioned to finish.
    """
    if form.tau == SQUARED or not u.any():
        return 1.0
    return max(1.0, 0.1 * min(form.tau, 1 - form.tau) / np.abs(u).max())

"""The interior-point method's machine code."""

from typing import TYPE_CHECKING

import numpy as np

from fusedapp.errors import SolverError
from fusedapp.machine_code import Function, MachineCode
from fusedapp.solvers import standard_form
from fusedapp.solvers.native import direction, iteration, newton, state

if TYPE_CHECKING:
    from fusedapp.jit import Unit


def _unit() -> "Unit":
    from fusedapp.jit import Unit
    from fusedapp.solvers.native import bindings

    vector, matrix = np.empty(0), np.empty((0, 0))
    form = standard_form.StandardForm(
        columns=matrix,
        gram=matrix,
        y=vector,
        tau=0.5,
        direct=0,
        mixed=matrix,
        starts=np.empty(0, np.int64),
        powers=vector,
        costs=vector,
    )
    # Only the loop's own sums may be reordered; elsewhere the order guards against cancelling.
    fastmath = {module: {"contract"} for module in (state, newton, direction)}
    return Unit(
        iteration.minimise,
        example=(form, True, 1.0, np.zeros(1, dtype=bool)),
        fastmath=fastmath | {iteration: {"contract", "reassoc"}},
        allocating=(state.new_point, newton.new_system),
        also_reads=(standard_form, bindings),
    )


SOLVER = MachineCode("solver", _unit, "cvxpy does the fits instead, far more slowly.")


def compiled() -> Function:
    minimise = SOLVER.get()
    if minimise is None:
        raise SolverError("The native solver cannot be compiled here. Use solver='auto'.")
    return minimise

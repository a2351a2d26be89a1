"""The native solver: a primal-dual interior-point method, compiled by Numba."""

from fusedapp.solvers.native.attempts import solve
from fusedapp.solvers.native.compiler import SOLVER, compiled

__all__ = ["SOLVER", "compiled", "solve"]


def is_preparing() -> bool:
    return not SOLVER.is_settled


is_compiling = is_preparing

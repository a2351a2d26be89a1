"""The native solver: a primal-dual interior-point method, compiled by Numba."""

from fusedapp.solvers.native.attempts import solve
from fusedapp.solvers.native.compiler import SOLVER, compiled

__all__ = ["SOLVER", "compiled", "solve"]

"""The native solver: a primal-dual interior-point method, compiled by Numba."""

from fusedapp.solvers.native.attempts import needs_a_stand_in, solve
from fusedapp.solvers.native.compiler import (
    compile_in_background,
    compiled,
    is_compiling,
    is_preparing,
)

__all__ = [
    "compile_in_background",
    "compiled",
    "is_compiling",
    "is_preparing",
    "needs_a_stand_in",
    "solve",
]

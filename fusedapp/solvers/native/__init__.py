"""The native solver: a primal-dual interior-point method, compiled by Numba."""

from fusedapp.solvers.native.compiler import (
    compile_in_background,
    compiled,
    is_compiling,
    is_far_off,
    is_preparing,
    solve,
)

__all__ = [
    "compile_in_background",
    "compiled",
    "is_compiling",
    "is_far_off",
    "is_preparing",
    "solve",
]

"""Tell Numba to compile `linalg` to direct calls of SciPy's BLAS and LAPACK.

Numba's own `@` has no rank-k update, which halves the work, and it allocates on every call.
The routines are linked by name and not by address, so that the machine code can be cached.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic, overload

from fusedapp.jit import part_options
from fusedapp.solvers.native import linalg

_UPPER, _TRANSPOSED, _PLAIN = (np.uint8(ord(letter)) for letter in "UTN")


def _routine(library: str, name: str) -> Any:
    """A Fortran routine that takes one tuple of arguments, each passed by reference.

    It returns the integer that it leaves in the last, which for LAPACK is the status.
    """
    symbol = f"fusedapp_{name}"
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    binding.add_symbol(symbol, address)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointers = []
        for kind, value in zip(
            signature.args[0], cgutils.unpack_tuple(builder, values[0]), strict=True
        ):
            if isinstance(kind, types.Array):
                pointer = context.make_array(kind)(context, builder, value).data
            else:
                if types.unliteral(kind) == types.intp:
                    value = context.cast(builder, value, kind, types.int32)
                pointer = cgutils.alloca_once_value(builder, value)
            pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
        builder.call(cgutils.get_or_insert_function(builder.module, shape, symbol), pointers)
        return builder.load(builder.bitcast(pointers[-1], cgutils.int32_t.as_pointer()))

    def call(_context: Any, arguments: Any) -> Any:
        return types.int32(arguments), generate

    return intrinsic(call)


_dsyrk, _dgemm = _routine("blas", "dsyrk"), _routine("blas", "dgemm")
_dgemv, _dtrsv = _routine("blas", "dgemv"), _routine("blas", "dtrsv")
_dpotrf = _routine("lapack", "dpotrf")


def _compiles(function: Callable[..., Any]) -> Callable[[Callable[..., Any]], Any]:
    options: Any = part_options()
    return lambda twin: overload(function, strict=False, jit_options=options)(lambda *_types: twin)


@_compiles(linalg.add_gram)
def _add_gram(rows: Any, out: Any) -> None:
    m, n = rows.shape
    if m > 64:
        _dsyrk((_UPPER, _TRANSPOSED, m, n, 1.0, rows, n, 1.0, out, m))
        return
    # OpenBLAS has quicker kernels for small products, though none for a small rank-k update.
    for j in range(0, m, 8):
        k = min(8, m - j)
        _dgemm((_TRANSPOSED, _PLAIN, j + k, k, n, 1.0, rows, n, rows[j], n, 1.0, out[j], m))


@_compiles(linalg.cholesky)
def _cholesky(matrix: Any) -> bool:
    m = len(matrix)
    return _dpotrf((_UPPER, m, matrix, m, 0)) == 0


@_compiles(linalg.cholesky_solve)
def _cholesky_solve(factor: Any, vector: Any) -> None:
    m = len(vector)
    _dtrsv((_UPPER, _TRANSPOSED, _PLAIN, m, factor, m, vector, 1))
    _dtrsv((_UPPER, _PLAIN, _PLAIN, m, factor, m, vector, 1))


@_compiles(linalg.multiply)
def _multiply(matrix: Any, vector: Any, out: Any) -> None:
    m, n = matrix.shape
    _dgemv((_TRANSPOSED, n, m, 1.0, matrix, n, vector, 1, 0.0, out, 1))


@_compiles(linalg.multiply_transposed)
def _multiply_transposed(matrix: Any, vector: Any, out: Any) -> None:
    m, n = matrix.shape
    _dgemv((_PLAIN, n, m, 1.0, matrix, n, vector, 1, 0.0, out, 1))

"""The dense linear algebra of one iteration. `bindings` holds the compiled twins.

Matrices are row-major and symmetric ones keep their lower triangle, which Fortran sees as the
upper triangle of the transpose.
"""

from scipy.linalg import blas, lapack

from fusedapp.arrays import Floats


def add_gram(rows: Floats, out: Floats) -> None:
    """out += rows @ rows.T"""
    blas.dsyrk(1.0, rows.T, beta=1.0, c=out.T, trans=1, overwrite_c=1)


def cholesky(matrix: Floats) -> bool:
    """Factor in place. False if the matrix is not positive definite."""
    return lapack.dpotrf(matrix.T, overwrite_a=1, clean=0)[1] == 0


def cholesky_solve(factor: Floats, vector: Floats) -> None:
    """Solve in place."""
    vector[:] = lapack.dpotrs(factor.T, vector)[0]


def multiply(matrix: Floats, vector: Floats, out: Floats) -> None:
    """out = matrix @ vector"""
    out[:] = matrix @ vector


def multiply_transposed(matrix: Floats, vector: Floats, out: Floats) -> None:
    """out = vector @ matrix"""
    out[:] = vector @ matrix

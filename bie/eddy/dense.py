"""The dense solver, and its size limit."""

from collections.abc import Callable

import numpy as np
from scipy.linalg import lapack, lu_solve

from fluxnumerics.deadline import require_time
from fluxnumerics.errors import SolveError, TooLarge
from fluxnumerics.memory import require_memory
from fluxnumerics.unknowns import require_unknowns
from problem.schema import Array

MAX_UNKNOWNS = 15_000  # the matrix then takes 3.6 GB


def require_size(unknowns: int) -> int:
    if unknowns > MAX_UNKNOWNS:
        raise TooLarge(f"{unknowns:,} complex unknowns are needed; the dense limit is {MAX_UNKNOWNS:,}")
    require_unknowns(unknowns)
    require_memory(16 * unknowns**2)
    return unknowns


def factorize(matrix: Array, is_transposed: bool = False) -> Callable[[Array], Array]:
    """Factor in place, scaled to a unit diagonal. The result solves for one right-hand side, or one per column."""
    require_time()
    scale = 1 / np.sqrt(np.where(matrix.diagonal() != 0, abs(matrix.diagonal()), 1))
    matrix *= scale
    matrix *= scale[:, None]
    *factors, zero_pivot = lapack.get_lapack_funcs("getrf", [matrix])(matrix.T, overwrite_a=True)
    if zero_pivot:
        raise SolveError("the integral equation is singular to working precision")

    def solve(right: Array) -> Array:
        # The factors are those of `matrix.T`, which LAPACK can overwrite without a copy.
        scaled = lu_solve(factors, (scale * right.T).T, trans=int(not is_transposed), check_finite=False)
        return (scale * scaled.T).T

    return solve

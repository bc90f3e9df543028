"""Solving for the potential in 3D, where a direct factorisation would cost ten times the time and memory.

A problem of low order is factored, and conjugate gradients supply the rest. The count of iterations
depends on the elements' order alone: not on the permeabilities, nor on how far a grid is stretched.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from fem.space import Space, invert
from fluxnumerics.deadline import require_time
from fluxnumerics.sparse import factorize
from problem.schema import Array

Operator = Callable[[Array], Array]
MAX_ITERATIONS = 400
FLAT = 0.03  # six times a cell's volume over the cube of its length; an even cell has 0.7
DIRECT_LIMIT = 3_000  # unknowns; below it a factorisation is as quick
MAPPED_DIRECT_LIMIT = 40_000  # the same on a few cells of high order, whose factors are dense and quick


class IterativeSolver:
    """For a stiffness matrix on the `free` unknowns of a space. If the iteration stalls, it factors after all."""

    def __init__(self, space: Space, matrix: sparse.csr_array, free: Array) -> None:
        direct_limit = MAPPED_DIRECT_LIMIT if space.mapping else DIRECT_LIMIT
        self.iterating = space.mesh.dimension == 3 and free.sum() > direct_limit
        kinds = space.kinds
        self.order = np.flatnonzero(free)[np.argsort(kinds[free], kind="stable")]
        self.matrix = matrix[self.order][:, self.order]
        vertices = self.order[kinds[self.order] == 0]
        self._precondition: Operator
        if self.iterating and space.mesh.lines:
            sweeps = _BlockSweeps(self.matrix, np.searchsorted(kinds[self.order], np.arange(9)))
            self._prolong = sparse.eye_array(len(self.order), len(vertices), format="csr")
            self._coarse, self._precondition = sweeps.blocks[0], sweeps
        elif self.iterating:
            lower = space.lower_order(1 if space.order == 2 else 2)
            self._prolong = lower[self.order][:, abs(lower[~free]).sum(axis=0) == 0]
            self._coarse = factorize(self._prolong.T @ self.matrix @ self._prolong)
            diagonal = self.matrix.diagonal()
            flat = np.flatnonzero(np.isin(self.order, space.dofs[_flat_cells(space)]))
            across = factorize(self.matrix[flat][:, flat])

            def precondition(residual: Array) -> Array:
                smoothed = residual / diagonal
                smoothed[flat] = across(residual[flat])
                return smoothed + self._lowest_order(residual)

            self._precondition = precondition

    def solve(self, load: Array, reduction: float, enough: float = 0.0) -> tuple[Array, float]:
        """The solution, and the energy norm of the error that was allowed.

        That is `enough`, or `reduction` times the error of the lowest-order solution if this is larger.
        """
        solution, right = np.zeros(len(load)), load[self.order]
        if self.iterating:
            start = self._lowest_order(right)
            rest, enough = _conjugate_gradients(
                self.matrix, self._precondition, right - self.matrix @ start, reduction, enough
            )
            if rest is not None:
                solution[self.order] = start + rest
                return solution, enough
            self.iterating = False
        solution[self.order] = self._direct(right)
        return solution, 0.0

    @cached_property
    def _direct(self) -> Operator:
        return factorize(self.matrix)

    def _lowest_order(self, residual: Array) -> Array:
        return self._prolong @ self._coarse(self._prolong.T @ residual)


def _flat_cells(space: Space) -> Array:
    """Those in and around a crack, and a plate's far ones. Their unknowns must be relaxed together."""
    if not (space.mesh.opened or space.mapping):
        return np.zeros(0, dtype=int)
    spans = space.spans(np.arange(len(space.mesh.cells)))
    return np.flatnonzero(abs(invert(spans)[0]) < FLAT * np.linalg.norm(spans, axis=2).max(axis=1) ** 3)


class _BlockSweeps:
    """Symmetric Gauss-Seidel over the kinds of function on a grid, the vertices' in the middle.

    Functions of one kind couple only within a plane, a line or a cell, so their blocks factor with little fill.
    """

    def __init__(self, matrix: sparse.csr_array, starts: Array) -> None:
        self.spans = [slice(start, stop) for start, stop in pairwise(starts) if stop > start]
        self.blocks = [factorize(matrix[span, span], little_fill=span.start > 0) for span in self.spans]
        self.later = [matrix[span, span.stop :] for span in self.spans]
        self.earlier = [matrix[span, : span.start] for span in self.spans]

    def __call__(self, residual: Array) -> Array:
        remaining, result = residual.copy(), np.empty_like(residual)
        steps = list(zip(self.spans, self.blocks, self.earlier, self.later, strict=True))
        for span, solve, _, later in reversed(steps):
            remaining[span] -= later @ result[span.stop :]
            result[span] = solve(remaining[span])
        for span, solve, earlier, _ in steps[1:]:
            result[span] = solve(remaining[span] - earlier @ result[: span.start])
        return result


def _conjugate_gradients(
    matrix: sparse.csr_array, precondition: Operator, residual: Array, reduction: float, enough: float
) -> tuple[Array | None, float]:
    """SciPy's stops on the plain norm of the residual, which means nothing on cells of such different sizes."""
    solution, direction = np.zeros_like(residual), precondition(residual)
    energy = float(residual @ direction)
    enough = max(enough, reduction * np.sqrt(abs(energy)))
    for _ in range(MAX_ITERATIONS):
        require_time()
        if energy <= enough**2:
            return solution, enough
        pushed = matrix @ direction
        length = energy / (direction @ pushed)
        solution += length * direction
        residual -= length * pushed
        gradient, before = precondition(residual), energy
        energy = float(residual @ gradient)
        direction = gradient + energy / before * direction
    return None, enough

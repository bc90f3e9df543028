"""A scalar finite-element space on a scene's mesh.

scikit-fem supplies the elements, the quadrature and the numbering. Its assembler loops over pairs of basis
functions in Python, which is too slow at high order, so matrices are formed here by one product per batch.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import skfem
from scipy import sparse
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature

from fem.elements import ElementLagrange, ElementTrunk
from fem.rules import gauss_rule
from fluxnumerics.deadline import require_time
from fluxnumerics.errors import SolveError
from meshes.mapped import MappedMesh
from meshes.mesh import Mesh, barycentric
from problem.schema import Array

BATCH = 2_000_000  # numbers in the largest array of one batch of cells


@dataclass(frozen=True, eq=False)
class Quadrature:
    """A rule on chosen cells: positions (e, q, d), weights (e, q), and inverse Jacobians (e, q or 1, d, d)."""

    space: "Space"
    cells: Array
    positions: Array
    weights: Array
    inverse: Array
    slopes: Array  # of the reference functions, (n, q, d)

    def subset(self, keep: Array) -> "Quadrature":
        return Quadrature(
            self.space, self.cells[keep], self.positions[keep], self.weights[keep], self.inverse[keep], self.slopes
        )

    def gradient(self, u: Array) -> Array:
        """Shape (e, q, d)."""
        local = u[self.space.dofs[self.cells]] @ self.slopes.reshape(len(self.slopes), -1)
        return _turned(local.reshape(self.positions.shape), self.inverse)

    def load(self, vectors: Array) -> Array:
        """The integral of `vectors` times each function's gradient."""
        pulled = _turned(vectors * self.weights[..., None], self.inverse.swapaxes(2, 3))
        local = pulled.reshape(len(pulled), self.slopes[0].size) @ self.slopes.reshape(len(self.slopes), -1).T
        return np.bincount(self.space.dofs[self.cells].ravel(), local.ravel(), self.space.size)

    def stiffness(self, coefficient: Array) -> sparse.csr_array:
        """The matrix of grad v . coefficient grad u, for a number per cell or a symmetric matrix per point."""
        count, points, d = self.slopes.shape
        uniform = coefficient.ndim == 1 and self.inverse.shape[1] == 1 and not self.space.rings
        if uniform and len(self.cells):  # one weighted sum serves every cell, and shows the basis's own sparsity
            weighted = self.slopes * (self.weights[0] / self.weights[0].sum())[:, None]
            products = np.einsum("iqa,jqb->abij", weighted, self.slopes, optimize=True).reshape(1, d * d, -1)
            products[:, ~np.eye(d, dtype=bool).ravel() & bool(self.space.mesh.lines)] = 0
            products[abs(products) < 1e-14] = 0
        else:
            products = np.einsum("iqa,jqb->qabij", self.slopes, self.slopes, order="C").reshape(points, d * d, -1)
        row, column = np.nonzero(np.triu(products.any(axis=(0, 1)).reshape(count, count)))  # the rest is its transpose
        table = products[..., row * count + column].reshape(-1, len(row)) * np.where(row == column, 0.5, 1.0)
        total = sparse.csr_array((self.space.size,) * 2)
        for batch in _batches(len(self.cells), max(table.shape) // 2):
            inverse, weights = self.inverse[batch], self.weights[batch]
            middle = (
                inverse * coefficient[batch, None, None, None]
                if coefficient.ndim == 1
                else inverse @ coefficient[batch]
            )
            metric = (weights.sum(axis=1, keepdims=True) if uniform else weights)[..., None, None] * (
                middle @ inverse.swapaxes(2, 3)
            )
            dofs = self.space.dofs[self.cells[batch]]
            entries = metric.reshape(len(dofs), -1) @ table
            kept = self.space.kept[dofs]
            wanted = kept.take(row, axis=1) & kept.take(column, axis=1)
            where = dofs.take(row, axis=1)[wanted], dofs.take(column, axis=1)[wanted]
            total = total + sparse.csr_array((entries[wanted], where), shape=total.shape)
        return total + total.T


class Space:
    """`ElementTrunk` of this `order` on a tensor grid; isoparametric Lagrange elements on simplices.

    These are quadratic and follow the mesh's bends, unless a `mapping` of the mesh gives them their shape.
    With `rings` the first coordinate is a radius, and integrals are over the body of revolution.
    """

    def __init__(self, mesh: Mesh, order: int, rings: bool, mapping: MappedMesh | None = None) -> None:
        self.mesh, self.order, self.rings, self.mapping = mesh, order, rings, mapping
        self.element: ElementTrunk | ElementLagrange
        d = mesh.dimension
        if mesh.lines:
            self.element = ElementTrunk(d, order)
            cells = mesh.cells[:, self.element.refdom.p.T.astype(int) @ 2 ** np.arange(d)]
            kind = skfem.MeshQuad1 if d == 2 else skfem.MeshHex1
        else:
            self.element = ElementLagrange(d, order if mapping else 2)
            cells, kind = np.sort(mesh.cells, axis=1), skfem.MeshTri1 if d == 2 else skfem.MeshTet1
        self.topology = kind(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(cells.T))
        numbering = Dofs(self.topology, self.element)
        self.dofs, self.size = np.ascontiguousarray(numbering.element_dofs.T, dtype=np.int32), int(numbering.N)
        self.places = np.empty((self.size, d))  # each unknown's vertex, or the middle of its edge, face or cell
        self.places[self.dofs] = self._straight(np.arange(len(cells)), self.element.doflocs)
        self.kept = np.ones(self.size, dtype=bool)  # the others get no entries in any matrix
        self.nodes = self.places if mesh.lines else self._mapped_nodes(mapping) if mapping else self._bent_nodes()

    @cached_property
    def is_curved(self) -> Array:
        """For each cell."""
        return (self.nodes != self.places).any(axis=1)[self.dofs].any(axis=1)

    @cached_property
    def kinds(self) -> Array:
        """For each unknown: 0 at a vertex. Otherwise 1 on simplices; on a grid, one bit for each axis it spans."""
        kinds = (np.arange(self.size) >= len(self.mesh.points)).astype(int)
        if isinstance(self.element, ElementTrunk):
            kinds[self.dofs] = (self.element.factors > 1) @ 2 ** np.arange(self.mesh.dimension)
        return kinds

    def lower_order(self, order: int) -> sparse.csr_array:
        """On simplices: the coefficients of each Lagrange function of this order, in columns."""
        element = ElementLagrange(self.mesh.dimension, order)
        dofs = Dofs(self.topology, element).element_dofs.T
        cells, local = np.divmod(np.unique(self.dofs, return_index=True)[1], self.dofs.shape[1])
        values = element.tabulate(self.element.doflocs.T)[0].T[local]
        rows, columns = np.nonzero(abs(values) > 1e-12)
        return sparse.csr_array((values[rows, columns], (rows, dofs[cells[rows], columns])))

    @property
    def _edges(self) -> Array:
        return (self.topology.facets if self.mesh.dimension == 2 else self.topology.edges).T.astype(int)

    def tabulate(self, points: Array) -> tuple[Array, Array]:
        """The reference functions at points (q, d): values (n, q) and gradients (n, q, d)."""
        values, slopes = self.element.tabulate(points.T)
        return values, np.ascontiguousarray(slopes.swapaxes(1, 2))

    def quadrature(self, cells: Array, degree: int) -> Quadrature:
        """Exact to this degree on straight cells; at most 6 on tetrahedra, 19 on triangles, 2 order + 3 if mapped."""
        points, weights = self._rule(degree)
        values, slopes = self.tabulate(points)
        if self.is_curved[cells].any():
            nodes = self.nodes[self.dofs[cells]]
            positions, jacobian = values.T @ nodes, np.tensordot(nodes, slopes, axes=(1, 0)).swapaxes(1, 2)
        else:
            positions, jacobian = self._straight(cells, points), self.spans(cells).swapaxes(1, 2)[:, None]
        determinant, inverse = invert(jacobian)
        weights = abs(determinant) * weights * (2 * np.pi * positions[..., 0] if self.rings else 1)
        return Quadrature(self, cells, positions, weights, inverse, slopes)

    def quadratures(self, cells: Array, degree: int) -> Iterator[Quadrature]:
        """The same in batches, where the rule is not needed again."""
        for batch in _batches(len(cells), 9 * len(self._rule(degree)[1])):
            require_time()
            yield self.quadrature(cells[batch], degree)

    def origins(self, cells: Array) -> Array:
        return self.mesh.points[self.mesh.cells[cells].min(axis=1)]

    def spans(self, cells: Array) -> Array:
        """The straight cells' edges along their reference axes, as rows."""
        d = self.mesh.dimension
        ends = self.mesh.cells[cells][:, 2 ** np.arange(d)] if self.mesh.lines else self.topology.t.T[cells, 1:]
        return self.mesh.points[ends] - self.origins(cells)[:, None]

    def _straight(self, cells: Array, points: Array) -> Array:
        return self.origins(cells)[:, None] + points @ self.spans(cells)

    def _rule(self, degree: int) -> tuple[Array, Array]:
        """On mapped cells it is collapsed at the last vertices, which are the sharp ones."""
        if self.mapping:
            return gauss_rule(3, True, min(degree // 2 + 1, self.order + 2))
        return _rule(self.element.refdom, degree)

    def _mapped_nodes(self, mapping: MappedMesh) -> Array:
        moved = np.flatnonzero(mapping.is_curved | mapping.sharp[self.mesh.cells].any(axis=1))
        nodes, local = self.places.copy(), self.element.doflocs
        nodes[self.dofs[moved]] = mapping.places(barycentric(local), moved)
        return np.where(abs(nodes - self.places).max(axis=1, keepdims=True) > 1e-12, nodes, self.places)

    def _bent_nodes(self) -> Array:
        """Mid-edge nodes on the true surfaces; where that would fold a coarse cell, only part of the way."""
        bends = np.zeros_like(self.places)
        if not len(self.mesh.bends[0]):
            return self.places
        bends[len(self.mesh.points) :] = self.mesh.bend_of(self._edges)
        curved = np.flatnonzero(bends[self.dofs].any(axis=(1, 2)))
        slopes = self.tabulate(_rule(self.element.refdom, 4)[0])[1]
        straight = invert(self.spans(curved))[0][:, None]
        for _ in range(40):
            jacobian = np.tensordot((self.places + bends)[self.dofs[curved]], slopes, axes=(1, 0)).swapaxes(1, 2)
            folded = (invert(jacobian)[0] / straight).min(axis=1) < 0.05
            if not folded.any():
                return self.places + bends
            bends[np.unique(self.dofs[curved[folded]])] *= 0.75
        raise SolveError("meshing failed: curved cells fold over")


def invert(matrices: Array) -> tuple[Array, Array]:
    """Determinants and inverses of many 2 x 2 or 3 x 3 matrices; LAPACK is slow on ones so small."""
    if matrices.shape[-1] == 2:
        adjugate = matrices[..., ::-1, ::-1].swapaxes(-1, -2) * [[1, -1], [-1, 1]]
    else:
        adjugate = np.cross(matrices[..., [1, 2, 0], :], matrices[..., [2, 0, 1], :]).swapaxes(-1, -2)
    determinant = np.einsum("...a,...a->...", matrices[..., 0, :], adjugate[..., 0])
    return determinant, adjugate / np.where(determinant == 0, np.nan, determinant)[..., None, None]


def _turned(vectors: Array, matrices: Array) -> Array:
    """Row vectors (e, q, d) times matrices (e, q or 1, d, d)."""
    return vectors @ matrices[:, 0] if matrices.shape[1] == 1 else np.einsum("eqa,eqab->eqb", vectors, matrices)


def _rule(refdom: type, degree: int) -> tuple[Array, Array]:
    if refdom is skfem.refdom.RefTet:  # scikit-fem's rules from order 5 are exact to one degree less
        points, weights = get_quadrature(refdom, 2 if degree <= 2 else min(max(degree + 1, 5), 7))
    elif refdom is skfem.refdom.RefTri:
        points, weights = get_quadrature(refdom, min(max(degree, 4), 19))  # it has none above 19
    else:
        nodes, line = np.polynomial.legendre.leggauss(degree // 2 + 1)
        index = np.array(list(product(range(len(nodes)), repeat=refdom.dim()))).T  # type: ignore[attr-defined]
        points, weights = (nodes[index] + 1) / 2, (line[index] / 2).prod(axis=0)
    return points.T, weights


def _batches(count: int, numbers_each: int) -> Iterator[slice]:
    step = max(BATCH // max(numbers_each, 1), 1)
    return (slice(start, start + step) for start in range(0, count, step))

"""The interior of the bodies: a continuous potential on curved tetrahedra, whose shape has the same order."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree
from scipy.special import roots_jacobi

from bie.drive import Mode
from bie.lattice import Lattice
from bie.static.samples import Samples
from fluxnumerics.deadline import require_time
from meshes.mapped import MappedMesh
from meshes.scene import Scene
from problem.schema import Array

NUMBERS_AT_ONCE = 1_000_000
TRIED_SAMPLES = 1, 24, 400  # nearest to a point, whose cells are tried in turn
NEWTON_STEPS, WITHIN = 8, -1e-3  # in barycentric coordinates


class CurvedCells:
    """`numbers` has each cell's nodes, and `places` each node's position."""

    def __init__(self, scene: Scene, mapping: MappedMesh, order: int) -> None:
        self.scene, self.mapping, self.meshes, self.lattice = scene, mapping, [mapping.mesh], Lattice.of(4, order)
        self.numbers = self.lattice.numbers(mapping.mesh.cells)
        self.size, everywhere = int(self.numbers.max()) + 1, np.arange(len(self.numbers))
        self.places = np.empty((self.size, 3))
        self.places[self.numbers] = mapping.places(self.lattice.barycentric, everywhere)
        self._points, shares = _conical_rule(max(order, 3))
        self._slopes, corners = self.lattice.slopes(self._points), self.places[self.numbers]
        tangents = self._along_edges(corners - corners[:, :1])
        normals = np.cross(tangents[:, :, [1, 2, 0]], tangents[:, :, [2, 0, 1]])
        volumes = np.sum(tangents[:, :, 0] * normals[:, :, 0], axis=2)
        self._duals, self._weights = normals / volumes[..., None, None], abs(volumes) * shares
        positions = self.lattice.values(self._points) @ corners
        self.samples = Samples(positions.reshape(-1, 3), self._weights.ravel(), self.per_sample([mapping.mesh.region]))

    def per_sample(self, per_cell: Sequence[Array]) -> Array:
        """From an array for each of `meshes`, with a value for each cell."""
        return np.repeat(np.concatenate(per_cell), len(self._points))

    def free(self, mode: Mode) -> Array:
        """Whether each node's potential is unknown. It is zero where a plate is cut off, and on an odd mirror."""
        on_mirror = (abs(self.places[:, list(mode.odd_axes)]) < 1e-9).any(axis=1)
        return ~on_mirror & (abs(self.places).max(axis=1) < 0.999999 * self.scene.far)

    def gradient(self, u: Array) -> Array:
        """At the samples."""
        along = (u[self.numbers] @ self._slopes.reshape(-1, self.numbers.shape[1]).T).reshape(-1, 3)
        return np.einsum("se,sed->sd", along, self._duals.reshape(-1, 3, 3))

    def outflow(self, vectors: Array) -> Array:
        """The flux that leaves the cells at each node, for a vector at each sample."""
        along = np.einsum("sed,sd->se", self._duals.reshape(-1, 3, 3), vectors * self.samples.weights[:, None])
        local = along.reshape(len(self.numbers), -1) @ self._slopes.reshape(-1, self.numbers.shape[1])
        return np.bincount(self.numbers.ravel(), local.ravel(), self.size)

    def stiffness(self, coefficient: Array) -> sparse.csr_array:
        """The matrix of `outflow(coefficient * gradient)`, for a scalar or a matrix at each sample."""
        count, width = self.numbers.shape
        media = coefficient.reshape(*self._weights.shape, *(coefficient.shape[1:] or (1, 1)))
        pushed = self._duals * media if coefficient.ndim == 1 else self._duals @ media
        metric = pushed @ self._duals.mT * self._weights[..., None, None]
        entries, step = np.empty((count, width, width)), NUMBERS_AT_ONCE // self._slopes.size + 1
        for cells in (slice(start, start + step) for start in range(0, count, step)):
            require_time()
            fluxes = (metric[cells] @ self._slopes).reshape(-1, 3 * len(self._points), width)
            entries[cells] = self._slopes.reshape(-1, width).T @ fluxes
        numbers = self.numbers.astype(np.int32)
        indices = np.repeat(numbers, width, axis=1).ravel(), np.tile(numbers, width).ravel()
        return sparse.csr_array((entries.ravel(), indices), shape=(self.size, self.size))

    @cached_property
    def vacuum(self) -> sparse.csr_array:
        """The stiffness at unit permeability."""
        return self.stiffness(np.ones(len(self.samples.weights)))

    def locate(self, points: Array, part: int) -> tuple[Array, Array]:
        """The cell of this part that holds each point, and the point's barycentric coordinates there."""
        own = np.flatnonzero(self.samples.region == part)
        tree, cells = KDTree(self.samples.positions[own], balanced_tree=False), np.zeros(len(points), dtype=int)
        weights = np.full((len(points), 4), -np.inf)
        for count in TRIED_SAMPLES:
            if not len(lost := np.flatnonzero(weights.min(axis=1) < WITHIN)):
                break
            nearest = own[tree.query(points[lost], range(1, min(count, len(own)) + 1))[1]]
            pairs = np.column_stack([lost.repeat(nearest.shape[1]), nearest.ravel() // len(self._points)])
            pairs, first = np.unique(pairs, axis=0, return_index=True)
            found = self._inverse(
                points[pairs[:, 0]], pairs[:, 1], self._points[nearest.flat[first] % len(self._points)]
            )
            best_last = np.argsort(found.min(axis=1))
            cells[pairs[best_last, 0]], weights[pairs[best_last, 0]] = pairs[best_last, 1], found[best_last]
        return cells, weights

    def gradient_at(self, nodal: Array, cells: Array, weights: Array) -> Array:
        """At one place in each cell, of the function with these values (cells, nodes) there."""
        slopes = self.lattice.slopes(weights)
        return np.linalg.solve(slopes @ self.places[self.numbers[cells]], slopes @ nodal[..., None])[..., 0]

    def _inverse(self, points: Array, cells: Array, weights: Array) -> Array:
        """By Newton's method. What it misses by counts as that far outside."""
        nodes = self.places[self.numbers[cells]]
        for _ in range(NEWTON_STEPS):
            require_time()
            miss = points[:, None] - self.lattice.values(weights)[:, None] @ nodes
            step = (miss @ np.linalg.pinv(self.lattice.slopes(weights) @ nodes))[:, 0]
            step = np.column_stack([-step.sum(axis=1), step])
            weights = weights + step / np.maximum(1, 4 * abs(step).max(axis=1, keepdims=True))
        last = abs(step).max(axis=1, keepdims=True)
        return weights - 10 * np.minimum(last, 1) * (last > 1e-4)

    def _along_edges(self, vectors: Array) -> Array:
        """The slopes, shape (cells, samples, edges, 3), of vectors at each cell's nodes."""
        return (self._slopes.reshape(-1, vectors.shape[1]) @ vectors).reshape(len(vectors), -1, 3, 3)


def _conical_rule(count: int) -> tuple[Array, Array]:
    """Barycentric points and weights. It closes in on the last corner and the last edge, as the cells' drawing does."""
    points, weights = np.ones((1, 1)), np.ones(1)
    for power in range(3):
        roots, shares = roots_jacobi(count, power, 0)
        heights = np.repeat((roots + 1) / 2, len(points))[:, None]
        points = np.hstack([np.tile(points, (count, 1)) * (1 - heights), heights])
        weights = np.outer(shares, weights).ravel() / 2 ** (power + 1)
    return points, weights

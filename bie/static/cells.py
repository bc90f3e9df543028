"""The interior of the bodies: divergence-free face-flux (Raviart-Thomas) elements in hybrid form.

The unknown is the mean potential on each face. Its gradient in a cell is the lowest-order Raviart-Thomas
field without divergence (Arnold and Brezzi 1985), so each equation says that one face's flux is conserved.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from bie.drive import Mode
from bie.static.hierarchy import spatial_order
from bie.static.samples import Samples
from bie.static.sections import smooth_step, step_width
from bie.surface import Surface, face_quadrature
from meshes.mesh import Mesh
from meshes.scene import Scene
from problem.schema import Array

# Four points of a brick that integrate quadratics exactly.
_BRICK_POINTS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(3)
_ACROSS = np.kron(np.eye(3), [-0.5, 0.5])  # half the difference between each two opposite faces


class BodyCells:
    """All the bodies' meshes under one numbering of faces."""

    def __init__(self, scene: Scene, meshes: Sequence[Mesh], spacing: float) -> None:
        self.spacing = spacing
        self.scene, self.meshes, self.dimension = scene, meshes, len(scene.mesh_axes)
        d = self.dimension
        corner_order = {2: [0, 1], 3: [0, 1, 2, 2], 4: [0, 1, 2, 3]}
        corners = [mesh.points[mesh.faces[0][:, corner_order[mesh.faces[0].shape[1]]]] for mesh in meshes]
        self.corners = np.concatenate([np.zeros((0, 2 * d - 2, d)), *corners])
        self.size = len(self.corners)
        starts = np.cumsum([0, *map(len, corners)])
        self.spans = [slice(*ends) for ends in pairwise(starts)]  # each mesh's faces
        self._blocks = [
            (mesh.faces[1] + start, *(self._simplices(mesh, faces) if mesh.is_simplicial else _bricks(mesh)))
            for mesh, faces, start in zip(meshes, corners, starts, strict=False)
        ]
        self._splits = np.cumsum([weights.size for *_, weights in self._blocks])[:-1]
        self.samples = Samples(
            np.concatenate([np.zeros((0, d)), *(positions.reshape(-1, d) for _, _, positions, _ in self._blocks)]),
            np.concatenate([np.zeros(0), *(weights.ravel() for *_, weights in self._blocks)]),
            self.per_sample([mesh.region for mesh in meshes]).astype(int),
        )
        sides = [np.where(m.neighbours < 0, -1, m.region[m.neighbours]) for m in meshes]
        self.sides = np.concatenate([np.zeros((0, 2), dtype=int), *sides])  # the regions beside each face

        self.on_mirror = {axis: self._in_plane(scene.mesh_axes.index(axis), 0.0) for axis in scene.halved_axes}
        self.cut_off = (self.sides[:, 1] < 0) & (abs(self.corners.mean(axis=1)).max(axis=1) > 0.999999 * scene.far)
        uncharged = np.any([self.cut_off, self.sides[:, 0] == self.sides[:, 1], *self.on_mirror.values()], axis=0)
        # The opposite charges on a tight crack's walls would cancel to rounding, so they are swept to the surface.
        cracks = [index for mesh in meshes for index in mesh.opened]
        is_wall = ~uncharged & np.isin(self.sides, cracks).any(axis=1) & (self.sides[:, 1] >= 0)
        self.walls, self.charged = np.flatnonzero(is_wall), np.flatnonzero(~uncharged & ~is_wall)
        self.charged = self.charged[spatial_order(self.corners[self.charged].mean(axis=1))]
        self.surface = Surface(scene, self.corners[self.charged])
        pairs = [mesh.overlapping_faces + span.start for mesh, span in zip(meshes, self.spans, strict=True)]
        self._ties = _ties(np.concatenate(pairs), Surface(scene, self.corners).areas) if any(map(len, pairs)) else None

    def grounded(self, mode: Mode) -> Array:
        """Whether each face's potential is zero: where a plate is cut off, and on an odd mirror."""
        return np.any([self.cut_off, *(self.on_mirror[axis] for axis in mode.odd_axes)], axis=0)

    def free(self, mode: Mode) -> Array:
        """Whether each face's potential is unknown."""
        free = ~self.grounded(mode)
        return free if self._ties is None else free & (self._ties.diagonal() > 0)

    def per_sample(self, per_cell: Sequence[Array]) -> Array:
        """One array per mesh, with a value for each cell, repeated for each of the cell's samples."""
        counts = [weights.shape[1] for *_, weights in self._blocks]
        return np.concatenate([np.zeros(0), *(np.repeat(v, n) for v, n in zip(per_cell, counts, strict=True))])

    @cached_property
    def gradient(self) -> sparse.csr_array:
        """From face potentials to the gradient at each sample, flattened."""
        ends = np.cumsum([0, *(local.size for _, local, _, _ in self._blocks)])
        values, columns, starts = np.empty(ends[-1]), np.empty(ends[-1], dtype=np.int32), [ends[:1]]
        for index, (start, stop) in enumerate(pairwise(ends)):
            faces, local, positions, weights = self._blocks[index]
            shared = values[start:stop].reshape(local.shape)  # the block keeps no copy of its own
            shared[:], columns[start:stop].reshape(local.shape)[:] = local, faces[:, None, None, :]
            self._blocks[index] = faces, shared, positions, weights
            starts.append(np.arange(start, stop, local.shape[-1]) + local.shape[-1])
        rows = np.concatenate(starts).astype(np.int32)
        untied = sparse.csr_array((values, columns, rows), shape=(len(rows) - 1, self.size))
        return untied if self._ties is None else untied @ self._ties

    @cached_property
    def _divergence(self) -> sparse.csc_array:
        return self.gradient.T

    def outflow(self, vectors: Array) -> Array:
        """The net flux that leaves the cells through each face, for a vector at each sample."""
        return self._divergence @ (vectors * self.samples.weights[:, None]).ravel()

    def stiffness(self, coefficient: Array) -> sparse.csr_array:
        """The matrix of `outflow(coefficient * gradient)`, for a scalar or a matrix at each sample."""
        rows = [sparse.csr_array((0, self.size))]
        each = zip(self._blocks, np.split(coefficient, self._splits), self.spans, strict=False)
        for (faces, local, _, weights), values, span in each:
            count, width = faces.shape
            if values.ndim == 1:
                pushed = (values.reshape(weights.shape) * weights)[..., None, None] * local
            else:
                pushed = (values.reshape(*weights.shape, *values.shape[1:]) * weights[..., None, None]) @ local
            entries = local.reshape(count, -1, width).transpose(0, 2, 1) @ pushed.reshape(count, -1, width)
            numbers = faces.astype(np.int32)
            indices = np.repeat(numbers - np.int32(span.start), width, axis=1).ravel(), np.tile(numbers, width).ravel()
            rows.append(sparse.csr_array((entries.ravel(), indices), shape=(span.stop - span.start, self.size)))
        total = rows[1] if len(rows) == 2 else sparse.vstack(rows, format="csr")
        return total if self._ties is None else (self._ties.T @ total @ self._ties).tocsr()

    @cached_property
    def vacuum(self) -> sparse.csr_array:
        """The stiffness at unit permeability."""
        return self.stiffness(np.ones(len(self.samples.weights)))

    def beyond(self, part: int, point: Array, normal: Array, faces: Array | slice) -> Array:
        """On these faces, the mean of a smooth step that rises across a section of the part."""
        sides, axes = self.sides[self.charged], self.scene.mesh_axes
        share = 0.7 * np.sqrt(self.spacing)  # the step's bias then falls as the cells' error does, and shows with it
        corners = np.repeat(self.surface.corners, 2, axis=0)
        width = step_width(self.scene, corners, sides.ravel(), part, point, normal, 2.0, share)
        points, weights = face_quadrature(self.scene, self.corners[faces], 4)
        return (weights * smooth_step((points - point[axes]) @ normal[axes] / width)).sum(axis=1)

    def _in_plane(self, column: int, position: float) -> Array:
        return (abs(self.corners[..., column] - position) < 1e-9).all(axis=1) & (self.sides[:, 1] < 0)

    def _simplices(self, mesh: Mesh, corners: Array) -> tuple[Array, Array, Array]:
        """The linear function with the given mean on each face takes that value at the face's centroid."""
        points, weights = face_quadrature(self.scene, corners)
        centroids = np.einsum("fq,fqd->fd", weights, points)[mesh.faces[1]]
        inverse = np.linalg.inv(centroids[:, 1:] - centroids[:, :1])
        local = np.concatenate([-inverse.sum(axis=2, keepdims=True), inverse], axis=2)
        spans = mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]]
        volumes = abs(np.linalg.det(spans)) / (2 if mesh.dimension == 2 else 6)
        if self.scene.kind == "axisymmetric":
            volumes *= 2 * np.pi * mesh.centres[:, 0]
        return local[:, None], mesh.centres[:, None], volumes[:, None]


def _ties(pairs: Array, areas: Array) -> sparse.csr_array:
    """The matrix that gives the largest of each group of overlapping faces its potential, from the others'.

    Both sides of a group get one mean potential. One flux density then crosses it, so M stays free of divergence.
    """
    from scipy.sparse.csgraph import connected_components

    size, tied = len(areas), np.unique(pairs)
    group = connected_components(sparse.csr_array((np.ones(len(pairs)), pairs.T), shape=(size, size)), False)[1]
    signed = areas.copy()
    signed[pairs[:, 1]] *= -1
    largest, by_area = np.zeros(size, dtype=int), tied[np.argsort(areas[tied])]
    largest[group[by_area]] = by_area
    follower = largest[group[tied]]
    shares = sparse.csr_array((signed[tied] / signed[follower], (follower, tied)), shape=(size, size))
    return sparse.eye_array(size, format="csr") - shares


def _bricks(mesh: Mesh) -> tuple[Array, Array, Array]:
    """The potential is linear plus b_i x_i^2 with the b_i summing to zero, so its gradient has no divergence."""
    spans = mesh.points[mesh.cells[:, [1, 2, 4]]] - mesh.points[mesh.cells[:, :1]]
    half = np.linalg.norm(spans, axis=2) / 2
    directions = mesh.points[mesh.cells[:, [1, 2, 4]]].sum(axis=0) - mesh.points[mesh.cells[:, :1]].sum(axis=0)
    frame = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    shares = half**-2 / (half**-2).sum(axis=1, keepdims=True)
    means = abs(_ACROSS) - np.repeat(shares / 2, 2, axis=1)[:, None]
    local = (_ACROSS + 3 * _BRICK_POINTS[:, :, None] * means[:, None]) / half[:, None, :, None]
    positions = mesh.centres[:, None] + (_BRICK_POINTS * half[:, None]) @ frame
    return frame.T @ local, positions, np.repeat(2 * half.prod(axis=1, keepdims=True), 4, axis=1)

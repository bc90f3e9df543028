"""The charge on the curved faces between media, and the potential that it has there.

Its density is a polynomial, continuous but for the edges of the bodies, over the slope of the cells' drawing: so it
may grow towards an edge. Potentials are tested by one Gauss rule on each face. A whole sheet's potential is smooth
where a single face's is not, so the rule's errors cancel, and the matrix is left as unsymmetric as they make it.
"""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components

from bie.drive import Mode
from bie.lattice import Lattice
from bie.patches import Nodes, Patches, apexes_of
from bie.static.curved.cells import CurvedCells
from fluxnumerics.errors import TooLarge
from fluxnumerics.memory import require_memory
from meshes.mapped import interfaces
from meshes.scene import flips
from problem.schema import Array

MAX_CHARGES = 16_000  # the matrix then takes 2 GB
POINTS_AT_ONCE = 20_000


class CurvedSurface:
    """`nodes` holds each face's numbers among the cells' nodes, and `numbers` those of its charges."""

    def __init__(self, cells: CurvedCells, order: int) -> None:
        self.scene, mapping, lattice = cells.scene, cells.mapping, Lattice.of(3, order)
        self.cell, opposite, regions = interfaces(self.scene, mapping.mesh)
        in_face = np.array([np.flatnonzero(steps == 0) for steps in cells.lattice.steps.T])
        corners = np.array([np.delete(range(4), corner) for corner in range(4)])
        self.nodes = cells.numbers[self.cell[:, None], in_face[opposite]]
        faces = mapping.mesh.cells[self.cell[:, None], corners[opposite]]
        self.numbers = lattice.numbers(faces, _smooth_pieces(faces, mapping.sharp, regions))
        self.size = int(self.numbers.max()) + 1
        if self.size > MAX_CHARGES:
            raise TooLarge(f"{self.size:,} surface unknowns; the limit is {MAX_CHARGES:,}")

        rule, sharp = Nodes.of(max(order + 1, 4)), mapping.sharp[faces]
        apexes, turned = apexes_of(mapping.mesh.points[faces], sharp), rule.seen_from(np.arange(3))
        self.shapes, outlines = lattice.values(turned)[apexes], cells.places[self.nodes]
        self.patches = Patches(rule, self.shapes @ outlines)
        tangents = lattice.slopes(turned)[apexes] @ outlines[:, None]
        stretch = np.linalg.norm(np.cross(tangents[:, :, 0], tangents[:, :, 1]), axis=2)
        self.areas = stretch @ rule.weights
        self.densities = self.shapes * (stretch / mapping.slopes(turned[apexes], sharp[:, None]))[..., None]
        self.tests = _scattered(self.densities * rule.weights[:, None], self.numbers, self.size).T.tocsr()
        self.traces = _scattered(self.shapes, self.nodes, cells.size)  # from the cells' nodes to the rule's points

    @cached_property
    def pairing(self) -> sparse.csr_array:
        """The integral of each charge's function times each node's."""
        return self.tests @ self.traces

    def potential_factors(self, mode: Mode) -> tuple[Array, Array]:
        """The LU factors of the matrix of each charge's potential, tested with each, images included."""
        require_memory(8 * self.size**2)
        transposed, (points, signs) = np.zeros((self.size,) * 2), self._images(mode, self.patches.points)
        for index, (densities, numbers) in enumerate(zip(self.densities, self.numbers, strict=True)):
            weights = self.patches.weights(index, points.reshape(-1, 3), own=index * len(densities))
            potentials = (signs @ weights.reshape(len(signs), -1)).reshape(-1, len(densities)) @ densities
            transposed[numbers] += (self.tests @ potentials).T
        return linalg.lu_factor(transposed.T, overwrite_a=True, check_finite=False)

    def field(self, mode: Mode, charges: Array, points: Array) -> Array:
        """Potential and H of the charges, shape (points, 4)."""
        densities, out = np.einsum("fqn,fn->fq", self.densities, charges[self.numbers]), np.zeros((len(points), 4))
        turns = np.array([np.append(1, -flips(image)) for image in self.scene.images])[:, None]
        if not charges.any():
            return out
        for chosen in np.array_split(np.arange(len(points)), 1 + len(points) // POINTS_AT_ONCE):
            seen, signs = self._images(mode, points[chosen])
            each = (self.patches.weights(i, seen.reshape(-1, 3), slopes=True) @ d for i, d in enumerate(densities))
            out[chosen] = np.tensordot(signs, np.reshape(sum(each), (len(signs), -1, 4)) * turns, axes=1)
        return out

    def _images(self, mode: Mode, points: Array) -> tuple[Array, Array]:
        images = self.scene.images
        return np.array([points * flips(image) for image in images]), np.array([mode.sign(i) for i in images], float)


def _scattered(values: Array, numbers: Array, size: int) -> sparse.csr_array:
    """A row for each point of each face, from `values` (faces, points, functions) and the functions' `numbers`."""
    columns = np.broadcast_to(numbers[:, None], values.shape).ravel()
    starts = np.arange(0, values.size + 1, values.shape[2])
    return sparse.csr_array((values.ravel(), columns, starts), shape=(len(starts) - 1, size))


def _smooth_pieces(faces: Array, sharp: Array, regions: Array) -> Array:
    """A label for each face, shared with those that it meets off the sharp edges and between the same media."""
    ends = faces[:, [[0, 1], [0, 2], [1, 2]]]
    face, side = np.nonzero(~sharp[ends].all(axis=2))
    edge = np.unique(np.hstack([ends[face, side], np.sort(regions, axis=1)[face]]), axis=0, return_inverse=True)[1]
    incidence = sparse.csr_array((np.ones(len(face)), (face, edge.ravel())), shape=(len(faces), len(face) + 1))
    return connected_components(incidence @ incidence.T)[1]

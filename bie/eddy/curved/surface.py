"""The curved faces of one order: their functions' numbering, and their values at the nodes."""

import numpy as np
from scipy import sparse

from bie.eddy.boundary.forms import Bases, Faces
from bie.eddy.boundary.skeleton import Skeleton, Symmetry
from bie.eddy.boundary.spaces import bases_on, field_basis, selection
from bie.eddy.curved.element import TangentialElement
from bie.eddy.interfaces import Interfaces
from bie.lattice import Lattice
from bie.patches import Nodes, Patches, apexes_of
from meshes.shell import Shell
from problem.schema import Array

FEWEST_NODES = 4  # each way


class SheetSurface:
    """`FaceMaps`. A tangential field w has coefficients on the edges, then on the bubbles, then on the whirls.

    The tables have shape (faces, nodes, ...), and hold densities per area of the reference triangle: the
    `currents` w x n and their `divergences`, the `normals`, and the plain values of the `potentials`.
    """

    def __init__(self, shell: Shell, order: int) -> None:
        self.scene, self.sides, self.element = shell.scene, shell.sides, TangentialElement(order)
        self.skeleton = Skeleton(_interfaces(shell), pointed_last=False)
        self._number(Lattice.of(3, order))
        count = max(order + 1, FEWEST_NODES)
        rule, shape = Nodes.of(count), Lattice.of(3, count - 1)
        apexes, turned = apexes_of(self.skeleton.corners, shell.sharp), rule.seen_from(np.arange(3))
        outlines = shell.places(shape.barycentric)
        self.patches = Patches(rule, shape.values(turned)[apexes] @ outlines)
        tangents = shape.slopes(turned)[apexes] @ (outlines - outlines[:, :1])[:, None]
        self.normals = np.cross(tangents[:, :, 0], tangents[:, :, 1])
        self.currents = tangents.mT @ (self.element.fields(turned)[apexes, :, ::-1] * [[1], [-1]])
        self.divergences, self.potentials = self.element.curls(turned)[apexes], self.element.potentials(turned)[apexes]

    def __len__(self) -> int:
        return len(self.sides)

    def on_each_face(self, matrix: Array) -> sparse.csr_array:
        return sparse.kron(sparse.eye_array(len(self)), sparse.csr_array(matrix), format="csr")

    def _number(self, lattice: Lattice) -> None:
        low, whirls, powers = self.skeleton, self.element.whirls, self.element.powers[3:]
        shared = lattice.numbers(low.faces)[:, self.element.is_bubble]
        self.bubbles = np.unique(shared, return_inverse=True)[1].reshape(shared.shape)
        count, edges, nodes = self.bubbles.max(initial=-1) + 1, len(low.edges), len(low.points)
        self._edge_of_bubble = np.full(count, -1)
        self._edge_of_bubble[self.bubbles] = np.where(
            powers.min(axis=1) == 0, low.face_edges[:, powers.argmin(axis=1)], -1
        )
        own_whirls = edges + count + np.arange(len(self) * whirls).reshape(len(self), whirls)
        self.numbers = np.hstack([low.face_edges, edges + self.bubbles, own_whirls])
        signs = np.ones(self.numbers.shape)
        signs[:, :3] = low.local.sum(axis=1).reshape(-1, 3)
        self.local = _picking(self.numbers, signs)
        self.at_corners = _picking(np.hstack([low.faces, nodes + self.bubbles]))
        self.summed = self.on_each_face(self.element.summed)
        self.gradient = _diagonal(low.gradient, sparse.eye_array(count), sparse.csr_array((own_whirls.size, 0)))

    def bases(self, symmetry: Symmetry, faces: Faces) -> Bases:
        low = bases_on(self.skeleton, symmetry, faces)
        of_h, of_a = self._bubbles_on(faces.active, symmetry, -1), self._bubbles_on(faces.conducting, symmetry, 1)
        other_h = _diagonal(low.other_h, of_h[:, :0], self._whirls_on(faces.active)[:, :0])
        return Bases(_diagonal(low.hats, of_h), other_h, _diagonal(low.a, of_a, self._whirls_on(faces.active)))

    def closed_fields(self, symmetry: Symmetry, faces: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Bases for an H with no curl on these faces: its potentials, and its loops."""
        hats, loops = field_basis(self.skeleton, symmetry, faces, faces)
        bubbles = self._bubbles_on(faces, symmetry, -1)
        return _diagonal(hats, bubbles), _diagonal(loops, bubbles[:, :0], self._whirls_on(faces)[:, :0])

    def fields_on(self, faces: Array, symmetry: Symmetry, parity: int) -> Array:
        """Which tangential functions live on these faces, and are not held in the mirrors of this parity."""
        held, on_faces = self.skeleton.held(symmetry, parity), np.zeros(self.local.shape[1], dtype=bool)
        on_faces[self.numbers[faces]] = True
        held_bubbles = np.append(held, False)[self._edge_of_bubble]  # -1 is a bubble inside a face
        on_faces[: len(held) + len(held_bubbles)] &= ~np.append(held, held_bubbles)
        return on_faces

    def _bubbles_on(self, faces: Array, symmetry: Symmetry, parity: int) -> sparse.csr_array:
        return selection(
            self.fields_on(faces, symmetry, parity)[len(self.skeleton.edges) :][: len(self._edge_of_bubble)]
        )

    def _whirls_on(self, faces: Array) -> sparse.csr_array:
        return selection(np.repeat(faces, self.element.whirls))


def _interfaces(shell: Shell) -> Interfaces:
    points, scene = shell.mesh.points, shell.scene
    rim = abs(points).max(axis=1) > 0.999999 * scene.far
    return Interfaces(points, shell.faces, shell.sides, 0 * shell.sides, rim).subset(np.ones(len(shell.faces), bool))


def _picking(numbers: Array, signs: Array | float = 1.0) -> sparse.csr_array:
    return sparse.csr_array(((signs * np.ones(numbers.shape)).ravel(), (np.arange(numbers.size), numbers.ravel())))


def _diagonal(*blocks: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(sparse.block_diag(blocks))

"""One coarse mesh of curved tetrahedra, cut ever finer, so that errors fall as smoothly as on a grid.

Separate meshes from gmsh scatter by as much as they gain from one level to the next, and cannot be extrapolated.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from fluxnumerics import reuse
from meshes.cracks import closed, cracks_of
from meshes.ellipsoids import with_true_ellipsoids
from meshes.features import cusps
from meshes.layers import edges_of
from meshes.mesh import Mesh, require_cells, tensor_mesh
from meshes.scene import Scene
from meshes.sizing import Sizing, is_sharp
from meshes.unstructured import curved_mesh
from meshes.untangling import untangled
from problem.schema import Array

DEGREE = 4  # of the coarse cells' shape; it misses a sphere by 1e-5 of the radius
COARSE = Sizing(edge=0.6, curve=0.7, spot=2.0, growth=1.0)
TOWARDS_EDGES = 2.0  # the power with which layers thin towards a sharp edge; our choice
RETRIES = (1.0, 0.8, 0.6)  # shares of `COARSE`, tried in turn until no curved cell folds
FOLD_TEST_CUTS, LEAST_VOLUME = 8, 0.05  # a cell folds if, cut this often, a piece keeps less of its volume
WATCHED_CUTS = 5  # the same, for the points at which a fold is mended
_POWERS = np.array([powers for powers in product(range(DEGREE + 1), repeat=3) if sum(powers) <= DEGREE])


@dataclass(frozen=True, eq=False)
class CoarseMesh:
    """`shapes` has, for each of the cells `curved`, polynomial coefficients of its offset from the straight cell."""

    mesh: Mesh
    sharp: Array  # for each vertex, whether it lies on an edge of a part
    curved: Array
    shapes: Array

    @classmethod
    def of(cls, scene: Scene, members: Sequence[int] | None, sizing: Sizing, mended: bool = False) -> "CoarseMesh":
        """Of these parts alone or, for None, of all parts and the air."""
        whole = curved_mesh(scene, sizing, members, DEGREE)
        if is_curved := whole.offsets.shape[1] > 4:
            whole = with_true_ellipsoids(closed(scene), whole)
        if mended and is_curved:
            whole = untangled(scene, whole, _slopes(_lattice(WATCHED_CUTS)[0][:, 1:] / WATCHED_CUTS, whole.local))
        mesh, offsets, local = whole.mesh, whole.offsets, whole.local
        curved = np.flatnonzero(abs(offsets).max(axis=(1, 2), initial=0) > 1e-11)
        shapes = np.linalg.pinv(_monomials(local)) @ offsets[curved]
        return cls(mesh, on_sharp_edges(scene, members, mesh.points), curved, shapes)

    def cut(self, subdivisions: int) -> Mesh:
        """Each cell as `subdivisions` cubed (Freudenthal 1942). All order their corners alike, so they match."""
        mesh = self.mesh
        require_cells(len(mesh.cells) * subdivisions**3)
        steps, pieces = _lattice(subdivisions)
        # With the sharp corners first, no piece straddles a layer, and thinning the layers turns none over.
        ranks = np.argsort(np.argsort(mesh.cells - len(mesh.points) * self.sharp[mesh.cells], axis=1), axis=1)
        counts = steps[:, ranks].swapaxes(0, 1)
        weights = _thinned(counts / subdivisions, self.sharp[mesh.cells])
        places = weights @ mesh.points[mesh.cells]
        offsets = self._offsets(weights[self.curved])
        places[self.curved] += offsets

        _, first, numbers = np.unique(mesh.lattice_keys(counts), return_index=True, return_inverse=True)
        numbers = numbers.reshape(counts.shape[:2])
        edges = np.unique(np.sort(edges_of(pieces)).reshape(-1, 2), axis=0)
        edges = edges[steps[edges].max(axis=1).min(axis=1) == 0]  # those on a coarse cell's faces
        sags = self._offsets(weights[self.curved][:, edges].mean(axis=2)) - offsets[:, edges].mean(axis=2)
        bent = np.linalg.norm(sags, axis=2) > 1e-11
        points, region = places.reshape(-1, 3)[first], np.repeat(mesh.region, len(pieces))
        points[abs(points) < 1e-12] = 0.0
        bends = numbers[self.curved][:, edges][bent], sags[bent]
        return Mesh(points, numbers[:, pieces].reshape(-1, 4), region, bends=bends, is_structured=True)

    def folds(self, least: float = LEAST_VOLUME) -> bool:
        """Whether a curved cell is so flat that some of its pieces would be turned over."""
        steps, pieces = _lattice(FOLD_TEST_CUTS)
        straight = self.mesh.points[self.mesh.cells[self.curved]]
        places = steps / FOLD_TEST_CUTS @ straight + self._offsets(steps / FOLD_TEST_CUTS)
        volumes = _six_volumes(places[:, pieces]) * np.sign(_six_volumes(steps[pieces, 1:]))
        return bool((volumes * FOLD_TEST_CUTS**3 / _six_volumes(straight)[:, None] < least).any())

    def places(self, weights: Array, cells: Array) -> Array:
        """Of barycentric coordinates (cells, q, 4)."""
        places, curved = weights @ self.mesh.points[self.mesh.cells[cells]], np.isin(cells, self.curved)
        places[curved] += _monomials(weights[curved, :, 1:]) @ self.shapes[np.searchsorted(self.curved, cells[curved])]
        return places

    def _offsets(self, weights: Array) -> Array:
        return _monomials(weights[..., 1:]) @ self.shapes


def coarse_mesh(scene: Scene, members: Sequence[int]) -> CoarseMesh | None:
    """Of these parts alone; None if gmsh gives no sound one."""

    def build() -> CoarseMesh | None:
        tries = (CoarseMesh.of(scene, members, COARSE.scaled(share)) for share in RETRIES)
        return next((coarse for coarse in tries if not coarse.folds()), None)

    return reuse.reused((CoarseMesh, scene, *members), build, lambda _: 1_000_000)


def on_sharp_edges(scene: Scene, members: Sequence[int] | None, points: Array) -> Array:
    cracks, parts = {crack.index: crack for crack in cracks_of(scene)}, closed(scene).parts
    sharp = np.zeros(len(points), dtype=bool)
    for index in range(len(parts)) if members is None else members:
        sharp |= cracks[index].is_on_edge(points) if index in cracks else is_sharp(parts[index], points)
    for contact, _ in cusps(scene.parts).values():
        sharp |= contact.is_cusp(points)
    return sharp


def _monomials(points: Array) -> Array:
    powers = np.ones((3, DEGREE + 1, *points.shape[:-1]), dtype=points.dtype)
    for degree in range(DEGREE):
        powers[:, degree + 1] = powers[:, degree] * np.moveaxis(points, -1, 0)
    return np.moveaxis(powers[0, _POWERS[:, 0]] * powers[1, _POWERS[:, 1]] * powers[2, _POWERS[:, 2]], 0, -1)


def _slopes(points: Array, nodes: Array) -> Array:
    """Of the functions that are 1 at each of a cell's `nodes`, shape (points, 3, nodes). The step is imaginary."""
    return _monomials(points[:, None] + 1e-20j * np.eye(3)).imag * 1e20 @ np.linalg.inv(_monomials(nodes))


def _six_volumes(corners: Array) -> Array:
    first, second, third = np.moveaxis(np.diff(corners, axis=-2), -2, 0)
    return np.sum(first * np.cross(second, third), axis=-1)


def _lattice(subdivisions: int) -> tuple[Array, Array]:
    """A tetrahedron's points, as whole barycentric coordinates, and its pieces."""
    cube = tensor_mesh((np.arange(subdivisions + 1),) * 3).as_simplices()
    corner = cube.subset(np.diff(cube.centres, axis=1).min(axis=1) > 0)
    return np.diff(corner.points, axis=1, prepend=0, append=subdivisions), corner.cells


def _thinned(weights: Array, sharp: Array) -> Array:
    """Barycentric coordinates drawn towards the cell's sharp corners."""
    away = np.sum(weights * ~sharp[:, None], axis=2, keepdims=True).clip(1e-300, 1 - 1e-15)
    drawn = weights * np.where(sharp[:, None], (1 - away**TOWARDS_EDGES) / (1 - away), away ** (TOWARDS_EDGES - 1))
    return drawn / drawn.sum(axis=2, keepdims=True)

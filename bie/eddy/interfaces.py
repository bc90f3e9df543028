"""The faces between the parts of a scene, taken from the meshes of its bodies."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from meshes.mesh import Mesh
from meshes.scene import AIR, Scene
from problem.schema import Array
from problem.solids import COINCIDENT


@dataclass(frozen=True, eq=False)
class Interfaces:
    """Segments or triangles. `sides` holds the part behind and ahead of each, and `pieces` which connected piece of it.

    `rim` marks the points where plates are cut off.
    A triangle is counter-clockwise seen from ahead; a segment in (x, z) has what is ahead on its right.
    """

    points: Array
    faces: Array
    sides: Array
    pieces: Array
    rim: Array

    @classmethod
    def of(cls, scene: Scene, meshes: list[Mesh]) -> "Interfaces":
        found, points, cells = [], 0, 0
        for mesh in meshes:
            each = _interfaces(scene, mesh)
            found.append((each.points, each.faces + points, each.sides, each.pieces + cells, each.rim))
            points, cells = points + len(each.points), cells + len(mesh.cells)
        return cls(*map(np.concatenate, zip(*found, strict=True)))

    @property
    def corners(self) -> Array:
        return self.points[self.faces]

    def subset(self, keep: Array) -> "Interfaces":
        used, faces = np.unique(self.faces[keep], return_inverse=True)
        faces = faces.reshape(-1, self.faces.shape[1])
        return Interfaces(self.points[used], faces, self.sides[keep], self.pieces[keep], self.rim[used])

    def split(self, faces: Array) -> "Interfaces":
        """With each face cut in two triangles, given by six vertices in a row."""
        return replace(self, faces=faces.reshape(-1, 3), sides=self.sides.repeat(2, 0), pieces=self.pieces.repeat(2, 0))

    def turned(self, chosen: Array) -> "Interfaces":
        """With the chosen faces pointing the other way."""
        faces, sides, pieces = (np.where(chosen[:, None], x[:, ::-1], x) for x in (self.faces, self.sides, self.pieces))
        return replace(self, faces=faces, sides=sides, pieces=pieces)

    def around(self, parts: list[int]) -> Array:
        """For each face +1 if it points out of these parts, -1 if into them, and else 0."""
        return np.isin(self.sides, parts) @ np.array([1, -1])


def normals_of(corners: Array) -> Array:
    """Pointing ahead, as long as each face is large."""
    spans = corners[:, 1:] - corners[:, :1]
    return spans[:, 0, ::-1] * [1, -1] if corners.shape[2] == 2 else np.cross(spans[:, 0], spans[:, 1]) / 2


def _interfaces(scene: Scene, mesh: Mesh) -> Interfaces:
    vertices, cells = mesh.faces[0], mesh.neighbours
    sides = np.where(cells < 0, AIR, mesh.region[cells])
    joined = cells[sides[:, 0] == sides[:, 1]]
    links = sparse.coo_array((np.ones(len(joined)), joined.T), shape=(len(mesh.cells),) * 2)
    piece = connected_components(links, directed=False)[1]
    vertices, cells, sides = (each[sides[:, 0] != sides[:, 1]] for each in (vertices, cells, sides))
    corners = mesh.points[vertices]
    halved = [scene.mesh_axes.index(axis) for axis in scene.halved_axes]
    on_mirror = (abs(corners[:, :, halved]) < 1e-10).all(axis=1).any(axis=1)
    cut_off = np.zeros(len(vertices), dtype=bool)
    for index, part in enumerate(scene.parts):
        if part.is_plate:
            level = abs(corners[:, :, -1:] - part.solid.outer.bounds()[:, 2]) < 10 * COINCIDENT
            cut_off |= (sides[:, 0] == index) & (sides[:, 1] == AIR) & ~level.all(axis=1).any(axis=1) & ~on_mirror
    rim = np.isin(np.arange(len(mesh.points)), vertices[cut_off])
    outward = normals_of(corners[:, : mesh.dimension]) * (corners.mean(axis=1) - mesh.centres[cells[:, 0]])
    vertices = np.where(outward.sum(axis=1, keepdims=True) > 0, vertices, vertices[:, ::-1])
    whole = Interfaces(mesh.points, vertices, sides, piece[cells], rim).subset(~on_mirror & ~cut_off)
    return whole.split(whole.faces[:, [0, 1, 2, 0, 2, 3]]) if vertices.shape[1] == 4 else whole

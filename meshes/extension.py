"""From the box that gmsh meshes out to the far boundary, in ever larger layers of cells."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meshes.mesh import Mesh, barycentric
from meshes.scene import Scene
from meshes.sizing import Sizing
from problem.schema import Array

NEAR = 1.5  # gmsh meshes this far from the centre
CLEAR_OF_OUTPUTS = 2.0  # times their reach; our choice


@dataclass(frozen=True, eq=False)
class CurvedMesh:
    """`offsets` has, for each cell, how far each node lies from its place in the straight cell.

    `local` holds those places in a reference cell. The corners come first.
    """

    mesh: Mesh
    offsets: Array
    local: Array

    @classmethod
    def through(cls, mesh: Mesh, nodes: Array, local: Array) -> "CurvedMesh":
        return cls(mesh, nodes - barycentric(local) @ mesh.points[mesh.cells], local)

    @property
    def weights(self) -> Array:
        """The nodes' barycentric coordinates."""
        return barycentric(self.local)

    @property
    def numbers(self) -> Array:
        """Each cell's nodes, numbered so that neighbours share theirs."""
        steps = np.rint(self.weights / self.local[self.local > 1e-9].min()).astype(int)
        keys = self.mesh.lattice_keys(steps)
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)


def extended(scene: Scene, near: CurvedMesh, sizing: Sizing) -> CurvedMesh:
    """Plates keep their thickness. Pipes go first, straight on with the air around them, and keep their section."""
    pipes = [part.solid.outer for part in scene.parts if part.is_pipe]
    along = np.isinf(pipes[0].bounds()[1, scene.mesh_axes]) if pipes else np.zeros(len(scene.mesh_axes), dtype=bool)
    return _carried(scene, _carried(scene, near, along, sizing), ~along, sizing)


def _carried(scene: Scene, near: CurvedMesh, moving: Array, sizing: Sizing) -> CurvedMesh:
    """With the outer faces across the axes `moving` carried on along those axes."""
    mesh = near.mesh
    if not moving.any():
        return near
    vertices = mesh.faces[0]
    on_box = abs(abs(mesh.points[vertices].mean(axis=1)[:, moving]) - NEAR) < 1e-7
    if not (outer := on_box.any(axis=1) & (mesh.neighbours[:, 1] < 0)).any():
        return near
    used, faces = np.unique(np.sort(vertices[outer], axis=1), return_inverse=True)
    faces, parents = faces.reshape(-1, mesh.dimension), mesh.neighbours[outer, 0]
    base = mesh.points[used]
    way = (_at_far(scene, base) - base) * moving

    shares = _layer_ends(scene, sizing)
    count = len(shares)
    numbers: list[Array] = [used, *(len(mesh.points) + k * len(used) + np.arange(len(used)) for k in range(count))]

    def prisms(lower: Array, upper: Array) -> list[Array]:
        """Cut into simplices in the order of the vertices' numbers, so that neighbours match."""
        return [np.hstack([lower[faces[:, : cut + 1]], upper[faces[:, cut:]]]) for cut in range(mesh.dimension)]

    cells = [cell for pair in pairwise(numbers) for cell in prisms(*pair)]
    offsets = [_inherited(near, parents, corners) for corners in prisms(used, used)] * count
    points = np.concatenate([mesh.points, *(base + share * way for share in shares)])
    region = np.concatenate([mesh.region, *[mesh.region[parents]] * len(cells)])
    whole = Mesh(points, np.concatenate([mesh.cells, *cells]), region)
    return CurvedMesh(whole, np.concatenate([near.offsets, *offsets]), near.local)


def _layer_ends(scene: Scene, sizing: Sizing) -> Array:
    """As shares of the way from the near box to the far one."""
    logs, step, whole = [0.0], np.log1p(sizing.growth), np.log(scene.far / NEAR)
    while logs[-1] < whole:
        logs.append(logs[-1] + step)
        step *= sizing.haste if NEAR * np.exp(logs[-1]) > CLEAR_OF_OUTPUTS * scene.reach else 1
    return np.expm1(whole * np.array(logs[1:]) / logs[-1]) / np.expm1(whole)


def _at_far(scene: Scene, points: Array) -> Array:
    """Points of the near box on the far one. Heights within the plates stay as they are."""
    heights = [end for part in scene.parts if part.is_plate for end in part.solid.outer.bounds()[:, 2]]
    slab = [z for z in heights if np.isfinite(z)] or [0.0]
    far = points * scene.far / NEAR
    ends = [min(slab), max(slab)]
    far[:, -1] = np.interp(points[:, -1], [-NEAR, *ends, NEAR], [-scene.far, *ends, scene.far])
    return far


def _inherited(near: CurvedMesh, parents: Array, corners: Array) -> Array:
    """The offsets of cells drawn out of their parents' faces. `corners` are the vertices that theirs came from."""
    degree = round(1 / near.local[near.local > 1e-9].min())
    steps = np.rint(degree * barycentric(near.local)).astype(int)
    digits = (degree + 1) ** np.arange(steps.shape[1])
    node_at = np.zeros(digits[-1] * (degree + 1), dtype=int)
    node_at[steps @ digits] = np.arange(len(steps))
    in_parent = (near.mesh.cells[parents][:, None, :] == corners[:, :, None]).argmax(axis=2)
    return near.offsets[parents[:, None], node_at[digits[in_parent] @ steps.T]]

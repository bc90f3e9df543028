"""Curved triangles and tetrahedra from gmsh, for any shapes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from meshes.cad import build_regions
from meshes.kernel import gmsh_session
from meshes.mesh import Mesh
from meshes.scene import Scene
from meshes.sizing import Sizing, set_sizes
from problem.errors import SolveError
from problem.schema import Array

NEAR = 1.5  # gmsh meshes this far from the centre; layers carry on from there to `Scene.far`
# The vertices that the middle nodes of gmsh's second-order simplices lie between.
_EDGES = {2: [[0, 1], [1, 2], [2, 0]], 3: [[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]]}


def simplex_mesh(scene: Scene, sizing: Sizing, members: Sequence[int] | None = None) -> Mesh:
    """A mesh of the parts `members` alone or, by default, of all parts and the air out to `scene.far`."""
    air = members is None
    members = range(len(scene.parts)) if members is None else members
    box = np.array([[0.0 if axis in scene.halved_axes else -NEAR, NEAR] for axis in scene.mesh_axes]).T
    with gmsh_session() as gmsh:
        regions = build_regions(gmsh, scene, members, box, air)
        if not regions:
            return Mesh(np.zeros((0, len(box.T))), np.zeros((0, len(box.T) + 1), dtype=int), np.zeros(0, dtype=int))
        set_sizes(gmsh, scene, regions, members, sizing)
        curved = any(gmsh.model.getType(1, tag) != "Line" for _, tag in gmsh.model.getEntities(1))
        gmsh.model.mesh.generate(len(box.T))
        if curved:
            gmsh.model.mesh.setOrder(2)
        mesh = _read(gmsh, regions, len(box.T))
    for index, axis in enumerate(scene.mesh_axes):
        if axis in scene.halved_axes:
            mesh.points[abs(mesh.points[:, index]) < 1e-9, index] = 0.0
    return _extended(scene, mesh, sizing.growth)


def _read(gmsh: Any, regions: dict[int, int], dimension: int) -> Mesh:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, dimension))
    points[tags] = coordinates.reshape(-1, 3)[:, :dimension]
    blocks = []
    for tag in regions:
        _, elements, nodes = gmsh.model.mesh.getElements(dimension, tag)
        if not elements:
            raise SolveError("meshing failed: gmsh left a region empty")
        blocks.append(nodes[0].astype(int).reshape(len(elements[0]), -1))
    cells = np.concatenate(blocks)
    region = np.repeat(list(regions.values()), [len(block) for block in blocks])
    bends = np.zeros((0, 2), dtype=int), np.zeros((0, dimension))
    if cells.shape[1] > dimension + 1:
        middles, first = np.unique(cells[:, dimension + 1 :], return_index=True)
        ends = cells[:, _EDGES[dimension]].reshape(-1, 2)[first]
        offsets = points[middles] - points[ends].mean(axis=1)
        bent = np.linalg.norm(offsets, axis=1) > 1e-11
        bends = ends[bent], offsets[bent]
    return Mesh(points, cells[:, : dimension + 1], region, bends=bends).subset(np.ones(len(cells), dtype=bool))


def _extended(scene: Scene, mesh: Mesh, growth: float) -> Mesh:
    """Carry the outer faces on to `scene.far` in ever larger layers. Plates keep their thickness."""
    vertices, _ = mesh.faces
    corners = mesh.points[vertices]
    outer = (abs(abs(corners.mean(axis=1)) - NEAR) < 1e-7).any(axis=1) & (mesh.neighbours[:, 1] < 0)
    if not outer.any():
        return mesh
    used, faces = np.unique(np.sort(vertices[outer], axis=1), return_inverse=True)
    faces = faces.reshape(-1, mesh.dimension)
    heights = [end for part in scene.parts if part.is_plate for end in part.solid.outer.bounds()[:, 2]]
    slab = [z for z in heights if np.isfinite(z)] or [0.0]
    base = mesh.points[used]
    anchor = np.zeros_like(base)
    anchor[:, -1] = np.clip(base[:, -1], min(slab), max(slab))
    spread = base - anchor
    spread[:, -1] /= np.where(spread[:, -1] > 0, NEAR - max(slab), NEAR + min(slab)) / NEAR
    spread[:, -1] *= 1 - np.where(spread[:, -1] > 0, max(slab), -min(slab)) / scene.far

    count = int(np.ceil(np.log(scene.far / NEAR) / np.log1p(growth)))
    shares = (np.geomspace(NEAR, scene.far, count + 1)[1:] - NEAR) / (scene.far - NEAR)
    last = anchor + spread * scene.far / NEAR
    points = [mesh.points, *(base + share * (last - base) for share in shares)]
    numbers: list[Array] = [used, *(len(mesh.points) + k * len(used) + np.arange(len(used)) for k in range(count))]
    cells = [
        np.concatenate([lower[faces[:, : cut + 1]], upper[faces[:, cut:]]], axis=1)
        for lower, upper in pairwise(numbers)
        for cut in range(mesh.dimension)
    ]
    region = np.concatenate([mesh.region, *[mesh.region[mesh.neighbours[outer, 0]]] * len(cells)])
    return Mesh(np.concatenate(points), np.concatenate([mesh.cells, *cells]), region, bends=mesh.bends)

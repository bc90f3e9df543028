"""Thin layers of cells under the faces of conductors, cut into a mesh of simplices."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from meshes.mesh import Mesh
from meshes.scene import Scene
from problem.schema import Array

LAYERS = (9.0, 3.5, 1.0)  # in skin depths; our choice
DEEPEST_CUT = 0.6  # of an edge; a cut beyond it would leave a sliver


def with_skin_layers(scene: Scene, mesh: Mesh, skin_depths: Mapping[int, float]) -> tuple[Mesh, Array]:
    """The straight cells, cut where they are deep against their part's skin depth, and each piece's parent."""
    cutter = _Cutter(mesh)
    vertices, sides = mesh.faces[0], mesh.neighbours
    regions = mesh.region[sides]
    between = (sides[:, 1] >= 0) & (regions[:, 0] != regions[:, 1])
    for part, skin_depth in skin_depths.items():
        faces = vertices[between & (regions == part).any(axis=1)]

        def depth(points: Array, part: int = part, unit: float = skin_depth) -> Array:
            return -scene.parts[part].distance(scene.from_mesh(points)) / unit

        # An edge across a wall has no inner end to cut towards, so it is halved first.
        edges = cutter.edges_in(part)
        across = edges[np.isin(edges, faces).all(axis=1) & ~np.isin(_keys(edges), _keys(_edges_of(faces)))]
        across = across[DEEPEST_CUT * depth(cutter.points[across].mean(axis=1)) > LAYERS[-1]]
        cutter.cut(across, np.full(len(across), 0.5))

        edges = cutter.edges_in(part)
        edges = edges[np.isin(edges, faces).sum(axis=1) == 1]
        edges = np.where(np.isin(edges[:, :1], faces), edges, edges[:, ::-1])
        remaining = depth(cutter.points[edges[:, 1]])
        for layer in LAYERS:
            deep = DEEPEST_CUT * remaining > layer
            edges[deep, 1] = cutter.cut(edges[deep], layer / remaining[deep])
            remaining[deep] = layer
    order = np.argsort(cutter.parents, kind="stable")
    parents = cutter.parents[order]
    return Mesh(cutter.points, cutter.cells[order], mesh.region[parents]), parents


class _Cutter:
    def __init__(self, mesh: Mesh) -> None:
        self.points, self.cells, self.region = mesh.points, mesh.cells, mesh.region
        self.parents = np.arange(len(mesh.cells))

    def edges_in(self, part: int) -> Array:
        edges = _edges_of(self.cells[self.region[self.parents] == part]).reshape(-1, 2)
        return edges[np.unique(_keys(edges), return_index=True)[1]]

    def cut(self, edges: Array, shares: Array) -> Array:
        """Put a vertex on each edge, a share of the way along; returns their numbers.

        Every cell cuts its edges in the same order, so neighbours divide a shared face alike.
        """
        starts, ends = self.points[edges].swapaxes(0, 1)
        added = len(self.points) + np.arange(len(edges))
        self.points = np.concatenate([self.points, starts + shares[:, None] * (ends - starts)])
        order = np.argsort(_keys(edges))
        wanted = np.append(_keys(edges)[order], np.iinfo(np.int64).max)
        while True:
            keys = _keys(_edges_of(self.cells))
            found = np.searchsorted(wanted, keys)
            first = np.where(wanted[found] == keys, found, len(edges)).min(axis=1)
            split = first < len(edges)
            if not split.any():
                return added
            chosen, whole = order[first[split]], self.cells[split]
            halves = [np.where(whole == edges[chosen, end, None], added[chosen, None], whole) for end in (0, 1)]
            self.cells = np.concatenate([self.cells[~split], *halves])
            self.parents = np.concatenate([self.parents[~split], self.parents[split], self.parents[split]])


def _edges_of(simplices: Array) -> Array:
    return simplices[:, list(combinations(range(simplices.shape[1]), 2))]


def _keys(edges: Array) -> Array:
    return edges.min(axis=-1).astype(np.int64) << 32 | edges.max(axis=-1)

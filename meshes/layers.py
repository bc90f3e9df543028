"""Thin layers of cells, under the faces of conductors or around a crack's edges, cut into a mesh of simplices."""

from collections.abc import Mapping
from itertools import combinations, permutations

import numpy as np

from meshes.mesh import Mesh, barycentric
from meshes.scene import Scene
from problem.schema import Array

LAYERS = np.array([1.0, 3.5, 9.0])  # in skin depths; our choice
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
        edges = edges_of(cutter.cells[mesh.region[cutter.parents] == part]).reshape(-1, 2)
        edges = edges[np.unique(_keys(edges), return_index=True)[1]]
        across = edges[np.isin(edges, faces).all(axis=1) & ~np.isin(_keys(edges), _keys(edges_of(faces)))]
        cutter.split(across[DEEPEST_CUT * depth(cutter.points[across].mean(axis=1)) > LAYERS[0]])
        cutter.slice(mesh.region[cutter.parents] == part, faces, depth(cutter.points))
    order = np.argsort(cutter.parents, kind="stable")
    parents = cutter.parents[order]
    return Mesh(cutter.points, cutter.cells[order], mesh.region[parents]), parents


def with_rings(mesh: Mesh, marked: Array, share: float, count: int) -> Mesh:
    """Cells cut `count` times around the `marked` vertices, each ring this `share` as wide as the last."""
    cutter = _Cutter(mesh)
    for _ in range(count):
        edges = edges_of(cutter.cells).reshape(-1, 2)
        is_marked = np.isin(edges, np.flatnonzero(marked))
        spokes = np.where(is_marked[:, :1], edges, edges[:, ::-1])[is_marked.sum(axis=1) == 1]
        cutter.split(spokes[np.unique(_keys(spokes), return_index=True)[1]], share)

    # A piece of a curved cell follows that cell's own quadratic map.
    parent_bends = mesh.bend_of(edges_of(mesh.cells))
    curved = np.flatnonzero(np.asarray(parent_bends.any(axis=(1, 2)))[cutter.parents])
    cells, parents = cutter.cells[curved], cutter.parents[curved]
    corners = mesh.points[mesh.cells[parents]]
    local = (cutter.points[cells] - corners[:, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    at_corners = barycentric(local)
    pairs = edges_of(np.arange(cells.shape[1])[None])[0]

    def offsets(barycentric: Array) -> Array:
        return 4 * barycentric[..., pairs].prod(axis=-1) @ parent_bends[parents]

    shifts, points = offsets(at_corners), cutter.points.copy()
    points[cells] = cutter.points[cells] + shifts
    bends = (offsets(at_corners[:, pairs].mean(axis=2)) - shifts[:, pairs].mean(axis=2)).reshape(-1, mesh.dimension)
    edges = edges_of(cells).reshape(-1, 2)
    kept = np.unique(_keys(edges), return_index=True)[1]
    kept = kept[np.linalg.norm(bends[kept], axis=1) > 1e-11]
    return Mesh(points, cutter.cells, mesh.region[cutter.parents], bends=(edges[kept], bends[kept]))


def halved(mesh: Mesh, edges: Array) -> tuple[Array, Array, Array]:
    """The points and straight cells once these edges are cut in two, and each cell's parent."""
    cutter = _Cutter(mesh)
    cutter.split(edges[np.unique(_keys(edges), return_index=True)[1]])
    return cutter.points, cutter.cells, cutter.parents


class _Cutter:
    def __init__(self, mesh: Mesh) -> None:
        self.points, self.cells, self.parents = mesh.points, mesh.cells, np.arange(len(mesh.cells))

    def split(self, edges: Array, share: float = 0.5) -> None:
        """At this share of the way from each edge's first end. The edges are sorted by their `_keys`.

        Every cell takes them in the same order, so neighbours divide a shared face alike.
        """
        added = self._add((1 - share) * self.points[edges[:, 0]] + share * self.points[edges[:, 1]])
        wanted = np.append(_keys(edges), np.iinfo(np.int64).max)
        while True:
            keys = _keys(edges_of(self.cells))
            found = np.searchsorted(wanted, keys)
            first = np.where(wanted[found] == keys, found, len(edges)).min(axis=1)
            if not (split := first < len(edges)).any():
                return
            chosen, whole = first[split], self.cells[split]
            halves = [np.where(whole == edges[chosen, end, None], added[chosen, None], whole) for end in (0, 1)]
            self.cells = np.concatenate([self.cells[~split], *halves])
            self.parents = np.concatenate([self.parents[~split], self.parents[split], self.parents[split]])

    def slice(self, members: Array, surface: Array, depths: Array) -> None:
        """Cut the members that touch the surface along the `LAYERS`.

        A layer of a cell is the product of its outer face, its inner face and an interval. The monotone paths
        through that product are simplices that match their neighbours'.
        """
        is_outer = np.isin(np.arange(len(self.points)), surface)
        edges = edges_of(self.cells[members]).reshape(-1, 2)
        edges = edges[is_outer[edges].sum(axis=1) == 1]
        keys, first = np.unique(_keys(edges), return_index=True)
        outer, inner = np.where(is_outer[edges[first, :1]], edges[first], edges[first, ::-1]).T
        chains = np.column_stack([outer, *[inner] * (len(LAYERS) + 1)])  # the vertices down each edge
        edge, layer = np.nonzero(DEEPEST_CUT * depths[inner, None] > LAYERS)
        start, end = self.points[outer[edge]], self.points[inner[edge]]
        chains[edge, layer + 1] = self._add(start + (LAYERS[layer] / depths[inner[edge]])[:, None] * (end - start))

        corners, cells = self.cells.shape[1], self.cells
        counts = np.where(members, is_outer[cells].sum(axis=1), 0)
        pieces, parents = [cells[counts % corners == 0]], [self.parents[counts % corners == 0]]
        for count in range(1, corners):
            chosen = cells[counts == count]
            chosen = np.take_along_axis(chosen, np.lexsort((chosen, ~is_outer[chosen])), axis=1)
            for steps in sorted(set(permutations([0] * (count - 1) + [1] * (corners - count - 1) + [2]))):
                path = np.cumsum([[0, count, 0], *np.eye(3, dtype=int)[list(steps)]], axis=0)
                along = np.searchsorted(keys, _keys(chosen[:, path[:, :2]]))
                pieces += [chains[along, path[:, 2] + layer] for layer in range(len(LAYERS) + 1)]
                parents += [self.parents[counts == count]] * (len(LAYERS) + 1)
        cells = np.sort(np.concatenate(pieces), axis=1)
        solid = (np.diff(cells, axis=1) > 0).all(axis=1)
        self.cells, self.parents = cells[solid], np.concatenate(parents)[solid]

    def _add(self, points: Array) -> Array:
        self.points = np.concatenate([self.points, points])
        return np.arange(len(self.points) - len(points), len(self.points))


def edges_of(simplices: Array) -> Array:
    return simplices[:, list(combinations(range(simplices.shape[1]), 2))]


def _keys(edges: Array) -> Array:
    return edges.min(axis=-1).astype(np.int64) << 32 | edges.max(axis=-1)

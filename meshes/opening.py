"""Opens a crack in a mesh that follows its mid-plane: the walls move apart, and flat cells fill the gap.

The result is a conforming mesh of the crack at its true width, so the solvers need no model of a sheet.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from fluxnumerics.errors import SolveError
from meshes.cracks import ON_A_LINE, Crack
from meshes.layers import edges_of
from meshes.mesh import Mesh
from meshes.scene import Scene
from problem.schema import Array

FADE = 8.0  # half-widths over which the cells beside a wall, or beyond a square rim, take up the movement
SHUT = 0.02  # of the width; a vertex that would open less stays whole
ON_A_FACE = 1e-3  # of the crack's scale; a vertex this near a face keeps its distance from it
RELAXATIONS, LEAST_VOLUME = 30, 0.02  # until every cell keeps this share of its volume
SLIDES = 40  # alternate projections, for a vertex on two faces


class Folded(SolveError):
    """Opening a crack has turned a cell over."""


def opened(scene: Scene, mesh: Mesh, cracks: Sequence[Crack]) -> tuple[Mesh, Array]:
    """The mesh with these cracks open, and the vertex of `mesh` that each of its own came from."""
    origins = np.arange(len(mesh.points))
    for crack in cracks:
        mesh, step = _open(scene, mesh, crack)
        origins = origins[step]
    return mesh, origins


def _open(scene: Scene, mesh: Mesh, crack: Crack) -> tuple[Mesh, Array]:
    points, count = mesh.points, len(mesh.points)
    heights, on_plane = crack.heights(points), crack.is_on_plane(points)
    gaps = half_gaps(crack, points) * np.clip(1 - abs(heights) / (FADE * crack.half_width), 0, 1)
    if not len(parted := np.flatnonzero(on_plane & (gaps > 0))):
        return mesh, np.arange(count)
    upper = np.arange(count)  # the lower wall keeps the old numbers
    upper[parted] = count + np.arange(len(parted))
    origins = np.concatenate([np.arange(count), parted])

    is_above = crack.heights(mesh.centres) > 0
    # Where the crack lies in a mirror, one side has no cells, and its vertices stay in the plane.
    below, above = (np.isin(np.arange(count), mesh.cells[side]).astype(float) for side in (~is_above, is_above))
    lifts = np.concatenate([np.where(on_plane, -below, np.sign(heights)), above[parted]]) * gaps[origins]
    cells = np.where(is_above[:, None], upper[mesh.cells], mesh.cells)
    moved = _lifted(scene, crack, points[origins], cells, lifts)
    filling, regions = _filling(scene, mesh, crack, on_plane, upper)
    copies = [np.column_stack(pair) for pair in product(*((end, upper[end]) for end in mesh.bends[0].T))]
    ends, first = np.unique(np.concatenate(copies), axis=0, return_index=True)
    bends = ends, np.tile(mesh.bends[1], (4, 1))[first]
    result = replace(
        mesh,
        points=moved,
        cells=np.concatenate([cells, filling]),
        region=np.concatenate([mesh.region, regions]),
        bends=bends,
        opened=(*mesh.opened, crack.index),
    )
    return _bulged(scene, result, crack, points[origins], lifts) if crack.is_lens else result, origins


def _lifted(scene: Scene, crack: Crack, shut: Array, cells: Array, lifts: Array) -> Array:
    """Where a cell would be sheared over, its vertices off the plane follow its others instead."""
    on_plane, lifts, before = crack.is_on_plane(shut), lifts.copy(), signed_volumes(shut, cells)
    moved, moving = shut.copy(), np.flatnonzero(lifts)
    for _ in range(RELAXATIONS):
        moved[moving] = _slid(scene, crack, shut[moving], lifts[moving], on_plane[moving])
        if not len(folded := cells[signed_volumes(moved, cells) / before <= LEAST_VOLUME]):
            return moved
        moving = np.unique(folded[~on_plane[folded]])
        sums, counts = (np.bincount(folded.ravel(), each) for each in (lifts[folded].mean(axis=1).repeat(4), None))
        lifts[moving] = sums[moving] / counts[moving]
    raise Folded(f"meshing failed: the cells around flaws.{crack.part.name} fold as it is opened")


def _bulged(scene: Scene, mesh: Mesh, crack: Crack, shut: Array, lifts: Array) -> Mesh:
    """With a lens's walls curved between their vertices, which were at the places `shut` before they were lifted."""
    edges = np.unique(np.sort(edges_of(mesh.cells[(lifts != 0)[mesh.cells].any(axis=1)]).reshape(-1, 2)), axis=0)
    edges = edges[crack.is_on_plane(shut[edges]).all(axis=1) & (lifts[edges].sum(axis=1) != 0)]
    middles, straight = shut[edges].mean(axis=1) + mesh.bend_of(edges), lifts[edges].mean(axis=1)
    true = straight * half_gaps(crack, middles) / half_gaps(crack, shut[edges]).mean(axis=1)
    after, before = (_slid(scene, crack, middles, each, np.ones(len(edges), dtype=bool)) for each in (true, straight))
    ends, first = np.unique(np.concatenate([edges, np.sort(mesh.bends[0])]), axis=0, return_index=True)
    return replace(mesh, bends=(ends, np.concatenate([mesh.bend_of(edges) + after - before, mesh.bends[1]])[first]))


def half_gaps(crack: Crack, points: Array) -> Array:
    """How far each wall stands from the mid-plane, over each point."""
    beyond = crack.beyond_rim(points)
    if crack.is_lens:
        shares = np.sqrt(np.maximum(1 - (1 + beyond / crack.half_sides.min()) ** 2, 0))
    else:
        run_out = min(FADE * crack.half_width, crack.half_sides.min() / 4)
        shares = np.clip(1 - (beyond - ON_A_LINE * crack.scale) / run_out, 0, 1)
    return crack.half_width * np.where(shares > SHUT, shares, 0)


def _slid(scene: Scene, crack: Crack, points: Array, lifts: Array, on_plane: Array) -> Array:
    """The points lifted along the normal, and slid sideways to stay on the faces and mirrors that they lie on."""
    others = [part for index, part in enumerate(scene.parts) if index != crack.index]
    faces: list[Callable[[Array], Array]] = [primitive.distance for part in others for primitive in part.primitives]
    faces += [lambda places, axis=axis: places[..., axis] for axis in scene.halved_axes]
    faces += [] if crack.is_lens else [crack.beyond_rim]
    held = [(face, here) for face in faces if len(here := np.flatnonzero(abs(face(points)) < ON_A_FACE * crack.scale))]
    moved, step = points + np.outer(lifts, crack.normal), 1e-3 * crack.half_width * crack.frame.T
    for _ in range(SLIDES):
        before = moved.copy()
        for face, here in held:
            slopes = (face(moved[here, None] + step) - face(moved[here, None] - step)) / (2e-3 * crack.half_width)
            slopes[on_plane[here], 2] = 0  # a wall must not give way
            steepness = (slopes**2).sum(axis=1)
            excess = np.where(steepness > 1e-3, face(moved[here]) - face(points[here]), 0)
            moved[here] -= (excess / np.maximum(steepness, 1e-3))[:, None] * slopes @ crack.frame.T
        if abs(moved - before).max(initial=0) < 1e-6 * crack.half_width:
            break
    moved[:, scene.halved_axes] *= abs(moved[:, scene.halved_axes]) > 1e-5 * crack.half_width
    return moved


def _filling(scene: Scene, mesh: Mesh, crack: Crack, on_plane: Array, upper: Array) -> tuple[Array, Array]:
    """A prism on each face of the plane, cut in the order of its vertices' numbers so that neighbours match.

    Outside the crack's outline, and outside its body, the prisms are of what lay around them.
    """
    vertices = mesh.faces[0]
    chosen = on_plane[vertices].all(axis=1) & (upper[vertices] != vertices).any(axis=1)
    faces, around = np.sort(vertices[chosen], axis=1), mesh.region[mesh.neighbours[chosen, 0]]
    within = crack.is_lens | (crack.beyond_rim(mesh.points[faces].mean(axis=1)) < 0)
    region = np.where(within & (around == scene.part_of(crack.part.owner)), crack.index, around)
    cells = np.concatenate([np.hstack([faces[:, : cut + 1], upper[faces[:, cut:]]]) for cut in range(3)])
    is_solid = (np.diff(np.sort(cells, axis=1), axis=1) > 0).all(axis=1)
    return cells[is_solid], np.tile(region, 3)[is_solid]


def signed_volumes(points: Array, cells: Array) -> Array:
    return np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])

"""Structured tetrahedra for one round body: a rod, tube, pipe, gapped ring, sphere, shell or ellipsoid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch

import numpy as np

from meshes.features import edge_scale, surface_spots
from meshes.grading import Grading, Mark, graded_line
from meshes.mesh import Mesh, tensor_mesh
from meshes.scene import Scene
from problem.schema import Array
from problem.solids import Ball, Primitive, Rod

ARC = 0.25  # radians in one unit of a grading's measure; our choice, to balance flat facets against cell size


def revolved_mesh(scene: Scene, members: Sequence[int], grading: Grading) -> Mesh | None:
    """None unless the parts are one such body, perhaps with its cavity. Facets keep the body's volume."""
    if any(scene.parts[index].role != "cavity" for index in members[1:]):
        return None
    mesh = _mapped_grid(scene.parts[members[0]].solid.outer, scene, members, grading)
    return mesh and _welded(mesh.as_simplices())


@singledispatch
def _mapped_grid(outer: Primitive, scene: Scene, members: Sequence[int], grading: Grading) -> Mesh | None:
    """A grid bent to fill the body whose outside this is. Without one, gmsh meshes it."""
    return None


@_mapped_grid.register
def _ball_grid(outer: Ball, scene: Scene, members: Sequence[int], grading: Grading) -> Mesh:
    frame, holes = _turned_to_mirrors(outer), scene.parts[members[0]].solid.holes
    points, sizes = surface_spots(scene, members)
    local = (points - outer.origin) @ frame / outer.half, sizes / outer.half.max()
    radii = ([0.0] if len(members) > 1 or not holes else []) + [h.half[0] / outer.half[0] for h in holes] + [1.0]
    mesh, grid = _ball(radii, *local, grading, _free_axes(scene, outer, frame))
    cavity = grid.centres[:, 0] < radii[-2] if len(members) > 1 else np.zeros(len(grid.cells), dtype=bool)
    points = mesh.points * outer.half @ frame.T + outer.origin
    return Mesh(points, mesh.cells, np.where(cavity, members[-1], members[0]))


@_mapped_grid.register
def _rod_grid(outer: Rod, scene: Scene, members: Sequence[int], grading: Grading) -> Mesh | None:
    if not outer.is_cylinder:
        return None
    holes = scene.parts[members[0]].solid.holes
    slits = [hole for hole in holes if hole.own_axis is None]
    frame = outer.rotation if slits else _turned_to_mirrors(outer)
    points, sizes = surface_spots(scene, members)
    radii = [next((hole.curvature_radius for hole in holes if hole not in slits), 0.0), outer.rounding]
    if outer.is_pipe:
        half_length = scene.far
        edges = [Mark(radius, outer.rounding) for radius in radii], [Mark(0.0, outer.rounding)]
    else:
        half_length, scale = float(outer.half[2]), edge_scale(scene, members[0])
        across, along = (
            [Mark(end, scale, singular=True) for end in ends if end] for ends in (radii, [-half_length, half_length])
        )
        edges = across, along
    mesh = _rod(
        radii=radii,
        half_length=half_length,
        half_gap=float(np.ptp(outer.local(slits[0].corners())[:, 0]) / 2) if slits else 0.0,
        edges=edges,
        spots=(points - outer.origin) @ frame,
        sizes=sizes,
        grading=grading,
        kept=_free_axes(scene, outer, frame),
    )
    return Mesh(mesh.points @ frame.T + outer.origin, mesh.cells, np.full(len(mesh.cells), members[0]))


def _turned_to_mirrors(primitive: Primitive) -> Array:
    """Its axes, turned about a round direction until they lie on the scene's mirrors where they can."""
    if primitive.is_round_about(np.array([0.0, 0.0, 1.0])) and primitive.is_round_about(np.array([1.0, 0.0, 0.0])):
        return np.eye(3)
    axis = primitive.rotation[:, 2]
    if not primitive.is_round_about(axis):
        return primitive.rotation
    across = np.cross(axis, np.eye(3)[abs(axis).argmin()])
    across /= np.linalg.norm(across)
    return np.column_stack([across, np.cross(axis, across), axis])


def _free_axes(scene: Scene, primitive: Primitive, frame: Array) -> Array:
    """For each of its axes: 0 if no mirror halves the body across it, else the side that is kept."""
    cutting = [axis for axis in scene.halved_axes if abs(primitive.origin[axis]) < 1e-7]
    return np.trunc(frame[cutting].sum(axis=0) * (1 + 1e-12) * (abs(frame[cutting]).max(axis=0, initial=0) > 1 - 1e-12))


def _arc(start: float, stop: float, angles: Array, widths: Array, grading: Grading, more: Sequence[Mark] = ()) -> Array:
    """Angles with a line at each right angle, as even as the marks allow."""
    even = [Mark(angle, 2 * ARC) for angle in np.arange(-8, 13) * np.pi / 4]
    quarters = [Mark(angle, 2 * ARC, fixed=True) for angle in np.arange(-2, 6) * np.pi / 2]
    spots = [Mark(a + turn, w) for a, w in zip(angles, widths, strict=True) for turn in (-2 * np.pi, 0, 2 * np.pi)]
    marks = [*even, *quarters, *more, *(mark for mark in spots if mark.size < 2 * ARC)]
    capped = replace(grading, length=lambda *args: np.minimum(grading.length(*args), 2 * ARC))
    return graded_line(start, stop, marks, capped)


def kept_azimuths(kept: Array) -> tuple[float, float]:
    """The range of azimuth on the kept sides of the first two axes."""
    if not kept[:2].any():
        return -np.pi, np.pi
    middle, half = np.arctan2(kept[1], kept[0]), np.pi / 2 / abs(kept[:2]).sum()
    return middle - half, middle + half


def _swell(angles: Array) -> Array:
    """The factor on the radius at each angle with which the chords beside it enclose the arcs' area."""
    squares = np.diff(angles) ** 2
    padded = np.concatenate([squares[:1], squares, squares[-1:]])
    if np.isclose(angles[-1] - angles[0], 2 * np.pi):
        padded[0], padded[-1] = squares[-1], squares[0]
    step = np.sqrt((padded[1:] + padded[:-1]) / 2)
    return np.sqrt(step / np.sin(step))


def _ball(radii: list[float], spots: Array, sizes: Array, grading: Grading, kept: Array) -> tuple[Mesh, Mesh]:
    """The unit ball, and the grid in (radius, latitude, azimuth) that it is the image of."""
    distance, across = np.linalg.norm(spots, axis=1), np.hypot(spots[:, 0], spots[:, 1])
    marks = [Mark(radius, 1.0, fixed=True) for radius in radii]
    marks += [Mark(place, size) for place, size in zip(distance, sizes, strict=True)]
    radius = graded_line(radii[0], 1.0, marks, grading)
    poles = (0.0 if kept[2] > 0 else -np.pi / 2), (0.0 if kept[2] < 0 else np.pi / 2)
    latitude = _arc(*poles, np.arctan2(spots[:, 2], across), sizes / np.clip(distance, 1e-9, 1), grading)
    azimuth = _arc(
        *kept_azimuths(kept), np.arctan2(spots[:, 1], spots[:, 0]), sizes / np.clip(across, 1e-9, 1), grading
    )
    grid = tensor_mesh((radius, latitude, azimuth))
    r = radius[:, None, None] * _swell(latitude)[:, None]
    ring = r * np.cos(latitude)[:, None] * _swell(azimuth)
    points = np.broadcast_arrays(ring * np.cos(azimuth), ring * np.sin(azimuth), r * np.sin(latitude)[:, None])
    return Mesh(np.stack(points, axis=-1).reshape(-1, 3), grid.cells, grid.region), grid


def _rod(
    *, radii: list[float], half_length: float, half_gap: float, edges: tuple[list[Mark], list[Mark]],
    spots: Array, sizes: Array, grading: Grading, kept: Array,
) -> Mesh:  # fmt: skip
    """A rod or tube about the third axis, with a slit on the negative side of the second if `half_gap` > 0.

    `edges` are its own marks, across it and along it.
    """
    across = np.hypot(spots[:, 0], spots[:, 1])
    lines = []
    lengthwise = [0.0 if kept[2] > 0 else -half_length, 0.0 if kept[2] < 0 else half_length]
    for ends, own, places in zip((radii, lengthwise), edges, (across, spots[:, 2]), strict=True):
        marks = [*own, *(Mark(place, size) for place, size in zip(places, sizes, strict=True))]
        lines.append(graded_line(ends[0], ends[1], marks, grading))
    angles, widths = np.arctan2(spots[:, 1], spots[:, 0]), sizes / np.clip(across, 1e-9, radii[1])
    if half_gap:
        # The poles are flat, so the angle at which the ring ends depends on the radius.
        ends_at = np.pi - np.arcsin(half_gap / lines[0])
        reach = float(ends_at.mean())
        poles = [Mark(side * reach, edges[0][0].size / radii[1], singular=True) for side in (-1, 1)]
        span = (0.0 if kept[0] < 0 else -reach), (0.0 if kept[0] > 0 else reach)
        from_top = _arc(*span, angles - np.pi / 2, widths, grading, poles)
        azimuth, swell = np.pi / 2 + np.outer(ends_at / reach, from_top), _swell(from_top)
    else:
        around = _arc(*kept_azimuths(kept), angles, widths, grading)
        azimuth, swell = around[None], _swell(around)
    grid = tensor_mesh((*lines, swell))
    ring = (lines[0][:, None] * swell)[:, None]
    points = np.broadcast_arrays(ring * np.cos(azimuth)[:, None], ring * np.sin(azimuth)[:, None], lines[1][:, None])
    return Mesh(np.stack(points, axis=-1).reshape(-1, 3), grid.cells, grid.region)


def _welded(mesh: Mesh) -> Mesh:
    """Merge the points that meet on the axis and the seam, and drop the cells that this flattens."""
    from scipy.spatial import KDTree

    pairs = KDTree(mesh.points).query_pairs(1e-12, output_type="ndarray")
    first = np.arange(len(mesh.points))
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    cells = np.sort(first[mesh.cells], axis=1)
    return replace(mesh, cells=cells).subset(np.diff(cells, axis=1).min(axis=1) > 0)

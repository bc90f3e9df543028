"""Stretched tensor grids, for shapes whose faces all lie on coordinate planes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from meshes.features import EVERYWHERE, edge_scale, output_spots
from meshes.grading import Grading, Mark, graded_line
from meshes.mesh import Mesh, tensor_mesh
from meshes.scene import Part, Scene
from problem.schema import Array
from problem.solids import COINCIDENT, Primitive, Solid


def is_gridded(scene: Scene, primitive: Primitive) -> bool:
    """Whether a tensor grid in the scene's mesh coordinates can follow its faces."""
    return primitive.grid_boxes(scene.kind == "axisymmetric") is not None


def fits_grid(scene: Scene) -> bool:
    """Whether `air_grid` can mesh the scene. The rounded sides of a winding may cut through cells."""
    return (
        all(is_gridded(scene, primitive) for part in scene.parts for primitive in part.primitives)
        and all(abs(winding.axis).max() > 1 - COINCIDENT**2 * 10 for winding in scene.windings)
        and all(w.window.is_aligned() or w.window.is_round_about(w.axis) for w in scene.windings)
        and all(np.sort(np.abs(normal))[1] < COINCIDENT for _, normal in scene.sections)
    )


def air_grid(scene: Scene, grading: Grading, more: Mapping[int, Sequence[Mark]] | None = None) -> Mesh:
    """A grid of the parts and the air out to `scene.far`. `more` adds marks, by scene axis."""
    marks = edge_marks(scene, range(len(scene.parts)), np.eye(3))
    points, sizes = output_spots(scene)
    lines = []
    for axis in scene.mesh_axes:
        along = marks[axis] + _source_marks(scene, axis) + list((more or {}).get(axis, ()))
        along += [Mark(point[axis], size / 2) for point, size in zip(points, sizes, strict=True)]
        low = 0.0 if axis in scene.halved_axes else -scene.far
        lines.append(graded_line(low, scene.far, along, grading))
    mesh = tensor_mesh(tuple(lines))
    return replace(mesh, region=scene.region_of(scene.from_mesh(mesh.centres)))


def grid_boxes(scene: Scene, primitive: Primitive) -> Array:
    """Boxes with the primitive's faces and edges, shape (n, 2, 3). If a grid cannot follow it, the one around it."""
    boxes = primitive.grid_boxes(scene.kind == "axisymmetric")
    return primitive.bounds()[None] if boxes is None else boxes


def edge_marks(scene: Scene, members: Sequence[int], frame: Array, flaw_weight: float = 1.0) -> list[list[Mark]]:
    marks: list[list[Mark]] = [[], [], []]
    for index in members:
        part = scene.parts[index]
        weight = flaw_weight if part.role == "flaw" else 1.0
        extent = (part.host or part.solid).outer.moved(frame.T, 0).bounds() + np.array([[-COINCIDENT], [COINCIDENT]])
        for axis, ends in enumerate(_edge_boxes(scene, part, frame).reshape(-1, 3).T):
            inside = (extent[0, axis] < ends) & (ends < extent[1, axis]) & np.isfinite(ends)
            for end in np.unique(ends[inside]):
                size = edge_scale(scene, index, np.where(np.arange(3) == axis, end, EVERYWHERE), frame)
                marks[axis].append(Mark(end, size, fixed=True, singular=not part.is_unbounded, weight=weight))
    return marks


def _edge_boxes(scene: Scene, part: Part, frame: Array) -> Array:
    """A flaw that is drawn beyond its body has edges at its mouth too."""

    def boxes(solid: Solid) -> Array:
        return np.concatenate([grid_boxes(scene, primitive.moved(frame.T, 0)) for primitive in solid.primitives])

    own = boxes(part.solid)
    return np.concatenate([own, _overlaps(own, boxes(part.host))]) if part.host else own


def _overlaps(boxes: Array, others: Array) -> Array:
    """What each of the boxes shares with each of the others, if anything; all of shape (n, 2, 3)."""
    low, high = np.maximum(boxes[:, None, 0], others[:, 0]), np.minimum(boxes[:, None, 1], others[:, 1])
    return np.stack([low, high], axis=2)[(low <= high).all(axis=2)]


def _source_marks(scene: Scene, axis: int) -> list[Mark]:
    marks = []
    for winding in scene.windings:
        size = np.sqrt(min(winding.build, winding.length) * winding.outline.half.min())
        for primitive in (winding.window, winding.outline):
            marks += [Mark(end, size, fixed=True) for end in primitive.bounds()[:, axis] if abs(end) < np.inf]
    for strip in scene.strips:
        ends = strip.center[axis] + np.array([-0.5, 0.5]) * strip.width * (axis == 0)
        marks += [Mark(end, strip.width or 0.1, fixed=True, singular=True) for end in ends]
    return marks

"""A grid of touching bodies alone, in their own axes. All that the levels share is worked out once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import combinations, permutations

import numpy as np

from fluxnumerics import reuse
from meshes.features import TOUCHING, surface_spots
from meshes.grading import Grading, Mark, graded_line
from meshes.grid import edge_marks, grid_boxes, is_gridded
from meshes.landmarks import Landmark, Landmarks, edges, spots
from meshes.merging import merged_grid
from meshes.mesh import Mesh, tensor_mesh
from meshes.scene import Part, Scene
from problem.schema import Array
from problem.solids import COINCIDENT

FLAW_WEIGHT = 1.4  # low-order cells err several times more on a flaw's signal than on a body's moment
MOST_STRETCH = 1e6  # a severed plate has a large potential far out, which flatter cells would drown in rounding
CELLS_ALONG, CELLS_ALONG_IF_READ = 6, 24  # a body's length over the size asked for at its middle; our choice


class BodyGrid:
    """The parts `members`, whose faces all lie along the axes `frame`."""

    def __init__(self, scene: Scene, members: Sequence[int], frame: Array) -> None:
        self.scene, self.members, self.frame = scene, members, frame
        self.parts = [scene.parts[index] for index in members]
        self._outlines = [p.solid.outer.moved(frame.T, 0).bounds() for p in self.parts if p.role == "body"]
        points, sizes = surface_spots(scene, members)
        self._spots = points @ frame, sizes
        marks = edge_marks(scene, members, frame, FLAW_WEIGHT)
        if any(_severs_a_plate(scene, part) for part in self.parts):
            least = min(scene.far / MOST_STRETCH, 1.0)
            marks[2] = [mark._replace(size=max(mark.size, least)) for mark in marks[2]]
        self._marks = [marks[axis] + self._smooth_marks(axis) for axis in scene.mesh_axes]
        self._ends = [self._ends_along(axis) for axis in scene.mesh_axes]

    @classmethod
    def of(cls, scene: Scene, members: Sequence[int]) -> "BodyGrid | None":
        """None if the parts have no axes in common."""

        def planned() -> "BodyGrid | None":
            primitives = [primitive for index in members for primitive in scene.parts[index].primitives]
            frame = _nearest_labelling(primitives[0].rotation) if scene.kind != "axisymmetric" else np.eye(3)
            fits = all(is_gridded(scene, primitive.moved(frame.T, 0)) for primitive in primitives)
            return cls(scene, members, frame) if fits else None

        return reuse.reused((cls, scene, *members), planned, lambda _: 100_000)

    def mesh(self, grading: Grading, merging: float = 0.0) -> Mesh:
        """In a plate or a flawed body, cells merge until they are `merging` times as wide as the room around them."""
        scene = self.scene
        if any(high < low + COINCIDENT for low, high in self._ends):  # wholly behind a mirror
            return tensor_mesh((np.zeros(1),) * len(scene.mesh_axes))
        lines = [graded_line(*ends, marks, grading) for ends, marks in zip(self._ends, self._marks, strict=True)]
        merges = merging and scene.kind == "3d" and any(part.is_plate or part.cut for part in self.parts)
        mesh = self._merged(lines, merging) if merges else tensor_mesh(tuple(lines))
        mesh = replace(mesh, points=mesh.points @ self.frame[np.ix_(scene.mesh_axes, scene.mesh_axes)].T, lines=())
        mesh = replace(mesh, region=scene.region_of(scene.from_mesh(mesh.centres)))
        own = np.isin(mesh.region, self.members)
        return mesh if own.all() else mesh.subset(own)

    def _ends_along(self, axis: int) -> tuple[float, float]:
        ends = np.clip([box[:, axis] for box in self._outlines], -self.scene.far, self.scene.far)
        halved = axis in self.scene.halved_axes and self.frame[axis, axis] > 1 - COINCIDENT**2 * 10
        return max(ends.min(), 0.0) if halved else ends.min(), ends.max()

    def _smooth_marks(self, axis: int) -> list[Mark]:
        """Grading from the edges alone would leave the middle of a long body, where its flux peaks, too coarse.

        If the flux is read there, even the coarsest level must resolve the smooth step that reads it.
        """
        marks = [Mark(place[axis], size) for place, size in zip(*self._spots, strict=True)]
        cuts = [point for point, normal in self.scene.sections if abs(normal @ self.frame[:, axis]) > 0.9]
        read = self.scene.folded(np.reshape(cuts, (-1, 3))) @ self.frame
        for box in self._outlines:
            if np.isfinite(box[:, axis]).all():
                middle = np.where(np.isfinite(box), box, 0).mean(axis=0)
                is_read = any(abs(point - middle).max() < TOUCHING for point in read)
                marks.append(
                    Mark(middle[axis], np.ptp(box[:, axis]) / (CELLS_ALONG_IF_READ if is_read else CELLS_ALONG))
                )
        return marks

    @cached_property
    def _boxes(self) -> list[Array]:
        """The bodies' outlines and holes."""
        primitives = (primitive for part in self.parts if part.role == "body" for primitive in part.primitives)
        return [box for primitive in primitives for box in grid_boxes(self.scene, primitive.moved(self.frame.T, 0))]

    @cached_property
    def _landmarks(self) -> Landmarks:
        """The grid stays whole in flaws and where bodies meet, so that the faces between two media match."""
        found = [Landmark(p.solid.outer.moved(self.frame.T, 0).bounds()) for p in self.parts if p.role != "body"]
        found += [edge for box in self._boxes for edge in edges(box)]
        for one, other in combinations(self._outlines, 2):
            between = np.sort([np.maximum(one[0], other[0]), np.minimum(one[1], other[1])], axis=0)
            found.append(Landmark(between + np.array([[-TOUCHING], [TOUCHING]])))
        return Landmarks(found + spots(*self._spots))

    def _merged(self, lines: list[Array], merging: float) -> Mesh:
        def widest(low: Array, high: Array) -> Array:
            room = self._landmarks.room(low, high)
            return merging * room * np.sqrt(np.maximum(room, 1))  # as the grid's own cells grow where the field fades

        faces = np.clip(self._boxes, -self.scene.far, self.scene.far).reshape(-1, 3).T
        kept = [np.unique(abs(line - ends[:, None]).argmin(axis=1)) for line, ends in zip(lines, faces, strict=True)]
        return merged_grid(lines, kept, widest)


def _severs_a_plate(scene: Scene, part: Part) -> bool:
    if scene.kind != "planar" or not (part.host and part.in_plate):
        return False
    (low, high), (bottom, top) = (solid.outer.bounds()[:, 2] for solid in (part.solid, part.host))
    return bool(low < bottom + COINCIDENT and high > top - COINCIDENT)


def _nearest_labelling(frame: Array) -> Array:
    """The same axes, ordered and signed to lie as near the scene's as they can."""
    frame = max((frame[:, order] for order in permutations(range(3))), key=lambda columns: np.trace(columns**2))
    return frame * np.where(np.diag(frame) < 0, -1, 1)

"""Flaws too tight for gmsh to fill with cells. It meshes their mid-planes, and `meshes.opening` parts the walls."""

from dataclasses import dataclass, replace
from functools import lru_cache, singledispatch
from typing import Any

import numpy as np

from meshes.imported_solids import Tags
from meshes.scene import Part, Scene
from meshes.volumes import flat_face
from problem.profiles import Ellipse, Polygon, Section
from problem.schema import Array
from problem.solids import Ball, Block, Primitive, Rod
from problem.swept import Prism

# Of the shorter side to the width. Past these, cells that fit between the walls, or follow a rounded rim, are too many.
TIGHT_SLOT, TIGHT_LENS = 30.0, 10.0
MARGIN = 0.5  # of the shorter half-side: the plane is meshed this far beyond a square rim, and closes again there
ON_A_LINE = 1e-4  # of the same; cut cells follow a curved rim no better


@dataclass(frozen=True, eq=False)
class Crack:
    """`outline` lies in the first two columns of `frame`, about `centre`. A `lens` thins to nothing at its rim."""

    index: int
    part: Part
    centre: Array
    frame: Array
    outline: Section
    half_width: float
    is_lens: bool

    @property
    def normal(self) -> Array:
        return self.frame[:, 2]

    @property
    def half_sides(self) -> Array:
        return (
            abs(self.outline.starts).max(axis=0)
            if isinstance(self.outline, Polygon)
            else np.array(self.outline.semi_axes)
        )

    @property
    def scale(self) -> float:
        """The length over which the field changes around it."""
        assert self.part.host
        return min(float(self.half_sides.min()), self.part.host.thinnest)

    @property
    def bluntness(self) -> float:
        """The length below which its rim is no longer sharp."""
        return 2 * self.half_width * (self.half_width / self.half_sides.min() if self.is_lens else 1)

    def heights(self, points: Array) -> Array:
        """Above the mid-plane."""
        return (points - self.centre) @ self.normal

    def beyond_rim(self, points: Array) -> Array:
        """About the signed distance from the rim, seen along the normal."""
        flat = (points - self.centre) @ self.frame[:, :2]
        if isinstance(self.outline, Ellipse):
            return (np.linalg.norm(flat / self.half_sides, axis=-1) - 1) * self.half_sides.min()
        nearest = self.outline.side_distances(flat).min(axis=-1)
        return np.where(self.outline.contains(flat), -nearest, nearest)

    def is_on_plane(self, points: Array) -> Array:
        return abs(self.heights(points)) < 1e-10 + 1e-9 * self.scale

    def is_on_edge(self, points: Array) -> Array:
        """Whether each point lies on the rim inside the body, or along the mouth in its surface."""
        assert self.part.host
        near = ON_A_LINE * self.scale
        rim, depth = self.beyond_rim(points), self.part.host.distance(points)
        for solid in self.part.cut:
            depth = np.maximum(depth, -solid.distance(points)) if solid.thinnest > 4 * self.half_width else depth
        return self.is_on_plane(points) & (abs(np.maximum(rim, depth)) < near)

    def add_faces(self, gmsh: Any) -> Tags:
        """Its mid-plane, then if it has a square rim the plane around that too."""
        corners = (self.half_sides + MARGIN * self.half_sides.min()) * [[1, 1], [-1, 1], [-1, -1], [1, -1]]
        sections = [self.outline] if self.is_lens else [self.outline, Polygon.through(corners)]
        return [(2, self._face(gmsh.model.occ, section)) for section in sections]

    def _face(self, occ: Any, section: Section) -> int:
        if isinstance(section, Ellipse):
            major = self.frame[:, int(np.argmax(section.semi_axes))].tolist()
            return occ.addDisk(*self.centre, *sorted(section.semi_axes)[::-1], zAxis=self.normal.tolist(), xAxis=major)
        return flat_face(occ, self.centre + section.starts @ self.frame[:, :2].T)[0][1]


def cracks_of(scene: Scene) -> tuple[Crack, ...]:
    """In 2D a thin flaw costs few cells, and is meshed as it is."""
    return _cracks(scene.parts) if scene.kind == "3d" else ()


def closed(scene: Scene) -> Scene:
    """The scene with its cracks cut from nothing. Their own parts stay, so that all parts keep their numbers."""
    tight = [crack.part.solid for crack in cracks_of(scene)]
    parts = (replace(part, cut=tuple(solid for solid in part.cut if solid not in tight)) for part in scene.parts)
    return replace(scene, parts=tuple(parts)) if tight else scene


@lru_cache(maxsize=16)
def _cracks(parts: tuple[Part, ...]) -> tuple[Crack, ...]:
    found = []
    for index, part in enumerate(parts):
        outer = part.solid.outer
        thin = int(outer.half.argmin())
        if part.role != "flaw" or part.solid.holes or np.isinf(outer.half).any():
            continue
        if (outline := _outline(outer, thin)) is None:
            continue
        is_lens = isinstance(outer, Ball)
        if np.median(outer.half) > (TIGHT_LENS if is_lens else TIGHT_SLOT) * outer.half[thin]:
            centre = outer.origin + outer.rotation @ (outer.low + outer.half)
            frame = outer.rotation[:, [*np.delete(range(3), thin), thin]]
            found.append(Crack(index, part, centre, frame, outline, float(outer.half[thin]), is_lens))
    return tuple(found)


@singledispatch
def _outline(primitive: Primitive, thin: int) -> Section | None:
    """Its section across the axis `thin`, about the middle of its box. None if it is no flat figure."""
    return None


@_outline.register
def _rectangle(block: Block, thin: int) -> Section:
    return Polygon.through(np.delete(block.half, thin) * [[1, 1], [-1, 1], [-1, -1], [1, -1]])


@_outline.register
def _ellipse(ball: Ball, thin: int) -> Section:
    first, second = np.delete(ball.half, thin).tolist()
    return Ellipse((0.0, 0.0), (first, second))


@_outline.register
def _disc(rod: Rod, thin: int) -> Section | None:
    return Ellipse((0.0, 0.0), (rod.rounding, rod.rounding)) if thin == 2 and rod.is_cylinder else None


@_outline.register
def _profile(prism: Prism, thin: int) -> Section | None:
    return Polygon.through(prism.profile.starts - (prism.low + prism.half)[:2]) if thin == 2 else None

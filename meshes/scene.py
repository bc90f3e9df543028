"""A case's geometry in its own best frame: centred, of unit size, with its symmetry found."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from problem.schema import Array
from problem.solids import Primitive, Solid, Triple

Kind = Literal["3d", "planar", "axisymmetric"]
AIR = -1  # the region of a cell that belongs to no part


@dataclass(frozen=True)
class Part:
    """A region of one medium: a body without its flaws, what a flaw removes, or a closed cavity.

    `owner` is the body that it belongs to; a flaw's part is `solid` within `host`.
    """

    name: str
    role: Literal["body", "flaw", "cavity"]
    owner: str
    solid: Solid
    host: Solid | None = None
    cut: tuple[Solid, ...] = ()

    @property
    def primitives(self) -> tuple[Primitive, ...]:
        return self.solid.primitives

    @property
    def is_plate(self) -> bool:
        return self.solid.outer.is_plate

    @property
    def is_pipe(self) -> bool:
        return self.solid.outer.is_pipe

    @property
    def is_unbounded(self) -> bool:
        return self.solid.outer.is_unbounded

    @property
    def in_plate(self) -> bool:
        """Whether it is a plate, or a flaw in one."""
        return (self.host or self.solid).outer.is_plate

    def distance(self, points: Array) -> Array:
        inside = [solid.distance(points) for solid in (self.solid, self.host) if solid]
        return np.max([*inside, *(-solid.distance(points) for solid in self.cut)], axis=0)


@dataclass(frozen=True)
class Winding:
    """A coil's geometry. `window` and `outline` are prisms along their own third axis, the coil's."""

    name: str
    window: Primitive
    outline: Primitive
    build: float

    @property
    def axis(self) -> Array:
        return self.window.rotation[:, 2]

    @property
    def length(self) -> float:
        return 2 * float(self.window.half[2])

    def depth(self, points: Array) -> Array:
        """How far outside the window each point is, across the axis; turns lie at depths 0..build."""
        radius = self.window.curvature_radius
        excess = abs(self.window.local(points)[..., :2]) - self.window.half[:2]
        if np.isinf(radius):
            return excess.max(axis=-1)
        excess += radius
        return np.linalg.norm(np.maximum(excess, 0), axis=-1) + np.minimum(excess.max(axis=-1), 0) - radius

    def distance(self, points: Array) -> Array:
        return np.maximum(self.outline.distance(points), -self.depth(points))


@dataclass(frozen=True)
class Strip:
    """An endless conductor along the scene's y axis, `width` wide in x."""

    name: str
    center: Triple
    width: float

    def distance(self, points: Array) -> Array:
        x, _, z = np.moveaxis(points - self.center, -1, 0)
        return np.hypot(np.maximum(abs(x) - self.width / 2, 0), z)


@dataclass(frozen=True)
class Mirror:
    """The plane where coordinate `axis` is zero, and the index of each part's, winding's and strip's image."""

    axis: int
    parts: tuple[int, ...]
    windings: tuple[int, ...]
    strips: tuple[int, ...]


@dataclass(frozen=True)
class Scene:
    """Geometry only, so that it can key a cache of meshes. Meshes cover the positive side of each mirror.

    A planar scene is endless along y, an axisymmetric one turns about z; both are meshed in (x, z).
    Plates are normal to z. Pipes run along y, or along z if the scene turns about it.
    One scene unit is `size` of the case's length units, or `metres`.
    """

    origin: Triple
    axes: tuple[Triple, ...]
    size: float
    metres: float
    kind: Kind
    parts: tuple[Part, ...]
    windings: tuple[Winding, ...]
    strips: tuple[Strip, ...] = ()
    points: tuple[Triple, ...] = ()
    sections: tuple[tuple[Triple, Triple], ...] = ()  # a point and a normal for each flux output
    mirrors: tuple[Mirror, ...] = ()
    truncation: float = 1e-4  # the relative error allowed for cutting off what is unbounded
    leak_length: float = 0.0  # how far pipes or plates carry flux along before it has leaked into the air
    farthest: float = np.inf  # that the boundary may be moved for its sake

    def to_scene(self, points: ArrayLike) -> Array:
        return self.turned(np.asarray(points) - self.origin) / self.size

    def to_case(self, points: Array) -> Array:
        return self.size * points @ np.array(self.axes).T + self.origin

    def part_of(self, body: str) -> int:
        return next(i for i, part in enumerate(self.parts) if part.name == body and part.role == "body")

    def turned(self, vectors: ArrayLike) -> Array:
        """Vectors of the case in the scene's axes."""
        return np.asarray(vectors) @ np.array(self.axes)

    @property
    def mesh_axes(self) -> list[int]:
        """The scene axes that a mesh has."""
        return [0, 1, 2] if self.kind == "3d" else [0, 2]

    @property
    def halved_axes(self) -> list[int]:
        """The scene axes whose negative side is not meshed."""
        return sorted({mirror.axis for mirror in self.mirrors} | ({0} if self.kind == "axisymmetric" else set()))

    def to_mesh(self, points: Array) -> Array:
        """Scene points in a mesh's coordinates, without mirroring."""
        if self.kind == "axisymmetric":
            return np.stack([np.hypot(points[..., 0], points[..., 1]), points[..., 2]], axis=-1)
        return points[..., self.mesh_axes]

    def from_mesh(self, values: Array) -> Array:
        """A mesh's points or vectors with three components; a 2D mesh lies in y = 0."""
        return values if self.kind == "3d" else np.insert(values, 1, 0.0, axis=-1)

    def vectors_at(self, points: Array, vectors: Array) -> Array:
        """Vectors in a mesh's components as scene vectors at these scene points."""
        if self.kind != "axisymmetric":
            return self.from_mesh(vectors)
        outward = points[..., :2] / np.maximum(np.hypot(points[..., :1], points[..., 1:2]), 1e-300)
        return np.concatenate([vectors[..., :1] * outward, vectors[..., 1:]], axis=-1)

    def folded(self, points: Array) -> Array:
        """Scene points carried into the meshed region, still with three coordinates."""
        points = self.from_mesh(self.to_mesh(points)).copy()
        points[..., self.halved_axes] = abs(points[..., self.halved_axes])
        return points

    @cached_property
    def images(self) -> list[tuple[Mirror, ...]]:
        """Every combination of mirrors, the empty one first. Each carries the meshed region onto a copy."""
        choices = product((False, True), repeat=len(self.mirrors))
        return [tuple(m for m, used in zip(self.mirrors, choice, strict=True) if used) for choice in choices]

    @cached_property
    def reach(self) -> float:
        """The radius that holds everything bounded, and every output point."""
        points = self.to_mesh(np.reshape(self.points, (-1, 3)))
        return float(np.linalg.norm(points, axis=1).max(initial=0.5))

    @property
    def symmetry(self) -> str:
        """In words."""
        mirrors = {0: [], 1: ["1 mirror"]}.get(len(self.mirrors), [f"{len(self.mirrors)} mirrors"])
        return ", ".join(([] if self.kind == "3d" else [self.kind]) + mirrors) or "none"

    @property
    def has_plate(self) -> bool:
        return any(part.is_plate for part in self.parts)

    @property
    def has_pipe(self) -> bool:
        """Whether one runs out of the meshed plane or space; in a planar scene it is a bounded section."""
        return self.kind != "planar" and any(part.is_pipe for part in self.parts)

    @property
    def far(self) -> float:
        """Where air, plates and pipes are cut off. A dipole's image in that boundary is `truncation` of its field.

        A pipe or a plate that carries flux is itself a dipole, as large as the `leak_length`.
        """
        in_air = 2 if self.kind == "planar" else 3
        decay, remoteness = 2 if self.has_plate or self.has_pipe else in_air, 2 / self.truncation
        return max(
            self.reach * remoteness ** (1 / decay), min(self.leak_length * remoteness ** (1 / in_air), self.farthest)
        )

    def region_of(self, points: Array) -> Array:
        """The index of the part around each scene point, or `AIR`."""
        region = np.full(points.shape[:-1], AIR)
        for index, part in enumerate(self.parts):
            region[part.distance(points) < 0] = index
        return region

    def clearance(self, points: Array) -> Array:
        """The radius of a ball about each point that holds one medium and no edge of a winding."""
        things: list[Part | Winding | Strip] = [*self.parts, *self.windings, *self.strips]
        return np.min([abs(thing.distance(points)) for thing in things], axis=0)

    def smoothness(self, points: Array) -> Array:
        """The length over which the field changes near each point. Near a face it is set by the edges."""
        edges = [_edge_distance([p for part in self.parts for p in part.primitives], points)]
        for winding in self.windings:  # its field stays finite at its edges
            distance = _edge_distance([winding.window, winding.outline], points)
            edges.append(np.maximum(distance, 2 * min(winding.build, winding.length)))
        if not (self.parts or self.windings):
            return self.clearance(points)
        return np.maximum(self.clearance(points), np.minimum(np.min(edges, axis=0), 1.0) / 6)


def _edge_distance(primitives: Sequence[Primitive], points: Array) -> Array:
    """To the second nearest face, or the radius of a curved one."""
    none = np.full((*points.shape[:-1], 2), np.inf)
    faces = np.concatenate([none, *(primitive.face_distances(points) for primitive in primitives)], axis=-1)
    radii = [primitive.curvature_radius + abs(primitive.distance(points)) for primitive in primitives]
    return np.min([np.sort(faces, axis=-1)[..., 1], *radii], axis=0)


def flips(image: tuple[Mirror, ...]) -> Array:
    """The sign that a combination of mirrors gives to each scene coordinate."""
    signs = np.ones(3)
    signs[[mirror.axis for mirror in image]] = -1
    return signs


def imaged_parts(image: tuple[Mirror, ...], indices: ArrayLike) -> Array:
    """Where a combination of mirrors carries these parts."""
    indices = np.asarray(indices, dtype=int)
    for mirror in image:
        indices = np.array([*mirror.parts, AIR])[indices]
    return indices

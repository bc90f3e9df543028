"""Plain geometry: a solid is one primitive with others cut out of it."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from problem.schema import Array

Triple = tuple[float, float, float]
IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
COINCIDENT = 1e-8  # in units of the case's size; a case 1e7 sizes from the origin still rounds below it


def triple(values: ArrayLike) -> Triple:
    x, y, z = np.asarray(values, dtype=float).tolist()
    return x, y, z


def rows(matrix: ArrayLike) -> tuple[Triple, ...]:
    return tuple(triple(row) for row in np.asarray(matrix))


def _box_distance(excess: Array) -> Array:
    return np.linalg.norm(np.maximum(excess, 0), axis=-1) + np.minimum(excess.max(axis=-1), 0)


def _distance_to_sides(excess: Array) -> Array:
    outside = np.maximum(excess, 0) ** 2
    return np.sqrt(np.maximum(outside.sum(axis=-1, keepdims=True) - outside, 0) + excess**2)


@dataclass(frozen=True)
class Primitive:
    """A shape that spans `low`..`high` in its own axes, the columns of `axes`. Bounds may be infinite."""

    low: Triple
    high: Triple
    origin: Triple = (0.0, 0.0, 0.0)
    axes: tuple[Triple, ...] = IDENTITY

    @classmethod
    def centred(cls, half: ArrayLike, **more: float) -> Self:
        return cls(triple(-np.asarray(half)), triple(half), **more)  # type: ignore[arg-type]

    @cached_property
    def rotation(self) -> Array:
        return np.array(self.axes)

    @cached_property
    def half(self) -> Array:
        return (np.array(self.high) - self.low) / 2

    @property
    def curvature_radius(self) -> float:
        """The smallest radius of curvature of a face; infinite when all are flat."""
        return np.inf

    @property
    def thinnest(self) -> float:
        return 2 * float(self.half.min())

    @property
    def is_plate(self) -> bool:
        return bool(np.isinf(self.half).sum() > 1)

    def local(self, points: Array) -> Array:
        return (points - self.origin) @ self.rotation

    def _excess(self, points: Array) -> Array:
        """How far each point lies beyond each pair of opposite faces."""
        local = self.local(points)
        return np.maximum(self.low - local, local - self.high)

    def distance(self, points: Array) -> Array:
        """Signed distance, negative inside. Its size never exceeds the true distance."""
        return _box_distance(self._excess(points))

    def face_distances(self, points: Array) -> Array:
        """Distance to each smooth face (one column per pair of opposite faces)."""
        excess = self._excess(points)
        return np.where(np.isfinite(excess), _distance_to_sides(np.maximum(excess, -1e100)), np.inf)

    def moved(self, rotation: Array, shift: ArrayLike, scale: float = 1.0) -> Self:
        """The image under x -> scale (rotation x + shift)."""
        return replace(
            self,
            low=triple(scale * np.array(self.low)),
            high=triple(scale * np.array(self.high)),
            origin=triple(scale * (rotation @ self.origin + np.asarray(shift))),
            axes=rows(rotation @ self.rotation),
        )

    def bounds(self) -> Array:
        """Lower and upper corner of an axis-aligned box around it, shape (2, 3)."""
        used = abs(self.rotation) > COINCIDENT
        ends = np.where(used, np.array([self.low, self.high])[:, None, :], 0) * self.rotation
        return self.origin + np.array([ends.min(axis=0).sum(axis=1), ends.max(axis=0).sum(axis=1)])

    def corners(self) -> Array:
        return np.array(list(product(*zip(self.low, self.high, strict=True)))) @ self.rotation.T + self.origin

    def is_aligned(self) -> bool:
        return bool((abs(self.rotation) > COINCIDENT).sum() == 3)

    def is_round_about(self, axis: Array) -> bool:
        """Whether turning it about `axis` through its origin leaves it unchanged."""
        return False

    def same_as(self, other: "Primitive") -> bool:
        """Whether both fill the same space, however their axes are labelled."""
        if type(self) is not type(other) or not np.isclose(self.curvature_radius, other.curvature_radius):
            return False
        pairs = zip(self._fingerprint(), other._fingerprint(), strict=True)
        return all(abs(mine - theirs).max() <= COINCIDENT for mine, theirs in pairs)

    def _fingerprint(self) -> list[Array]:
        cap = 1e3  # endless sides count as long ones, wherever the origin lies along them
        along = np.array(self.origin) @ self.rotation
        low, high = (np.clip(np.array(end) + along, -cap, cap) for end in (self.low, self.high))
        half = (high - low) / 2
        return [self.rotation @ ((low + high) / 2), self.rotation * (half / (1 + half)) @ self.rotation.T]


@dataclass(frozen=True)
class Block(Primitive):
    """A box."""

    def is_round_about(self, axis: Array) -> bool:
        across = np.isfinite(self.low) | np.isfinite(self.high)
        return across.sum() == 1 and abs(abs(axis @ self.rotation[:, across][:, 0]) - 1) < COINCIDENT**1.5

    def _fingerprint(self) -> list[Array]:
        # A cube's moments are the same however it is turned; fourth moments of its axes are not.
        return [*super()._fingerprint(), np.einsum("ia,ja,ka,la", *[self.rotation] * 4)]


@dataclass(frozen=True)
class Rod(Primitive):
    """A centred box rounded about its third axis: a cylinder when `rounding` is half its width."""

    rounding: float = 0.0

    @property
    def curvature_radius(self) -> float:
        return self.rounding

    @property
    def is_cylinder(self) -> bool:
        return bool(np.allclose(self.half[:2], self.rounding, rtol=COINCIDENT, atol=0))

    def _excess(self, points: Array) -> Array:
        excess = super()._excess(points)
        return np.stack([_box_distance(excess[..., :2] + self.rounding) - self.rounding, excess[..., 2]], -1)

    def moved(self, rotation: Array, shift: ArrayLike, scale: float = 1.0) -> Self:
        return replace(super().moved(rotation, shift, scale), rounding=scale * self.rounding)

    def is_round_about(self, axis: Array) -> bool:
        return self.is_cylinder and bool(np.linalg.norm(np.cross(axis, self.rotation[:, 2])) < COINCIDENT)

    def _fingerprint(self) -> list[Array]:
        axis = self.rotation[:, 2]
        turning = self.rotation[:, 2:] if self.is_cylinder else self.rotation
        return [*super()._fingerprint(), np.outer(axis, axis), np.einsum("ia,ja,ka,la", *[turning] * 4)]


@dataclass(frozen=True)
class Ball(Primitive):
    """A centred ellipsoid."""

    @property
    def curvature_radius(self) -> float:
        return float(self.half.min() ** 2 / self.half.max())

    def distance(self, points: Array) -> Array:
        shrunk = (np.linalg.norm(self.local(points) / self.half, axis=-1) - 1) * self.half.min()
        return np.maximum(shrunk, super().distance(points))

    def face_distances(self, points: Array) -> Array:
        return abs(self.distance(points))[..., None]

    def is_round_about(self, axis: Array) -> bool:
        stretch = self.rotation * (self.half / self.half.max()) @ self.rotation.T
        along = axis @ stretch @ axis
        across = (np.trace(stretch) - along) / 2
        round_one = across * np.eye(3) + (along - across) * np.outer(axis, axis)
        return np.allclose(stretch, round_one, rtol=0, atol=COINCIDENT)


@dataclass(frozen=True)
class Solid:
    """`outer` with `holes` cut out."""

    outer: Primitive
    holes: tuple[Primitive, ...] = ()

    @property
    def primitives(self) -> tuple[Primitive, ...]:
        return (self.outer, *self.holes)

    def distance(self, points: Array) -> Array:
        return np.max([self.outer.distance(points), *(-hole.distance(points) for hole in self.holes)], axis=0)

    def moved(self, rotation: Array, shift: ArrayLike, scale: float = 1.0) -> "Solid":
        outer, *holes = (primitive.moved(rotation, shift, scale) for primitive in self.primitives)
        return Solid(outer, tuple(holes))

    def without(self, *holes: Primitive) -> "Solid":
        return Solid(self.outer, (*self.holes, *holes))

    def is_round_about(self, axis: Array) -> bool:
        return all(primitive.is_round_about(axis) for primitive in self.primitives)

    def same_as(self, other: "Solid") -> bool:
        return len(self.holes) == len(other.holes) and (
            self.outer.same_as(other.outer)
            and all(any(mine.same_as(theirs) for theirs in other.holes) for mine in self.holes)
        )

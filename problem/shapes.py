"""The shapes of bodies and flaws, as a case file describes them."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from problem.errors import InputError
from problem.schema import (
    Array,
    Direction,
    Extent,
    NonNegative,
    Number,
    Positive,
    Table,
    Vector,
    frame_along,
    unit_vector,
)
from problem.solids import Ball, Block, Rod, Solid


class Rotation(Table):
    """A right-handed turn about an axis through the object's centre."""

    axis: Direction
    degrees: Number

    def matrix(self) -> Array:
        cross = np.cross(np.eye(3), unit_vector(self.axis))
        angle = math.radians(self.degrees)
        return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


class Placed(Table):
    """Something with a centre and an orientation."""

    center: Vector = (0.0, 0.0, 0.0)
    rotate: Rotation | None = None

    def rotation(self) -> Array:
        return self.rotate.matrix() if self.rotate else np.eye(3)

    def shifted(self, offset: Array | Vector) -> Self:
        return self.model_copy(update={"center": tuple(np.add(self.center, offset).tolist())})


class Shape(Placed):
    """A body, which names its `material`, or a flaw, which names the `body` it is cut from.

    `magnetization` is a permanent part of M in A/m; it turns with `rotate`.
    """

    material: str | None = None
    body: str | None = None
    magnetization: Vector | None = None

    def unplaced(self) -> Solid:
        """The solid about the origin, before `rotate`."""
        raise NotImplementedError

    def solid(self) -> Solid:
        """The solid in the case's coordinates and length unit."""
        return self.unplaced().moved(self.rotation(), self.center)

    def in_unit(self, length_unit: str) -> Self:
        """The shape as part of a case. Only one from a file may have a unit of its own."""
        return self

    def notices(self) -> tuple[str, ...]:
        return ()


def require_smaller(table: Table, small: str, large: str) -> None:
    if getattr(table, small) >= getattr(table, large):
        raise InputError(f"must be less than {large} ({getattr(table, large):g})", small)


def _tube(radius: float, inner_radius: float, length: float) -> Solid:
    """The bore overshoots the ends, so that no face of it lies in the air across them."""
    bore = [Rod.centred([inner_radius, inner_radius, length], rounding=inner_radius)] if inner_radius else []
    return Solid(Rod.centred([radius, radius, length / 2], rounding=radius), tuple(bore))


class Box(Shape):
    """A box. One side may be `inf`, for a planar case."""

    shape: Literal["box"] = "box"
    size: tuple[Extent, Extent, Extent]

    @model_validator(mode="after")
    def _at_most_one_endless_side(self) -> Self:
        if np.isinf(self.size).sum() > 1:
            raise InputError('only one side may be inf; use shape = "plate" for an unbounded plate', "size")
        return self

    def unplaced(self) -> Solid:
        return Solid(Block.centred(np.array(self.size) / 2))


class Sphere(Shape):
    """A sphere, or a shell when it has an `inner_radius`."""

    shape: Literal["sphere"] = "sphere"
    radius: Positive
    inner_radius: NonNegative = 0.0

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        require_smaller(self, "inner_radius", "radius")
        return self

    def unplaced(self) -> Solid:
        cavity = [Ball.centred([self.inner_radius] * 3)] if self.inner_radius else []
        return Solid(Ball.centred([self.radius] * 3), tuple(cavity))


class Ellipsoid(Shape):
    """An ellipsoid with semi-axes along x, y and z."""

    shape: Literal["ellipsoid"] = "ellipsoid"
    semi_axes: tuple[Positive, Positive, Positive]

    def unplaced(self) -> Solid:
        return Solid(Ball.centred(self.semi_axes))


class Cylinder(Shape):
    """A round rod, or a tube when it has an `inner_radius`. `length = inf` makes a planar case."""

    shape: Literal["cylinder"] = "cylinder"
    radius: Positive
    inner_radius: NonNegative = 0.0
    length: Extent
    axis: Direction = "z"

    @model_validator(mode="after")
    def _has_a_wall(self) -> Self:
        require_smaller(self, "inner_radius", "radius")
        return self

    def unplaced(self) -> Solid:
        return _tube(self.radius, self.inner_radius, self.length).moved(frame_along(self.axis), 0)


class Plate(Shape):
    """Unbounded sideways, with its top face through `center`. Without a `thickness`, a half-space."""

    shape: Literal["plate"] = "plate"
    thickness: Extent = math.inf

    def unplaced(self) -> Solid:
        return Solid(Block((-math.inf, -math.inf, -self.thickness), (math.inf, math.inf, 0.0)))


class Yoke(Shape):
    """A U that fills the box `size`: two legs `leg` wide in x, pointing down from a `bridge` thick in z."""

    shape: Literal["yoke"] = "yoke"
    size: tuple[Positive, Extent, Positive]
    leg: Positive
    bridge: Positive

    @model_validator(mode="after")
    def _has_an_opening(self) -> Self:
        if 2 * self.leg >= self.size[0]:
            raise InputError(f"must be less than half of size in x ({self.size[0] / 2:g})", "leg")
        if self.bridge >= self.size[2]:
            raise InputError(f"must be less than size in z ({self.size[2]:g})", "bridge")
        return self

    def unplaced(self) -> Solid:
        x, y, z = np.array(self.size) / 2
        opening = Block((self.leg - x, -2 * y, -2 * z), (x - self.leg, 2 * y, z - self.bridge))
        return Solid(Block.centred([x, y, z]), (opening,))


class Ring(Shape):
    """A ring about the y axis, `width` along it, with a `gap` across x at its lowest point."""

    shape: Literal["ring"] = "ring"
    radius: Positive
    inner_radius: Positive
    width: Extent
    gap: Positive

    @model_validator(mode="after")
    def _has_a_wall_and_two_poles(self) -> Self:
        require_smaller(self, "inner_radius", "radius")
        if self.gap >= 2 * self.inner_radius:
            raise InputError(f"must be less than the inner diameter ({2 * self.inner_radius:g})", "gap")
        return self

    def unplaced(self) -> Solid:
        gap = Block((-self.gap / 2, -self.width, -2 * self.radius), (self.gap / 2, self.width, 0.0))
        return _tube(self.radius, self.inner_radius, self.width).moved(frame_along("y"), 0).without(gap)


SHAPES: tuple[type[Shape], ...] = (Box, Sphere, Ellipsoid, Cylinder, Plate, Yoke, Ring)

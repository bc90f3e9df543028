"""Primitives that are swept from a plane figure: about their third axis, or along it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from problem.primitive import COINCIDENT, LONG, Primitive, circle_bounds, is_parallel, triple
from problem.profiles import Ellipse, Polygon, Section
from problem.schema import Array

TIP_SHARE = 0.125  # of a cone's widest radius; cells stop following its curvature there. Our choice


def _same_rows(first: Array, second: Array) -> bool:
    """Whether both hold the same rows, in any order."""
    apart = abs(first[:, None] - second).max(axis=2)
    return first.shape == second.shape and bool(apart.min(axis=1).max() <= COINCIDENT)


@dataclass(frozen=True)
class Turned(Primitive):
    """Round about its third axis."""

    @property
    def own_axis(self) -> Array:
        return self.rotation[:, 2]

    def is_round_about(self, axis: Array) -> bool:
        return is_parallel(axis, self.own_axis)

    def in_meridian(self, points: Array) -> Array:
        """Each point's distance from the axis, and its height along it."""
        local = self.local(points)
        return np.stack([np.hypot(local[..., 0], local[..., 1]), local[..., 2]], axis=-1)


@dataclass(frozen=True)
class Doughnut(Turned):
    """A centred torus."""

    @property
    def tube_radius(self) -> float:
        return self.high[2]

    @property
    def radius(self) -> float:
        return self.high[0] - self.tube_radius

    @property
    def curvature_radius(self) -> float:
        return min(self.tube_radius, self.radius - self.tube_radius)

    def distance(self, points: Array) -> Array:
        return np.linalg.norm(self.in_meridian(points) - [self.radius, 0], axis=-1) - self.tube_radius

    def face_distances(self, points: Array) -> Array:
        return abs(self.distance(points))[..., None]

    def bounds(self) -> Array:
        return circle_bounds(self, [self.radius], [0.0]) + np.array([[-1], [1]]) * self.tube_radius

    def levels(self) -> Array:
        return np.add.outer(
            circle_bounds(self, [self.radius], [0.0])[:, 2], [-self.tube_radius, self.tube_radius]
        ).ravel()

    def section(self) -> Section:
        return Ellipse((self.origin[0] + self.radius, self.origin[2]), (self.tube_radius, self.tube_radius))


@dataclass(frozen=True, kw_only=True)
class Revolution(Turned):
    """A polygon in (radius, height), turned about the third axis."""

    profile: Polygon

    @classmethod
    def of(cls, profile: Polygon) -> Self:
        (_, bottom), (radius, top) = profile.starts.min(axis=0), profile.starts.max(axis=0)
        return cls(triple([-radius, -radius, bottom]), triple([radius, radius, top]), profile=profile)

    @cached_property
    def _is_face(self) -> Array:
        """For each side of the profile. One that lies on the axis sweeps nothing."""
        return self.profile.sides[:, :, 0].max(axis=1) > 0

    @cached_property
    def _curved_sides(self) -> Array:
        return self.profile.sides[self._is_face & (abs(self.profile.steps[:, 1]) > COINCIDENT * self.profile.size)]

    @cached_property
    def _tipped_sides(self) -> Array:
        """Those that end in a point on the axis."""
        return self._curved_sides[self._curved_sides[:, :, 0].min(axis=1) == 0]

    @property
    def tips(self) -> Array:
        ends = self._tipped_sides.reshape(-1, 2)
        return self.origin + np.outer(ends[ends[:, 0] == 0, 1], self.own_axis)

    @cached_property
    def curvature_radius(self) -> float:
        """Of a cone, whose own falls to zero at the tip, the least that a mesh follows."""
        radii = self._curved_sides[:, :, 0]
        return float(np.maximum(radii.min(axis=1), TIP_SHARE * radii.max(axis=1)).min())

    @cached_property
    def thinnest(self) -> float:
        through_axis = np.where(self._is_face, 1, 2)  # the body goes on as far again beyond it
        return min(super().thinnest, float((self.profile.widths() * through_axis)[self._is_face].min()))

    def distance(self, points: Array) -> Array:
        places = self.in_meridian(points)
        nearest = self.profile.side_distances(places)[..., self._is_face].min(axis=-1)
        places[..., 0] += COINCIDENT**2 * self.profile.size  # a point on the axis lies on the profile's rim
        return np.where(self.profile.contains(places), -nearest, nearest)

    def face_distances(self, points: Array) -> Array:
        """A tip counts as a face, since a cone meets itself there."""
        faces = self.profile.side_distances(self.in_meridian(points))[..., self._is_face]
        return np.concatenate([faces, np.linalg.norm(points[..., None, :] - self.tips, axis=-1)], axis=-1)

    def moved(self, rotation: Array, shift: ArrayLike, scale: float = 1.0) -> Self:
        return replace(super().moved(rotation, shift, scale), profile=self.profile.scaled(scale))

    def bounds(self) -> Array:
        return circle_bounds(self, *self.profile.starts.T)

    def levels(self) -> Array:
        return np.ravel([circle_bounds(self, [radius], [height])[:, 2] for radius, height in self.profile.corners])

    def section(self) -> Polygon:
        return Polygon.through(self.profile.starts * [1, np.sign(self.rotation[2, 2])] + np.take(self.origin, [0, 2]))

    def grid_boxes(self, revolved: bool) -> Array | None:
        if not (revolved and self.profile.is_rectilinear):
            return None
        boxes = np.sort(self.section().sides[self._is_face], axis=1)
        is_disc = self.profile.sides[self._is_face, :, 0].min(axis=1) == 0  # it runs on through the axis, with no edge
        boxes[is_disc, 0, 0] = -boxes[is_disc, 1, 0]
        return np.insert(boxes, 1, 0.0, axis=2)

    def same_as(self, other: Primitive) -> bool:
        return isinstance(other, Revolution) and _same_rows(self._circles(), other._circles())

    def _circles(self) -> Array:
        """The centre and radius of those swept by each corner and by the middle of each side."""
        radii, heights = np.concatenate([self.profile.starts, self.profile.sides.mean(axis=1)]).T
        return np.column_stack([self.origin + np.outer(heights, self.own_axis), radii])


@dataclass(frozen=True, kw_only=True)
class Prism(Primitive):
    """A polygon in the first two axes, drawn out along the third."""

    profile: Polygon

    @classmethod
    def of(cls, profile: Polygon, length: float) -> Self:
        low, high = [*profile.starts.min(axis=0), -length / 2], [*profile.starts.max(axis=0), length / 2]
        return cls(triple(low), triple(high), profile=profile)

    @property
    def own_axis(self) -> Array:
        return self.rotation[:, 2]

    @property
    def is_flat(self) -> bool:
        return True

    @cached_property
    def thinnest(self) -> float:
        return min(super().thinnest, float(self.profile.widths().min()))

    def rim(self, height: float) -> Array:
        """The profile's corners in space, at this height along the axis."""
        return self.origin + self.profile.starts @ self.rotation[:, :2].T + height * self.own_axis

    def _excess(self, points: Array) -> Array:
        """Beyond the profile, and beyond the ends."""
        across = self.local(points)[..., :2]
        nearest = self.profile.side_distances(across).min(axis=-1)
        beyond = np.where(self.profile.contains(across), -nearest, nearest)
        return np.stack([beyond, super()._excess(points)[..., 2]], axis=-1)

    def face_distances(self, points: Array) -> Array:
        past_ends = np.maximum(self._excess(points)[..., 1:], 0)
        sides = np.hypot(self.profile.side_distances(self.local(points)[..., :2]), past_ends)
        return np.concatenate([sides, super().face_distances(points)[..., 1:]], axis=-1)

    def moved(self, rotation: Array, shift: ArrayLike, scale: float = 1.0) -> Self:
        return replace(super().moved(rotation, shift, scale), profile=self.profile.scaled(scale))

    def bounds(self) -> Array:
        rim = self.rim(0.0)
        return np.array([rim.min(axis=0), rim.max(axis=0)]) + self._lengthwise()

    def levels(self) -> Array:
        return np.add.outer(self.rim(0.0)[:, 2], self._lengthwise()[:, 2]).ravel()

    def section(self) -> Polygon:
        return Polygon.through(self.rim(0.0)[:, [0, 2]])

    def grid_boxes(self, revolved: bool) -> Array | None:
        rim = self.rim(0.0)
        sides = np.sort(np.stack([rim, np.roll(rim, -1, axis=0)], axis=1), axis=1)
        lengths = np.ptp(sides, axis=1) / self.profile.size
        if revolved or np.sort(abs(self.own_axis))[1] > COINCIDENT or np.median(lengths, axis=1).max() > COINCIDENT:
            return None
        return sides + self._lengthwise()

    def same_as(self, other: Primitive) -> bool:
        return isinstance(other, Prism) and _same_rows(self._landmarks(), other._landmarks())

    def _lengthwise(self) -> Array:
        """What its length adds to a box around the profile."""
        reach = np.where(abs(self.own_axis) > COINCIDENT, self.half[2], 0) * abs(self.own_axis)
        return np.outer([-1, 1], reach)

    def _landmarks(self) -> Array:
        """The corners of both ends, and the middles of their sides."""
        along = np.array(self.origin) @ self.own_axis
        ends = np.clip(np.array([self.low[2], self.high[2]]) + along, -LONG, LONG) - along
        rims = np.array([self.rim(end) for end in ends])
        return np.concatenate([*rims, *(rims + np.roll(rims, -1, axis=1)) / 2])

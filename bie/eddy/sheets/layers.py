"""What an even charge, or an even current, on each triangle and its images makes at points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bie.eddy.boundary.pairs import AREA, FRAME, OUTLINE, point_integrals, triangle_rows
from bie.eddy.boundary.skeleton import Symmetry
from problem.schema import Array

PAIRS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Layers:
    """Triangles that are counter-clockwise seen from the air. A current has two parts, along `flows`."""

    corners: Array
    symmetry: Symmetry

    @cached_property
    def rows(self) -> Array:
        return triangle_rows(self.corners)

    @property
    def areas(self) -> Array:
        return self.rows[:, AREA]

    @property
    def frames(self) -> Array:
        """Two tangents and the normal, as rows."""
        return self.rows[:, FRAME:OUTLINE].reshape(-1, 3, 3)

    @property
    def normals(self) -> Array:
        return self.frames[:, 2]

    @cached_property
    def flows(self) -> Array:
        """The currents whose H just behind the triangle lies along each tangent."""
        return np.cross(self.frames[:, :2], self.normals[:, None])

    def batches(self, count: int) -> list[Array]:
        """The indices of this many points, in runs that fit in memory."""
        return np.array_split(np.arange(count), min(count, 1 + count * len(self.rows) // PAIRS_AT_ONCE))

    def of_charges(self, points: Array) -> tuple[Array, Array]:
        """The potential, of shape (points, triangles), and H with a further axis."""
        potential, h = np.zeros((len(points), len(self.rows))), np.zeros((len(points), len(self.rows), 3))
        for matrix, (sign, _), integrals in self._seen(points, 0.0):
            potential += sign * integrals[..., 0].real
            h -= integrals[..., 4:].real @ (sign * matrix.T)
        return potential, h

    def caught(self, points: Array) -> Array:
        """The flux through each triangle from a unit charge at each point, and from its images."""
        seen = self._seen(points, 0.0)
        return sum((sign * (each[..., 4:].real * self.normals).sum(axis=2) for _, (sign, _), each in seen), np.zeros(1))

    def along(self, points: Array, directions: Array, rate: float) -> Array:
        """The currents' vector potential along each point's direction, shape (points, triangles, 2)."""
        total = np.zeros((len(points), len(self.rows), 2), dtype=complex)
        for matrix, (_, sign), integrals in self._seen(points, rate):
            total += integrals[..., :1] * np.tensordot(directions @ (sign * matrix), self.flows, axes=(1, 2))
        return total

    def of_currents(self, points: Array, rate: float) -> Array:
        """H, of shape (points, triangles, 2, 3). On a triangle itself it is the principal value."""
        total = np.zeros((len(points), len(self.rows), 2, 3), dtype=complex)
        for matrix, (sign, _), integrals in self._seen(points, rate):
            total += np.tensordot(np.cross(integrals[:, :, None, 4:], self.flows), sign * matrix, axes=(3, 1))
        return total

    def _seen(self, points: Array, rate: float) -> Iterator[tuple[Array, Array, Array]]:
        for matrix, signs in zip(self.symmetry.matrices, self.symmetry.signs, strict=True):
            yield matrix, signs, point_integrals(self.rows, points @ matrix, rate)

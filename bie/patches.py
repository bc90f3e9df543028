"""Curved triangles, and the weights that integrate a density on one against exp(-(1 + j) rate r) / (4 pi r).

A triangle is a square (u, v) whose side v = 1 is collapsed to its apex. Its shape and any density on it are known by
their values at n x n Gauss nodes.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import roots_jacobi

from bie.halving import REACH, weigh
from bie.quadrature import gauss
from fluxnumerics.deadline import require_time
from problem.schema import Array


@dataclass(frozen=True, eq=False)
class Nodes:
    """Those along u and along v, in rows; their barycentric places, apex last; and weights that add up to 1/2."""

    lines: Array
    barycentric: Array
    weights: Array

    @classmethod
    @cache
    def of(cls, count: int) -> "Nodes":
        (u, along), (v, towards) = gauss(count), roots_jacobi(count, 1, 0)
        lines = np.array([u, (v + 1) / 2])
        u, v = (each.ravel() for each in np.meshgrid(*lines, indexing="ij"))
        return cls(lines, np.column_stack([(1 - v) * (1 - u), (1 - v) * u, v]), np.outer(along, towards).ravel() / 4)

    def seen_from(self, apexes: Array) -> Array:
        """Barycentric places (triangles, nodes, 3), for triangles with their apex at these corners."""
        return np.array([np.roll(self.barycentric, apex + 1, axis=1) for apex in range(3)])[apexes]


def apexes_of(corners: Array, sharp: Array) -> Array:
    """The corner that differs from the others in lying on an edge of the body, or else the most pointed."""
    opposite = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1), axis=2)
    lone = sharp == (sharp.sum(axis=1, keepdims=True) == 1)
    return np.where(lone.sum(axis=1) == 1, lone.argmax(axis=1), opposite.argmin(axis=1))


@dataclass(frozen=True, eq=False)
class Patches:
    """`places` has shape (triangles, nodes, 3). A density is per area of the reference triangle."""

    nodes: Nodes
    places: Array

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def points(self) -> Array:
        return self.places.reshape(-1, 3)

    def within_reach(self, index: int, points: Array, rate: float) -> Array:
        """Which points a triangle's kernel may get to."""
        low, high = self.places[index].min(axis=0), self.places[index].max(axis=0)
        gaps = np.linalg.norm(points - np.clip(points, low, high), axis=-1)
        return rate * (gaps - np.linalg.norm(high - low) / 3) < REACH

    def weights(self, index: int, points: Array, rate: float = 0.0, slopes: bool = False, own: int = -1) -> Array:
        """Shape (points, 1 or real and imaginary, 1 or with the gradient's three, nodes). A `rate` brings both.

        The triangle's own nodes stand among the points from the number `own` on. There the gradient's weights hold
        only in sums that are weakly singular, such as its normal component.
        """
        require_time()
        count = self.nodes.lines.shape[1]
        out = np.empty((len(points), 2 if rate else 1, 4 if slopes or rate else 1, count**2))
        shape, rule = np.ascontiguousarray(self.places[index].T), np.array(gauss(count))
        flat = out.reshape(len(points), out.shape[1] * out.shape[2], count**2)
        weigh(shape, self.nodes.lines, self.nodes.weights, rule, np.ascontiguousarray(points), own, rate, flat)
        return out

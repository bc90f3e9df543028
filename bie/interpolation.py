"""Chebyshev interpolation of a potential over many points, box by box, to spare evaluating it at each."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from problem.schema import Array

ACCURACY = 2e-5  # of the potential's variation near a box
MOST_NODES = 8  # along one side
FEW_POINTS = 128  # of a map; up to here each is read by itself; our choice
Clearance = Callable[[Array], Array]  # from points to their distance from the nearest charge
_CORNERS = np.array(list(product((-1, 0, 1), repeat=3)))


@dataclass(frozen=True)
class _Box:
    """Some of the points, the nodes that stand for them, and each axis's Lagrange polynomials at the points."""

    members: Array
    nodes: Array
    factors: tuple[Array, ...] = ()  # none if the points are their own nodes

    def spread(self, at_nodes: Array) -> Array:
        if not self.factors:
            return at_nodes
        x, y, z = self.factors
        planes = (x @ at_nodes.reshape(x.shape[1], -1)).reshape(len(x), -1, z.shape[1], *at_nodes.shape[1:])
        return np.einsum("pjk...,pj,pk->p...", planes, y, z)

    def gather(self, weights: Array) -> Array:
        if not self.factors:
            return weights
        x, y, z = self.factors
        return ((x * weights[:, None]).T @ (y[:, :, None] * z[:, None]).reshape(len(x), -1)).ravel()


def interpolated(
    potential: Callable[[Array], Array], points: Array, clearance: Clearance, accuracy: float = ACCURACY
) -> Array:
    """The potential, or a field with a row for each point, from its values at fewer points."""
    boxes = list(_boxes(points, clearance, accuracy))
    at_nodes = potential(np.concatenate([box.nodes for box in boxes]))
    values = np.empty((len(points), *at_nodes.shape[1:]))
    for box, share in zip(boxes, np.split(at_nodes, np.cumsum([len(box.nodes) for box in boxes])), strict=False):
        values[box.members] = box.spread(share)
    return values


def field_map(field: Callable[[Array], Array], points: Array, clearance: Clearance, accuracy: float) -> Array:
    """The field at each point. Only a large map is interpolated."""
    return field(points) if len(points) <= FEW_POINTS else interpolated(field, points, clearance, accuracy)


def condensed(points: Array, weights: Array, clearance: Clearance) -> tuple[Array, Array]:
    """Fewer points and weights that give any such potential the same weighted sum."""
    shares = [(box.nodes, box.gather(weights[box.members])) for box in _boxes(points, clearance)]
    return np.concatenate([nodes for nodes, _ in shares]), np.concatenate([weight for _, weight in shares])


def _boxes(points: Array, clearance: Clearance, accuracy: float = ACCURACY) -> Iterator[_Box]:
    pending = [np.arange(len(points))]
    while pending:
        members = pending.pop()
        here = points[members]
        low, high = here.min(axis=0), here.max(axis=0)
        middle, half = (low + high) / 2, (high - low) / 2
        gap = max(float(clearance(middle + _CORNERS * half).min()), 1e-300)
        # The error falls by the radius of Bernstein's ellipse with each node.
        counts = np.ceil(-np.log(accuracy) / np.arcsinh(gap / np.maximum(half, 1e-12 * gap)).clip(1e-3)).astype(int)
        if counts.max() <= MOST_NODES and counts.prod() < len(members):
            lines = [chebpts1(count) for count in counts]
            places = (here - middle) / np.where(half > 0, half, 1)
            factors = (
                chebvander(place, len(line) - 1) @ np.linalg.inv(chebvander(line, len(line) - 1))
                for place, line in zip(places.T, lines, strict=True)
            )
            yield _Box(members, middle + half * np.array(list(product(*lines))), tuple(factors))
        elif counts.max() <= MOST_NODES or len(members) < 64 or not half.any():
            yield _Box(members, here)
        else:
            lower = here[:, half.argmax()] < middle[half.argmax()]
            pending += [members[lower], members[~lower]]

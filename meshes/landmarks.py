"""How far the field is smooth around a cell of a grid, axis by axis.

A tensor grid carries each feature's fine lines through the whole model. Where a cell is far thinner than its
`room`, it needs no more unknowns than its neighbours can share.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from problem.schema import Array


@dataclass(frozen=True, eq=False)
class Landmark:
    """A box, shape (2, 3), at which the field changes over `size` along each axis. Zero marks a singularity."""

    box: Array
    size: Array | float = 0.0


def edges(box: Array) -> Iterator[Landmark]:
    """The box's edges that lie at a finite distance. The field is smooth along each."""
    for along in np.eye(3, dtype=bool):
        for corner in product(*box.T[~along]):
            if np.isfinite(corner).all():
                edge = box.copy()
                edge[:, ~along] = corner
                yield Landmark(edge, np.where(along, np.inf, 0.0))


def spots(points: Array, sizes: Array) -> list[Landmark]:
    return [Landmark(np.array([point, point]), size) for point, size in zip(points, sizes, strict=True)]


class Landmarks:
    """All those of one mesh."""

    def __init__(self, landmarks: Sequence[Landmark]) -> None:
        self._boxes = np.reshape([landmark.box for landmark in landmarks], (-1, 2, 3))
        self._sizes = np.reshape([landmark.size + np.zeros(3) for landmark in landmarks], (-1, 3))

    def room(self, low: Array, high: Array) -> Array:
        """For cells with these corners, shape (n, 3): the least size plus distance of any landmark, for each axis."""
        room = np.full(low.T.shape, np.inf)
        step = max(1, 200_000 // max(len(low), 1))
        for start in range(0, len(self._boxes), step):
            boxes, sizes = self._boxes[start : start + step, :, :, None], self._sizes[start : start + step, :, None]
            gaps = np.maximum(np.maximum(boxes[:, 0] - high.T, low.T - boxes[:, 1]), 0)
            room = np.minimum(room, (np.sqrt((gaps**2).sum(axis=1, keepdims=True)) + sizes).min(axis=0))
        return room.T

"""The field of uniformly magnetised boxes and rectangles, and of their faces."""

from itertools import combinations_with_replacement, product

import numpy as np
from scipy import sparse

from problem.schema import Array

BLOCK = 1_000_000  # pairs of a point and a corner that are evaluated at once
_TINY = 1e-100  # on the line of an edge, the logarithms of this cancel between the edge's two ends


def field_matrix(points: Array, low: Array, high: Array, charged: Array | None = None) -> Array:
    """C in H = C M, of shape (points, axes, cells, axes), for cells that span `low`..`high` in 2 or 3 axes.

    Artemenko 2021, eq. 3.36, and Bezkorovainyi et al. 2014 for the plane. The logarithms take 1 / (4 pi);
    the printed 1 / (8 pi) is a misprint. Corners that cells share are evaluated once.
    `charged`, of shape (cells, axes, 2), tells which lower and upper faces count; by default all do.
    """
    count, dimension = low.shape
    sides = np.array(list(product((False, True), repeat=dimension)))
    corners, which = np.unique(
        np.where(sides, high[:, None], low[:, None]).reshape(-1, dimension), axis=0, return_inverse=True
    )
    charged = np.ones((count, dimension, 2), dtype=bool) if charged is None else charged
    signs, where = np.where(sides, 1.0, -1.0).prod(axis=1), (np.arange(count).repeat(len(sides)), which.ravel())
    limits = [
        sparse.csr_array(((signs * charged[:, axis, sides[:, axis].astype(int)]).ravel(), where))
        for axis in range(dimension)
    ]
    matrix = np.empty((len(points), dimension, count, dimension))
    step = BLOCK // len(corners) + 1
    for start in range(0, len(points), step):
        rows = slice(start, start + step)
        offsets = corners.T[:, :, None] - points[rows].T[:, None, :]
        for i, j in combinations_with_replacement(range(dimension), 2):
            at_corners = antiderivative(offsets, i, j)
            matrix[rows, i, :, j], matrix[rows, j, :, i] = (limits[j] @ at_corners).T, (limits[i] @ at_corners).T
    return matrix


def antiderivative(offsets: Array, i: int, j: int) -> Array:
    """The function of (corner - point), axes first, whose alternating sum over a cell's corners is C_ij."""
    others = [offsets[k] for k in range(len(offsets)) if k not in (i, j)]
    if len(offsets) == 2:
        if i == j:
            return -np.sign(offsets[i]) * np.arctan2(others[0], abs(offsets[i])) / (2 * np.pi)
        return -np.log(np.hypot(*offsets) + _TINY) / (2 * np.pi)
    if i == j:
        distance = np.sqrt((offsets**2).sum(axis=0))
        return -np.sign(offsets[i]) * np.arctan2(others[0] * others[1], abs(offsets[i]) * distance) / (4 * np.pi)
    return np.arcsinh(others[0] / (np.hypot(offsets[i], offsets[j]) + _TINY)) / (4 * np.pi)


def pole_faces_field(points: Array, pole_magnetization: float, pole: tuple[float, float], spacing: float) -> Array:
    """H of two evenly charged rectangles of sides `pole` in z = 0 (Artemenko 2021, eqs. 2.21 and 3.32).

    Their centres are `spacing` apart along x, the positive one at x < 0. The printed 2.21 lacks 1 / (4 pi).
    """
    field = np.zeros_like(points, dtype=float)
    for side, x, y in product((-1, 1), repeat=3):
        corner = np.array([side * spacing + x * pole[0], y * pole[1], 0.0]) / 2
        offsets = (corner - points).T
        field -= side * x * y * np.column_stack([antiderivative(offsets, axis, 2) for axis in range(3)])
    return pole_magnetization * field

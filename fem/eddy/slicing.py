"""Quadrature on the section of a region by a plane."""

from itertools import permutations

import numpy as np

from fem.eddy.space import PotentialSpace
from fem.rules import gauss_rule
from meshes.mesh import tensor_mesh
from problem.schema import Array


def plane_rule(space: PotentialSpace, region: int, point: Array, normal: Array) -> tuple[Array, Array, Array]:
    """Cells, a reference point in each, and the vector areas (p, 3) that these stand for.

    The section is flat in reference coordinates, piece by piece. A curved cell has more pieces at each order.
    """
    scene, dimension = space.scene, space.mesh.dimension
    cells = np.flatnonzero(space.mesh.region == region)
    divisions = space.order if space.cells.is_curved[cells].any() else 1
    lattice, pieces = _pieces(dimension, space.mesh.is_simplicial, divisions)
    heights = (scene.from_mesh(space.cells.mapped(cells, lattice)[0]) - point) @ normal
    below = (heights < 0)[:, pieces]
    cell, piece = np.nonzero(below.any(axis=2) & ~below.all(axis=2))
    owners, corners = _zero_sets(lattice[pieces[piece]], heights[cell[:, None], pieces[piece]])

    nodes, shares = gauss_rule(dimension - 1, True, space.order // divisions // 2 + 2)
    sides = corners[:, 1:] - corners[:, :1]
    cells = np.repeat(cells[cell[owners]], len(shares))
    reference = (corners[:, :1] + nodes @ sides).reshape(-1, dimension)
    positions, jacobians = space.cells.placed(cells, reference)
    tangents = scene.from_mesh(np.repeat(sides, len(shares), axis=0) @ jacobians.swapaxes(1, 2))
    areas = np.cross(tangents[:, 0], tangents[:, 1] if dimension == 3 else [0.0, 1.0, 0.0])
    ring = 2 * np.pi * positions[:, 0] if scene.kind == "axisymmetric" else 1
    return cells, reference, areas * (np.sign(areas @ normal) * ring * np.tile(shares, len(sides)))[:, None]


def _pieces(dimension: int, simplex: bool, divisions: int) -> tuple[Array, Array]:
    """A lattice in the reference cell, and simplices on it that fill the cell."""
    cube = tensor_mesh((np.linspace(0, 1, divisions + 1),) * dimension).as_simplices()
    if not simplex:
        return cube.points, cube.cells
    wedge = cube.subset(np.diff(cube.centres, axis=1).min(axis=1) > 0)
    return np.diff(wedge.points, axis=1, prepend=0), wedge.cells


def _zero_sets(corners: Array, heights: Array) -> tuple[Array, Array]:
    """Where the height vanishes in each simplex, as simplices of one dimension less; and whose each one is."""
    order, count = np.argsort(heights, axis=1), heights.shape[1]
    corners, heights = np.take_along_axis(corners, order[..., None], 1), np.take_along_axis(heights, order, 1)
    owners, found = [], []
    for lower in range(1, count):
        chosen = np.flatnonzero((heights < 0).sum(axis=1) == lower)
        for steps in sorted(set(permutations([0] * (lower - 1) + [1] * (count - lower - 1)))):
            low, high = np.cumsum([[0, lower], *np.eye(2, dtype=int)[list(steps)]], axis=0).T
            x, h = corners[chosen], heights[chosen, :, None]
            found.append((x[:, low] * h[:, high] - x[:, high] * h[:, low]) / (h[:, high] - h[:, low]))
            owners.append(chosen)
    return np.concatenate(owners), np.concatenate(found)

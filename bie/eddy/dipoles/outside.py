"""The field of a flaw's dipoles at a point in the air, by reciprocity with a magnetic dipole there."""

import numpy as np
from scipy.interpolate import CubicSpline

from bie.eddy.layered.sources import Dipole
from bie.eddy.layered.stack import Stack
from bie.eddy.layered.transform import Transform
from problem.schema import Array


def reading_potentials(stack: Stack, point: Array, level: int, xy: Array, z: Array) -> Array:
    """The horizontal `a` in the plate of a unit dipole along each axis; shape (3, 2, xy, z).

    The plate looks alike in every direction, so the transforms are taken along one ray and interpolated.
    """
    spokes, gap = xy - point[:2], abs(z - point[2]).min()
    radii = np.linalg.norm(spokes, axis=1)
    # Even steps in this coordinate follow the field, near the dipole and far from it.
    spread = np.arcsinh(radii / gap)
    knots = np.linspace(spread.min(), spread.max() + 1e-3, 4 + int((6 + 2 * level) * np.ptp(spread)))
    ray = point[:2] + np.outer(gap * np.sinh(knots), [1, 0])
    on_ray = [Transform(stack, Dipole(point, moment), level).potential_on_grid(ray, z) for moment in np.eye(3)]
    angles = np.arctan2(spokes[:, 1], spokes[:, 0])
    cos, sin, zero = np.cos(angles), np.sin(angles), 0 * angles
    turn = np.array([[cos, -sin, zero], [sin, cos, zero], [zero, zero, zero + 1]])
    return np.einsum(
        "mnp,cdp,ndpz->mcpz", turn, turn[:2, :2], CubicSpline(knots, on_ray, axis=2)(spread), optimize=True
    )

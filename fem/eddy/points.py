"""Fields at points, read as means over small balls: those converge faster than the elements' own values."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.integrate import lebedev_rule

from fem.eddy.cells import gauss_rule
from fem.eddy.field import MeshField, carried
from meshes.scene import Scene
from problem.schema import Array

MAX_BALLS = 200  # a map of more points is read directly


class Ball(NamedTuple):
    """A `share` of a point's clearance, and the relative `error` of the rule for a line current at the clearance."""

    share: float
    error: float


def ball_for(scene: Scene) -> Ball:
    """Coarse 3D cells gain most from a large ball; 2D ones can reach accuracies that it would spoil."""
    return Ball(0.8, 5e-5) if scene.kind == "3d" else Ball(0.5, 1e-9)


def at_points(field: MeshField, whole: Scene, points: Array) -> Array:
    """a and b at scene points, shape (2, p, 3). `whole` also holds the coils that the field's scene may lack.

    In one medium each component obeys Helmholtz's equation, so its mean is its centre value times that of exp(k x).
    """
    if len(points) > MAX_BALLS:
        return field.at(points)
    there = carried(points, field.scene, whole)
    radii = ball_for(whole).share * whole.clearance(there) * whole.size / field.scene.size
    for winding in whole.windings:
        radii[winding.distance(there) < 0] = 0
    k = field.media.wavenumbers[field.scene.region_of(points)]
    radii = np.minimum(radii, field.scene.reach) / np.maximum(abs(k) * radii / 2, 1)
    offsets, weights = _rule()
    samples = field.at((points[:, None] + radii[:, None, None] * offsets).reshape(-1, 3))
    plane_wave = np.exp(np.outer(k * radii, offsets[:, 0])) @ weights
    return weights @ samples.reshape(2, len(points), -1, 3) / plane_wave[:, None]


@cache
def _rule() -> tuple[Array, Array]:
    """Points in the unit ball, and weights that fade towards its surface."""
    directions, shares = lebedev_rule(23)
    radii, weights = gauss_rule(1, False, 5)
    weights = np.outer(weights[:, None] * radii**2 * (1 - radii**2), shares).ravel()
    return (radii[..., None] * directions.T).reshape(-1, 3), weights / weights.sum()

"""A coil's field in empty space, by Biot and Savart's law: exact along its axis, adaptive across it."""

import numpy as np
from scipy.integrate import cubature

from meshes.scene import Winding
from problem.schema import Array

ACCURACY = 1e-6  # of the largest field asked for; our choice
QUADRANTS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
HEADINGS = np.array([[0, 1], [-1, 0], [0, -1], [1, 0]])  # of the straight side that leads into each quadrant's corner


def winding_field(winding: Winding, points: Array) -> Array:
    """H of one ampere-turn, in scene units, at points (p, 3) outside the turns."""
    local, half_length = winding.window.local(points), winding.length / 2

    def sheets(nodes: Array) -> Array:
        places, tangents = (each[:, :, None] for each in _turns(winding, *nodes.T))
        across = local[:, :2] - places
        squared = np.sum(across**2, axis=-1)
        upper, lower = local[:, 2] + half_length, local[:, 2] - half_length
        far, near = np.sqrt(squared + upper**2), np.sqrt(squared + lower**2)
        sideways = 4 * half_length * local[:, 2] / (near * far * (near + far))
        # The two forms are equal; each is free of cancellation where it is used.
        beyond = upper * lower > 0
        top = np.where(beyond, sideways * (near + far), upper / far - lower / near)
        along = top / np.where(beyond, upper * near + lower * far, squared)
        x, y = tangents[..., 0], tangents[..., 1]
        return np.stack([y * sideways, -x * sideways, (x * across[..., 1] - y * across[..., 0]) * along], -1).sum(0)

    rough = cubature(sheets, [0, 0], [1, 1], rule="gk15", atol=np.inf).estimate
    found = cubature(sheets, [0, 0], [1, 1], rule="gk15", atol=ACCURACY * abs(rough).max()).estimate
    return found @ winding.window.rotation.T / (4 * np.pi * winding.length)


def _turns(winding: Winding, depth: Array, share: Array) -> tuple[Array, Array]:
    """A `share` along each side and corner of the turn at a relative `depth`: places and their slopes, (8, q, 2)."""
    rounding = winding.window.curvature_radius
    outward = winding.build * depth[:, None]
    radius = 0 * outward if np.isinf(rounding) else rounding + outward
    centres = QUADRANTS[:, None] * (winding.window.half[:2] + outward - radius)
    angles = np.pi / 2 * (np.arange(4)[:, None] + share)
    spokes = radius * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    sides = centres - np.roll(centres, 1, axis=0)
    straight = centres + radius * _turned(-HEADINGS[:, None]) - (1 - share[:, None]) * sides
    return np.concatenate([straight, centres + spokes]), np.concatenate([sides, np.pi / 2 * _turned(spokes)])


def _turned(vectors: Array) -> Array:
    """By a right angle, anticlockwise."""
    return vectors[..., ::-1] * [-1, 1]

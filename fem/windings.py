"""Coils as an equivalent magnetisation T with curl T = J, so that no coil field is ever integrated."""

import numpy as np

from meshes.scene import Scene, Winding
from problem.schema import Array


def equivalent_magnetization(scene: Scene, ampere_turns: Array, points: Array) -> Array:
    """T in A/m at scene points: along each coil's axis, even in its window, falling to zero through its turns."""
    total = np.zeros_like(points)
    for winding, strength in zip(scene.windings, ampere_turns, strict=True):
        if strength:
            between_ends = abs(winding.window.local(points)[..., 2]) < winding.length / 2
            enclosed = np.clip(1 - winding.depth(points) / winding.build, 0, 1) * between_ends
            total += enclosed[..., None] * winding.axis * strength / (winding.length * scene.metres)
    return total


def cells_near(winding: Winding, corners: Array) -> Array:
    """Whether each cell, given by its corners in the scene, may reach into the coil or its window."""
    local = winding.outline.local(corners)
    reach = winding.outline.half * (1 - 1e-9)
    return ((local.min(axis=1) < reach) & (local.max(axis=1) > -reach)).all(axis=1)

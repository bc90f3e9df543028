"""A flux through a section, read as a weighted mean over nearby sections.

Galerkin methods get smooth means right to a higher order than the flux through any one plane.
The weight has no second moment, so the mean itself is off only by the fourth power of its width.
"""

import numpy as np

from meshes.scene import Scene, flips, imaged_parts
from problem.case import Case
from problem.schema import Array, Vector, frame_along
from problem.solids import COINCIDENT, triple

NUDGE = 20 * COINCIDENT  # moves a section off a face or mirror that it lies in


def cut_through(
    case: Case, scene: Scene, body: str, normal: Array, point: Vector | None = None
) -> tuple[int, Array, Array]:
    """A body's section, by default through its centre: the part, and a point and the normal in the scene."""
    part, normal = scene.part_of(body), scene.turned(normal)
    place = scene.to_scene(case.bodies[body].center if point is None else point)
    behind, ahead = scene.parts[part].distance(place + np.outer([-NUDGE, NUDGE], normal))
    return part, place + (-NUDGE if behind < 0 < ahead else NUDGE) * normal, normal


def smooth_step(heights: Array) -> Array:
    """From 0 below -1 to 1 above 1: the integral of the weight (105/64) (1 - t^2)^2 (1 - 3 t^2)."""
    t = np.clip(heights, -1, 1)
    return 0.5 + t * (105 + t**2 * (-175 + t**2 * (147 - 45 * t**2))) / 64


def step_width(
    scene: Scene,
    corners: Array,
    region: Array,
    part: int,
    point: Array,
    normal: Array,
    cells: float,
    share: float,
) -> float:
    """So many of the cells or faces that the plane cuts, but at most this `share` of the way to an end, step or hole.

    `corners` has shape (n, k, d). Every mirror image of a section gets the same width.
    """
    heights = []
    for image in scene.images:
        mirrored = corners[region == imaged_parts(image, part)] * flips(image)[scene.mesh_axes]
        heights.append((mirrored - point[scene.mesh_axes]) @ normal[scene.mesh_axes])
    low, high = np.concatenate(heights).min(axis=1), np.concatenate(heights).max(axis=1)
    cut = (low < 0) & (high > 0)
    if not cut.any():
        return 1e-12
    frame, solids = frame_along(triple(normal)), (scene.parts[part].solid, *scene.parts[part].cut)
    ends = abs(
        np.concatenate([p.moved(frame.T, -point @ frame).levels() for solid in solids for p in solid.primitives])
    )
    reach = ends[ends > 100 * COINCIDENT].min(initial=min(-low.min(), high.max()))
    return float(min(cells * np.median((high - low)[cut]), share * reach))

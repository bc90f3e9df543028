"""The curved nodes on spheres and ellipsoids, placed afresh. gmsh's own go astray near the poles of its charts."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from meshes.extension import CurvedMesh
from meshes.scene import Scene
from problem.schema import Array
from problem.solids import Ball

ON_IT = 1e-5  # of its own radius in that direction


def with_true_ellipsoids(scene: Scene, curved: CurvedMesh) -> CurvedMesh:
    """Edges where one meets another face stay as they are."""
    for ball in {primitive for part in scene.parts for primitive in part.primitives if isinstance(primitive, Ball)}:
        curved = _on_ball(ball, curved)
    return curved


def _on_ball(ball: Ball, curved: CurvedMesh) -> CurvedMesh:
    mesh, weights, offsets = curved.mesh, curved.weights, curved.offsets.copy()
    straight, is_held = weights @ mesh.points[mesh.cells], mesh.bounds_a_region
    in_faces = weights.T < 1e-9

    def radii(points: Array) -> Array:
        return np.linalg.norm(ball.local(points) / ball.half, axis=-1)

    def projected(points: Array) -> Array:
        return ball.origin + (points - ball.origin) / radii(points)[..., None]

    # A flat face may have its corners on it too, but not the nodes between them.
    off_it = (abs(radii(straight + offsets) - 1) > ON_IT) @ in_faces.T
    is_round = is_held & (np.bincount(mesh.faces[1].ravel(), off_it.ravel()) == 0)
    numbers = curved.numbers
    on_round, on_other = (
        np.isin(numbers, numbers[each[mesh.faces[1]] @ in_faces]) for each in (is_round, is_held & ~is_round)
    )
    is_moved, corners = on_round & ~on_other, (weights > 1e-9).sum(axis=1)
    on_edge = is_moved & (corners == 2)
    offsets[on_edge] = projected(straight[on_edge]) - straight[on_edge]

    blended, follows = np.zeros_like(offsets), np.zeros_like(is_moved)
    for one, other in combinations(range(4), 2):
        own = np.flatnonzero((corners == 2) & (weights[:, [one, other]].min(axis=1) > 1e-9))
        shapes = (weights[:, one] * weights[:, other])[:, None] * np.vander(
            weights[:, one] - weights[:, other], len(own)
        )
        blended += shapes @ np.linalg.inv(shapes[own]) @ offsets[:, own]
        follows |= on_edge[:, own[:1]] & (corners > 2) & (shapes[:, -1] > 1e-9)
    offsets[follows] = blended[follows]
    in_face = is_moved & (corners == 3)
    offsets[in_face] = projected((straight + blended)[in_face]) - straight[in_face]
    return replace(curved, offsets=offsets)

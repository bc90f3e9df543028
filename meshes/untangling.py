"""Curved cells that their faces have turned over, mended by bending the cells around them.

gmsh bends only the faces of the parts. The nodes inside are moved here, to keep each cell's Jacobian near its straight
cell's (Toulorge and others 2013).
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fluxnumerics.deadline import require_time
from meshes.extension import CurvedMesh
from meshes.scene import Scene
from problem.schema import Array

WANTED, ENOUGH = 0.3, 0.05  # of the straight cell's Jacobian: what is aimed at, and what needs no mending
STIFFNESS = 1e-3  # against moving at all; our choice
ROUNDS, ITERATIONS, MOST_CELLS = 3, 60, 2_500
ON_A_COIL = 1e-3  # of its build


def untangled(scene: Scene, curved: CurvedMesh, slopes: Array) -> CurvedMesh:
    """`slopes` (points, 3, nodes) are those of the nodes' functions, wherever the Jacobian is to be watched."""
    from scipy.optimize import minimize  # slow to load

    mesh, offsets = curved.mesh, curved.offsets.copy()
    inverses = np.linalg.inv(mesh.points[mesh.cells[:, 1:]] - mesh.points[mesh.cells[:, :1]])
    numbers, is_free = _nodes(scene, curved)
    for _ in range(ROUNDS):
        bent = np.flatnonzero(abs(offsets).max(axis=(1, 2)) > 1e-11)
        bad = bent[_jacobians(slopes, offsets[bent] @ inverses[bent])[0].min(axis=1) < ENOUGH]
        moving = np.unique(numbers[bad][is_free[numbers[bad]]])
        patch = np.flatnonzero(np.isin(numbers, moving).any(axis=1))
        if not 0 < len(patch) <= MOST_CELLS:
            break
        own = np.where(np.isin(numbers[patch], moving), np.searchsorted(moving, numbers[patch]), len(moving))
        heights = np.full(len(moving) + 1, np.inf)  # each node moves in units of its flattest cell
        np.minimum.at(heights, own, 1 / np.linalg.norm(inverses[patch], axis=(1, 2))[:, None])
        heights[-1] = 0
        cost = _cost(slopes, offsets[patch], inverses[patch], own, heights)
        found = minimize(cost, np.zeros(3 * len(heights)), jac=True, method="L-BFGS-B", options={"maxiter": ITERATIONS})
        offsets[patch] += (found.x.reshape(-1, 3) * heights[:, None])[own]
    return replace(curved, offsets=offsets)


def _cost(
    slopes: Array, offsets: Array, inverses: Array, own: Array, heights: Array
) -> Callable[[Array], tuple[float, Array]]:
    flat = slopes.reshape(-1, slopes.shape[-1])
    stiffness = STIFFNESS * flat.T @ flat

    def cost(shifts: Array) -> tuple[float, Array]:
        require_time()
        moves = (shifts.reshape(-1, 3) * heights[:, None])[own] @ inverses
        jacobians, cofactors = _jacobians(slopes, offsets @ inverses + moves)
        short, strain = np.maximum(WANTED - jacobians, 0), stiffness @ moves
        pulls = 2 * strain - flat.T @ (2 * short[..., None, None] * cofactors).reshape(len(own), -1, 3)
        forces = [
            np.bincount(own.ravel(), each.ravel(), len(heights)) for each in np.moveaxis(pulls @ inverses.mT, 2, 0)
        ]
        return float(np.sum(short**2) + np.sum(moves * strain)), (np.transpose(forces) * heights[:, None]).ravel()

    return cost


def _jacobians(slopes: Array, offsets: Array) -> tuple[Array, Array]:
    """Over the straight cells', and their derivatives, for offsets in each cell's own coordinates."""
    rows = (slopes.reshape(-1, slopes.shape[-1]) @ offsets).reshape(len(offsets), len(slopes), 3, 3) + np.eye(3)
    cofactors = np.cross(rows[:, :, [1, 2, 0]], rows[:, :, [2, 0, 1]])
    return np.sum(rows[:, :, 0] * cofactors[:, :, 0], axis=-1), cofactors


def _nodes(scene: Scene, curved: CurvedMesh) -> tuple[Array, Array]:
    """Each cell's nodes, and which may move: not the corners, nor those on a part, a coil or the mesh's boundary."""
    mesh, weights, numbers = curved.mesh, curved.weights, curved.numbers
    faces, is_held = mesh.points[mesh.faces[0]], mesh.bounds_a_region.copy()
    for winding in scene.windings:
        for prism in (winding.window, winding.outline):
            is_held |= (abs(prism.distance(faces)) < ON_A_COIL * winding.build).all(axis=1)
    is_free = np.ones(numbers.max() + 1, dtype=bool)
    is_free[numbers[(is_held[mesh.faces[1]] @ (weights.T < 1e-9)) | (weights.max(axis=1) > 1 - 1e-9)]] = False
    return numbers, is_free

"""The division of a meridian's faces into panels."""

from dataclasses import dataclass

import numpy as np

from bie.static.turned.meridian import BESIDE, Arcs, nearest_on, on_meridian
from fluxnumerics.deadline import require_time
from meshes.scene import Scene
from problem.primitive import COINCIDENT
from problem.schema import Array

MOST_PANELS = 250  # with more, the limit of nodes would come before a fourth level
AT_A_CORNER = 4 * BESIDE
# A panel is halved while it exceeds one of these; all are our choices.
CORNER_SHARE = 0.25  # at a corner, of the distance to the next face
MOST_TURN = 0.8  # radians
MOST_STRETCH, MOST_TAPER = 2.0, 3.0  # ratios along it: of the parameter's speed, and of the gap to another face


@dataclass(frozen=True)
class Panelling:
    """The coarsest panels, and the corners at which each level halves them."""

    coarsest: Arcs
    corners: Array

    def at(self, level: int) -> Arcs:
        panels = self.coarsest
        for _ in range(level):
            panels = _halved(panels, nearest_on(panels, self.corners)[1].min(axis=1, initial=1.0) < AT_A_CORNER)
        return panels


def panelling_of(scene: Scene, faces: Arcs) -> Panelling | None:
    """Panels that shrink towards corners, narrow gaps and outputs. None if they would be too many."""
    corners, sizes = _corners(faces)
    points = np.reshape(scene.points, (-1, 3))
    marks = np.concatenate([corners, on_meridian(points), [[0.0, 0.0]]])
    least = np.concatenate([CORNER_SHARE * sizes, 2 * scene.smoothness(points), [1.0]])
    panels, shares = faces, np.linspace(0, 1, 5)
    while len(panels) <= MOST_PANELS:
        require_time()
        velocities = panels.velocities(shares)
        speeds = np.linalg.norm(velocities, axis=2)
        lengths = speeds.mean(axis=1)
        turns = abs(np.angle((velocities[:, 0] @ [1, 1j]) / (velocities[:, -1] @ [1, 1j])))
        distances = nearest_on(panels, marks)[1]
        allowed = np.maximum(1.01 * distances, least).min(axis=1)
        in_wedge = (distances[:, : len(corners)] < AT_A_CORNER).any(axis=1)  # it tapers however short it is
        tapers = _tapers(faces, panels) & ~in_wedge
        too_long = (lengths > allowed) | (turns > MOST_TURN) | (speeds.max(1) > MOST_STRETCH * speeds.min(1)) | tapers
        if not too_long.any():
            return Panelling(panels, corners)
        panels = _halved(panels, too_long)
    return None


def _halved(panels: Arcs, chosen: Array) -> Arcs:
    return panels.cut(np.flatnonzero(chosen), np.full(chosen.sum(), 0.5))


def _corners(faces: Arcs) -> tuple[Array, Array]:
    """Where faces meet at an angle, or a cone ends; and how far it is from there to the next face."""
    ends = np.array([0.0, 1.0])
    places, normals = faces.places(ends).reshape(-1, 2), faces.normals(ends).reshape(-1, 2)
    meet = np.linalg.norm(places[:, None] - places, axis=2) < AT_A_CORNER
    sines = abs(normals @ (normals[:, ::-1] * [1, -1]).T)
    is_tip = (places[:, 0] < BESIDE) & (abs(normals[:, 0]) > 1e-6)
    is_sharp = ((meet * sines).max(axis=1) > 1e-6) | (meet.sum(axis=1) > 2) | is_tip
    corners = places[is_sharp & (abs(places).max(axis=1) < 1)]  # a plate's cut-off rim is of no account
    gaps = nearest_on(faces, corners)[1]
    lengths = np.linalg.norm(faces.velocities(np.array([0.5])), axis=2)
    return corners, np.where(gaps < AT_A_CORNER, lengths, gaps).min(axis=0, initial=1.0)


def _tapers(faces: Arcs, panels: Arcs) -> Array:
    """Whether the gap to a face that runs nearly alongside changes much along each panel."""
    shares = np.linspace(0.01, 0.99, 5)  # at its very ends, the next face would seem to touch it
    places = panels.places(shares).reshape(-1, 2)
    feet, gaps = nearest_on(faces, places)
    alongside = abs(np.sum(faces.normals(feet) * panels.normals(shares).reshape(-1, 2), axis=2)) > 0.9
    facing = (alongside & (feet > 0) & (feet < 1)).reshape(len(faces), len(panels), -1).any(axis=2)
    gaps = gaps.reshape(*facing.shape, -1)
    narrowest, widest = gaps.min(axis=2), gaps.max(axis=2)
    return (facing & (widest > MOST_TAPER * narrowest + COINCIDENT)).any(axis=0)

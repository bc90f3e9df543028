"""The field of a turned case: its sources as loads on the two modes, and H from their potentials."""

import numpy as np

from bie.drive import Drive
from bie.interpolation import field_map
from bie.static.media import Media
from bie.static.turned.equations import COMPONENTS, Loads, ModeField, Rings
from fluxnumerics.threads import serial_blas
from meshes.scene import Scene
from problem.case import Case
from problem.schema import MU0, Array

STEP = 1e-3  # of a point's clearance, for the central differences that give H from w
LEAST_CLEARANCE = 1e-5  # of the scene; nearer a face, rounding would show in those differences
ROUNDING = 2e-6  # relative; from those differences, the rings' integrals and a map's interpolation


class TurnedField:
    """With the flaws or without. Where there are plates, w is the disturbance of their field alone."""

    def __init__(self, case: Case, scene: Scene, rings: Rings, flawed: bool) -> None:
        self.scene, drive = scene, Drive.of(case, scene)
        self._read: dict[bytes, Array] = {}
        self.media = Media.of(case, scene, drive, flawed)
        h, m = self.media.background()
        incident = drive.applied * (not scene.has_plate)
        self.known = np.vstack([h, drive.applied]) - incident
        polarization = self.media.magnetization(self.known[:-1], np.arange(len(h))) - m
        loads = Loads(np.append(self.media.permeabilities, 1.0), np.vstack([polarization, np.zeros(3)]), incident)
        driving = np.vstack([polarization, incident])
        self.strength = float(abs(np.vstack([drive.applied, drive.magnetization])).max())
        driven = [mode for mode, axes in COMPONENTS.items() if abs(driving[:, axes]).max() > 1e-14 * abs(driving).max()]
        with serial_blas():
            self.modes = [ModeField(rings, mode, loads) for mode in driven]

    def h_at(self, points: Array) -> Array:
        """At scene points. Outputs for several components share one reading."""
        if (key := points.tobytes()) not in self._read:
            self._read[key] = field_map(self._one_by_one, points, self.scene.clearance, ROUNDING / 2)
        return self._read[key]

    def b_at(self, points: Array) -> Array:
        h = self.h_at(points)
        return MU0 * (h + self.media.magnetization(h, self.scene.region_of(points)))

    def mean_h(self, part: int) -> Array:
        return self.known[part] - sum(mode.mean_gradient(part) for mode in self.modes)

    def _one_by_one(self, points: Array) -> Array:
        regions = self.scene.region_of(points)
        steps, h = STEP * self.scene.clearance(points).clip(1e-12), self.known[regions]
        around = points[:, None, None] + steps[:, None, None, None] * np.array([np.eye(3), -np.eye(3)])
        for region in np.unique(regions).tolist():
            here = regions == region
            for mode in self.modes:
                w = mode.potential_at(around[here].reshape(-1, 3), region).reshape(-1, 2, 3)
                h[here] -= (w[:, 0] - w[:, 1]) / (2 * steps[here, None])
        return h

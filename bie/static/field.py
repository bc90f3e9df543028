"""Reading a solution: H at points, and fluxes through sections."""

from dataclasses import dataclass

import numpy as np

from bie.coils import coil_field
from bie.drive import Mode
from bie.interpolation import field_map
from bie.static.interior import fitted_h
from bie.static.media import Media
from bie.static.model import ChargeModel
from bie.static.samples import Samples
from meshes.scene import AIR
from problem.schema import Array

MAP_ERROR = 0.1  # of the scene's truncation; our choice


@dataclass(eq=False)
class ChargeField:
    """One mode's charges, and H and M at the samples, in scene units. Integrals cover the meshed region only."""

    model: ChargeModel
    mode: Mode
    media: Media
    samples: Samples
    charges: Array
    h: Array
    m: Array
    error: float  # relative; from iteration, compression and truncation
    earlier: "ChargeField | None"

    def h_at(self, points: Array) -> Array:
        """At any scene points, shape (n, 3)."""
        return field_map(self._one_by_one, points, self._harmonic_within, MAP_ERROR * self.model.scene.truncation)

    def section(self, part: int, point: Array, normal: Array) -> tuple[float, float]:
        """The flux and the area. What enters through the section leaves through the faces beyond it."""
        cells, axes = self.model.cells, self.model.scene.mesh_axes
        inside = (self.samples.region == part)[:, None]
        faces = np.concatenate([cells.charged, cells.walls])
        beyond = cells.beyond(part, point, normal, faces)
        flux, area = (beyond @ cells.outflow(inside * vectors)[faces] for vectors in (self.h + self.m, normal[axes]))
        return float(flux), float(area)

    def linkage(self, part: int, ampere_turns: Array) -> float:
        """The integral over the part of B times the coils' equivalent magnetisation."""
        weights = self.samples.weights * (self.samples.region == part)
        return float(weights @ np.sum((self.h + self.m) * self.model.coil_terms(ampere_turns)[0], axis=1))

    def _harmonic_within(self, points: Array) -> Array:
        """H is harmonic this far around each point. In turns, saturating iron and radial magnets it is not."""
        scene = self.model.scene
        is_smooth = (scene.region_of(points) == AIR) | (not self.media.has_volume_charge)
        for winding in scene.windings:
            is_smooth &= winding.distance(points) > 0
        return is_smooth * scene.clearance(points)

    def _one_by_one(self, points: Array) -> Array:
        region, h = self.model.scene.region_of(points), np.empty_like(points)
        region[np.isin(region, self._removed)] = AIR
        for part in np.unique(region).tolist():
            here = points[region == part]
            h[region == part] = self._in_air(here) if part == AIR else self._in_part(here, part)
        return h

    @property
    def _removed(self) -> list[int]:
        """The parts of the bodies that were taken away. They hold no charge, and shield nothing."""
        parts = self.model.scene.parts
        gone = {
            p.owner
            for p, material in zip(parts, self.media.materials, strict=True)
            if p.role == "body" and not material
        }
        return [index for index, part in enumerate(parts) if part.owner in gone]

    def _in_part(self, points: Array, part: int) -> Array:
        return fitted_h(self.model, self.mode, self.h, points, part)

    def _in_air(self, points: Array) -> Array:
        """Very near a face the steps between the panels' charges show. There H is extrapolated from farther out."""
        scene, removed = self.model.scene, self._removed
        if not (parts := [part for index, part in enumerate(scene.parts) if index not in removed]):
            return self._from_sources(points)

        def distance(places: Array) -> Array:
            return np.min([part.distance(places) for part in parts], axis=0)

        height, stand_off = distance(points), 1.5 * scene.smoothness(points) * self.model.spacing
        close = height < np.minimum(stand_off, scene.smoothness(points)) * (1 - 1e-9)
        near, steps = np.flatnonzero(close), np.arange(1, 4)
        across = height[near, None, None] * np.eye(3) / 2
        outward = distance(points[near, None] + across) - distance(points[near, None] - across)
        outward *= stand_off[near, None] / np.maximum(np.linalg.norm(outward, axis=1, keepdims=True), 1e-300)
        stencils = points[near, None] + steps[:, None] * outward[:, None]
        clear = (distance(stencils) > stand_off[near, None] * steps / 4).all(axis=1)  # not so in a narrow gap
        close[near[~clear]] = False
        h = np.empty_like(points)
        if not close.all():
            h[~close] = self._from_sources(points[~close])
        if close.any():
            h[close] = [3, -3, 1] @ self._from_sources(stencils[clear].reshape(-1, 3)).reshape(-1, 3, 3)
        return h

    def _from_sources(self, points: Array) -> Array:
        scene = self.model.scene
        induced = self.model.cells.surface.field(self.mode, self.charges, scene.to_mesh(points))[:, 1:]
        return self._with_sources(points, scene.vectors_at(points, induced))

    def _with_sources(self, points: Array, induced: Array) -> Array:
        scene, drive = self.model.scene, self.mode.drive
        h = drive.applied + induced
        for winding, ampere_turns in zip(scene.windings, drive.ampere_turns, strict=True):
            if ampere_turns:
                h += ampere_turns / scene.metres * coil_field(winding, points, 2 * self.model.layers)[1]
        return h

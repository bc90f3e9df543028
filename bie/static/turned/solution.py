"""A turned case on one level, and its outputs. Each level raises the degree and halves the panels at corners."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from bie.static.turned.equations import Rings
from bie.static.turned.field import LEAST_CLEARANCE, ROUNDING, TurnedField
from bie.static.turned.meridian import FARTHER, faces_of
from bie.static.turned.panelling import Panelling, panelling_of
from fluxnumerics import reuse
from fluxnumerics.errors import TooLarge
from fluxnumerics.unknowns import require_unknowns
from meshes.scene import AIR, Scene
from meshes.symmetry import turned_scene_of
from problem.case import Case
from problem.outputs.base import Output
from problem.outputs.fields import B, H, Leakage, MeanMagnetization, PointOutput, direction_of
from problem.schema import MU0, Array
from problem.solver import Reading, Route

FIRST_NODES = 3  # on each panel
HIGHEST_LEVEL = 9


def _panelling(scene: Scene) -> Panelling | None:
    """None unless the panels are few, and enclose every region."""

    def build() -> Panelling | None:
        if not (panelling := panelling_of(scene, faces_of(scene))):
            return None
        rings, regions = Rings(panelling.coarsest, 1), range(AIR, len(scene.parts))
        return panelling if all(region in rings.regions and rings.encloses(region) for region in regions) else None

    return reuse.reused((Panelling, scene), build, lambda _: 100_000)


class TurnedSolution:
    """A `Solution`. Errors are trusted to fall 2.8 times with each level."""

    order = 1.5
    route = Route("boundary equations on a meridian", "graded arcs", "azimuthal modes")

    def __init__(self, case: Case, scene: Scene, panelling: Panelling, level: int) -> None:
        if level > HIGHEST_LEVEL:
            raise TooLarge("no finer level")
        self.case, self.scene, self.spacing = case, scene, 0.5**level
        self.rings = Rings(panelling.at(level), FIRST_NODES + level)
        self.unknowns = 2 * self.rings.size
        require_unknowns(self.unknowns)

    @classmethod
    def of(cls, case: Case, level: int) -> "TurnedSolution | None":
        """None unless the case is one for it."""
        is_plain = case.is_linear and not (case.coils or case.remanence)
        if not is_plain or any(output.quantity not in READERS for output in case.outputs.values()):
            return None
        if any(body.radial_magnetization for body in case.bodies.values()) or not (scene := turned_scene_of(case)):
            return None
        if scene.has_pipe or (scene.clearance(np.reshape(scene.points, (-1, 3))) < LEAST_CLEARANCE).any():
            return None
        panelling = _panelling(scene)
        return cls(case, scene, panelling, level) if panelling else None

    def evaluate(self, output: Output) -> Reading:
        return READERS[output.quantity](self, output)

    @cached_property
    def flawed(self) -> TurnedField:
        return TurnedField(self.case, self.scene, self.rings, flawed=True)

    @cached_property
    def sound(self) -> TurnedField:
        return TurnedField(self.case, self.scene, self.rings, flawed=False)

    def _reading(self, output: PointOutput | MeanMagnetization, vectors: Array, typical: float) -> Reading:
        """`typical` stands in for the size of a field that vanishes."""
        scale = float(np.linalg.norm(vectors, axis=1).max())
        if scale < 1e-9 * typical and self.scene.reach < 1:  # farther out it may just be weak
            scale = typical
        error = ROUNDING + self.scene.has_plate * self.scene.truncation / FARTHER**2
        values = vectors @ self.scene.turned(direction_of(output))
        return Reading(values, error * scale, scale, route=self.route, raises_order=True, grades_corners=True)

    def _h(self, output: H) -> Reading:
        return self._reading(output, self.flawed.h_at(self.scene.to_scene(output.points)), self.flawed.strength)

    def _b(self, output: B) -> Reading:
        return self._reading(output, self.flawed.b_at(self.scene.to_scene(output.points)), MU0 * self.flawed.strength)

    def _leakage(self, output: Leakage) -> Reading:
        points, parts = self.scene.to_scene(output.points), enumerate(self.scene.parts)
        changes = [self.flawed.mean_h(i) - self.sound.mean_h(i) for i, part in parts if part.role == "flaw"]
        return self._reading(output, self.flawed.h_at(points) - self.sound.h_at(points), float(np.abs(changes).max()))

    def _mean_magnetization(self, output: MeanMagnetization) -> Reading:
        part = self.scene.part_of(output.body)
        m = self.flawed.media.magnetization(self.flawed.mean_h(part)[None], np.array([part]))
        return self._reading(output, m, self.flawed.strength)


READERS: dict[str, Callable[[TurnedSolution, Any], Reading]] = {
    "h": TurnedSolution._h,
    "b": TurnedSolution._b,
    "leakage": TurnedSolution._leakage,
    "mean_magnetization": TurnedSolution._mean_magnetization,
}

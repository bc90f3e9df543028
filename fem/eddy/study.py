"""From a case to its model: which symmetry to use, and how much of the field to take as known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.eddy.applied import AppliedField
from fem.eddy.field import MeshField, Transplanted
from fem.eddy.media import Media, State, angular_frequency
from fem.eddy.meshing import OpenScene, Spot, level_cells
from fem.eddy.model import Excitation, Model
from fem.eddy.space import PotentialSpace
from meshes.drive import Drive
from meshes.grid import fits_grid
from meshes.scene import Scene
from meshes.symmetry import scene_of
from problem.case import Case
from problem.errors import Unsupported
from problem.schema import MU0, Array
from problem.shapes import Plate
from problem.solids import COINCIDENT, rows

HEAD_START = 2  # levels by which a 2D background is finer than the 3D mesh that it drives
ROUNDING = 1e-10  # of a coil's own impedance, when two such are subtracted
MAX_LIFTS = 8  # heights of a coil that one 3D grid can follow


@dataclass(frozen=True)
class Setting:
    """A refinement level. The flags can forbid a symmetry; the last two move the far boundary."""

    level: int
    axisymmetric: bool = True
    mirrors: bool = True
    widening: float = 1.0
    cramped: bool = False

    def scene(self, case: Case) -> Scene:
        return scene_of(case, axisymmetric=self.axisymmetric, mirrors=self.mirrors)


class Study:
    """A case on one mesh, coils and all. With several `offsets` it has one coil, which visits each in turn."""

    background: State = "plates"

    def __init__(self, case: Case, setting: Setting, scene: Scene, offsets: Array | None = None) -> None:
        self.case, self.setting, self.whole = case, setting, scene
        self.offsets = np.zeros((1, 3)) if offsets is None else offsets
        self._fields: dict[State, MeshField] = {}

    @cached_property
    def scene(self) -> OpenScene:
        scene = self._meshed_scene()
        return OpenScene.around(scene, Media.of(self.case, scene, "sound"), self.setting.widening)

    @cached_property
    def model(self) -> Model:
        scanned = len(self.offsets) > 1
        cells, order = level_cells(self.scene, self.media("sound"), self.setting.level, self._spots(), scanned)
        return Model(PotentialSpace(self.scene, cells, order), self.media(self.background), self.setting.cramped)

    def media(self, state: State) -> Media:
        return Media.of(self.case, self.scene, state)

    def field(self, state: State) -> MeshField:
        if state not in self._fields:
            excitation = self._excitations[0]
            self._fields[state] = self.model.field(self.media(state), excitation)
        return self._fields[state]

    def impedance_change(self, before: State) -> tuple[Array, float]:
        """Of the one coil, which carries 1 A, at each offset; and the rounding error of that."""
        own = self._impedances(before)
        return self._impedances("flawed") - own, ROUNDING * abs(own).max()

    def _impedances(self, state: State) -> Array:
        volume = self.scene.metres ** (2 if self.scene.kind == "planar" else 3)
        reactions = self.model.reactions(self.media(state), self._excitations)
        return 1j * angular_frequency(self.case) * MU0 * volume * reactions

    def _meshed_scene(self) -> Scene:
        if any(strip.width for strip in self.whole.strips) and abs(self.whole.axes[0][2]) > COINCIDENT:
            raise Unsupported("a strip must be parallel to the plates", "sources")
        return self.whole

    def _spots(self) -> list[Spot]:
        return []

    @cached_property
    def _excitations(self) -> Sequence[Excitation]:
        drive = Drive.of(self.case, self.scene)
        if len(self.offsets) > 1:
            visits = drive.ampere_turns * np.eye(len(self.offsets))
            return [Excitation(replace(drive, ampere_turns=visit), None) for visit in visits]
        applied = AppliedField(self.scene, self.media("plates"), drive.applied) if drive.applied.any() else None
        return [Excitation(drive if drive.ampere_turns.any() or drive.strip_currents.any() else None, applied)]


class DisturbanceStudy(Study):
    """Flaws in what would be axisymmetric without them. The flawless field comes from a 2D mesh.

    The 3D mesh then holds no coil, so it keeps the flaws' mirrors and is the same wherever the coil goes.
    """

    background: State = "sound"

    def impedance_change(self, before: State) -> tuple[Array, float]:
        signal = self._impedances("flawed")
        if before == "sound":
            return signal, 0.0
        flawless, rounding = self._flawless[0][0].impedance_change(before)
        return flawless + signal, rounding

    def _meshed_scene(self) -> Scene:
        return replace(self.setting, axisymmetric=False).scene(self.case.model_copy(update={"sources": {}}))

    def _spots(self) -> list[Spot]:
        """Where each coil comes nearest to each flaw."""
        spots: list[Spot] = []
        for coil in self.case.coils.values():
            centres, radius = self.scene.to_scene(coil.center + self.offsets), coil.solid().outer.half[0]
            for part in self.scene.parts:
                if part.role == "flaw":
                    nearest = np.clip(centres, *part.solid.outer.bounds())
                    sizes = np.maximum(np.linalg.norm(centres - nearest, axis=1), radius / self.scene.size) / 2
                    spots += zip(nearest, sizes, strict=True)
        return spots

    @cached_property
    def _excitations(self) -> Sequence[Excitation]:
        return [Excitation(None, Transplanted(self.scene, s.field("sound"), shift)) for s, shift in self._flawless]

    @cached_property
    def _flawless(self) -> list[tuple[Study, Array]]:
        """For each offset: the 2D study of its height, and how far sideways that is moved."""
        case, setting = _without_flaws(self.case), replace(self.setting, level=self.setting.level + HEAD_START)
        frame = setting.scene(case)
        axis = np.array(frame.axes)[:, 2]
        heights = np.round(self.offsets @ axis / frame.size, 10) * frame.size
        shifts = self.offsets - np.outer(heights, axis)
        read = [point for output in self.case.outputs.values() for point in getattr(output, "points", ())]
        flaws = np.array([flaw.center for flaw in self.case.flaws.values()])
        studies = {}
        for height in set(heights):
            raised = case.moved((), height * axis, coils=case.coils)
            scene = setting.scene(raised)
            points = [*read, *(flaws[:, None] - shifts[heights == height]).reshape(-1, 3)]
            studies[height] = Study(raised, setting, replace(scene, points=rows(scene.to_scene(points))))
        return [(studies[height], shift) for height, shift in zip(heights, shifts, strict=True)]


def studies(case: Case, setting: Setting, offsets: Array) -> list[Study]:
    """Studies that between them visit every offset of the case's one coil, in order: if possible, one."""
    visits = {f"{name} {i}": coil.shifted(o) for i, o in enumerate(offsets) for name, coil in case.coils.items()}
    scan = case.model_copy(update={"sources": visits}) if offsets.any() or len(offsets) > 1 else case
    scene = setting.scene(scan)
    if scene.kind == "3d" and _is_round_but_for_flaws(case, setting, offsets):
        return [DisturbanceStudy(case, setting, scene, offsets)]
    heights = {round(float(winding.axis @ winding.window.origin), 8) for winding in scene.windings}
    if len(offsets) == 1 or (fits_grid(scene) and (scene.kind != "3d" or len(heights) <= MAX_LIFTS)):
        return [Study(scan, setting, scene, offsets)]
    return [study for offset in offsets for study in studies(case, setting, offset[None])]


def _is_round_but_for_flaws(case: Case, setting: Setting, offsets: Array) -> bool:
    if not (case.flaws and case.coils):
        return False
    scene = setting.scene(_without_flaws(case))
    on_axis = float(abs(scene.turned(offsets)[:, :2]).max()) < COINCIDENT * scene.size
    return scene.kind == "axisymmetric" and (on_axis or all(isinstance(b, Plate) for b in case.bodies.values()))


def _without_flaws(case: Case) -> Case:
    return case.model_copy(update={"flaws": {}, "outputs": {}})

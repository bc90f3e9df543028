"""A 3D case as the disturbance of an axisymmetric one, whose field comes from a 2D mesh."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from fem.eddy.field import Transplanted, carried
from fem.eddy.media import State
from fem.eddy.meshing import Spot
from fem.eddy.model import Excitation
from fem.eddy.study import Setting, Study
from meshes.scene import Part, Scene
from problem.case import Case
from problem.schema import Array
from problem.shapes import Pipe, Plate
from problem.solids import COINCIDENT, rows

HEAD_START = 2  # levels by which a 2D background is finer than the 3D mesh that it drives
BACKGROUNDS: tuple[State, ...] = ("sound", "plates")  # the more that is known, the better
COMPASS = np.array([[1, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])


class DisturbanceStudy(Study):
    """The 3D mesh holds no coil, so it keeps the bodies' mirrors and is the same wherever the coil goes."""

    formulation = "vector potential of the disturbance to an axisymmetric field"

    def __init__(self, case: Case, setting: Setting, scene: Scene, offsets: Array, background: State) -> None:
        super().__init__(case, setting, scene, offsets)
        self.background = background
        self._flat: dict[tuple[str, ...], list[tuple[Study, Array]]] = {}

    def impedances(self, state: State, readers: Sequence[int], own_bodies: Collection[str] = ()) -> Array:
        """The probe's coils must share one axis, and its bodies be in the background."""
        studies = [study for study, _ in self._undisturbed(tuple(self.case.coils))]
        flat: State = "air" if state == "air" else "sound"
        known = {study: study.impedances(flat, readers, own_bodies)[0] for study in set(studies)}
        undisturbed = np.array([known[study] for study in studies])
        return undisturbed if state == "air" else undisturbed + self.solved_impedances(state, readers)

    def _meshed_scene(self) -> Scene:
        return replace(self.setting, axisymmetric=False).scene(self.case.model_copy(update={"sources": {}}))

    @cached_property
    def _disturbing(self) -> list[Part]:
        bodies = self.media("sound").contrast(self.media(self.background))
        return [part for index, part in enumerate(self.scene.parts) if part.role == "flaw" or index in bodies]

    def _spots(self) -> list[Spot]:
        """Where each coil's centre comes nearest to each flaw, and its turns to each body."""
        spots: list[Spot] = []
        for coil, part in product(self.case.coils.values(), self._disturbing):
            radius = coil.solid().outer.half[0]
            if part.role == "flaw":
                spots += self._nearest(part, np.array([coil.center]), radius, share=0.5)
            else:
                turns = (radius - coil.build / 2) * COMPASS + np.outer([-0.5, 0.5], [0, 0, coil.length])[:, None]
                spots += self._nearest(part, coil.center + turns @ coil.frame().T, np.sqrt(radius * coil.build))
        return spots

    def _nearest(self, part: Part, places: Array, least: float, share: float = 1.0) -> list[Spot]:
        """For places of the case at each offset: the nearest in the part's box, and a share of the distance."""
        places = self.scene.to_scene((places.reshape(-1, 1, 3) + self.offsets).reshape(-1, 3))
        nearest = np.clip(places, *part.solid.outer.bounds())
        distances = np.maximum(np.linalg.norm(places - nearest, axis=1), least / self.scene.size)
        return list(zip(nearest, share * distances, strict=True))

    def _all_sources(self) -> Excitation:
        ((study, shift),) = self._undisturbed(tuple(self.case.sources))
        return Excitation(None, Transplanted(self.scene, study.field("sound"), shift))

    def _one_ampere(self, coil: int) -> list[Excitation]:
        """Each coil has a 2D mesh of its own, so they need not share an axis."""
        visits = self._undisturbed((list(self.case.coils)[coil],))
        return [Excitation(None, Transplanted(self.scene, study.field("sound", 0), shift)) for study, shift in visits]

    def _undisturbed(self, sources: tuple[str, ...]) -> list[tuple[Study, Array]]:
        if sources not in self._flat:  # `functools.cache` would form a cycle, and keep the mesh alive past its use
            self._flat[sources] = self._flat_studies(sources)
        return self._flat[sources]

    def _flat_studies(self, sources: tuple[str, ...]) -> list[tuple[Study, Array]]:
        """For each offset: the 2D study of these sources at its height, and how far that is moved."""
        case = _reduced(self.case, self.background, sources)
        setting = replace(self.setting, level=self.setting.level + HEAD_START)
        frame = setting.scene(case)
        axis = np.array(frame.axes)[:, 2]
        heights = np.round(self.offsets @ axis / frame.size, 10) * frame.size
        heights *= not all(isinstance(body, Pipe) for body in case.bodies.values())  # alike at every height
        shifts = self.offsets - np.outer(heights, axis)
        studies = {}
        for height in set(heights):
            raised = case.moved((), height * axis, coils=case.coils)
            scene = setting.scene(raised)
            points = [carried(self._needed, self.scene, scene, -shift) for shift in shifts[heights == height]]
            studies[height] = Study(raised, setting, replace(scene, points=rows(np.concatenate(points))))
        return [(studies[height], shift) for height, shift in zip(heights, shifts, strict=True)]

    @cached_property
    def _needed(self) -> Array:
        """Scene points that a 2D mesh must reach and resolve: the outputs', the flaws' centres, the bodies' corners."""
        points = [np.reshape(self.scene.points, (-1, 3))]
        for part in self._disturbing:
            box = np.clip(part.solid.outer.bounds(), -1, 1)
            points.append(box.mean(axis=0, keepdims=True) if part.role == "flaw" else np.array([*product(*box.T)]))
        return np.concatenate(points)


def round_background(case: Case, setting: Setting, offsets: Array, singly: bool = False) -> State | None:
    """The most of a case that is axisymmetric at every offset of its coils, or of each taken `singly`, if anything."""

    def is_round(reduced: Case) -> bool:
        scene = setting.scene(reduced)
        on_axis = abs(scene.turned(offsets)[:, :2]).max() < COINCIDENT * scene.size
        return scene.kind == "axisymmetric" and (on_axis or all(isinstance(b, Plate) for b in reduced.bodies.values()))

    states = BACKGROUNDS if case.coils else ()
    groups = [(name,) for name in case.coils] if singly else [tuple(case.sources)]
    return next((state for state in states if all(is_round(_reduced(case, state, g)) for g in groups)), None)


def _reduced(case: Case, state: State, sources: tuple[str, ...]) -> Case:
    bodies = {name: body for name, body in case.bodies.items() if state == "sound" or isinstance(body, Plate)}
    kept = {name: case.sources[name] for name in sources}
    return case.model_copy(update={"bodies": bodies, "flaws": {}, "sources": kept, "outputs": {}})

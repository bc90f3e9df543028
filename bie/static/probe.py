"""The cases that a scan derives from the user's: the part alone, the probe alone, and the face between them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meshes.features import clusters
from meshes.symmetry import scene_of
from problem.case import Case
from problem.materials import Linear, Material
from problem.outputs.fields import FlawFlux
from problem.schema import Array
from problem.shapes import Plate, Rotation

_UNUSED = "\0"  # a name for our own tables that no case file will have chosen


@dataclass(frozen=True)
class Face:
    """The plane that stands for the inspected part, in the case's coordinates, and the strength of its image."""

    point: Array
    normal: Array
    reflection: float


@dataclass(frozen=True, eq=False)
class Scan:
    """A `flaw_flux` output and its case."""

    case: Case
    output: FlawFlux

    @cached_property
    def offsets(self) -> Array:
        return np.array(self.output.offsets)

    @cached_property
    def part(self) -> Case:
        """The case without the probe and its coils."""
        case, probe = self.case, self.output.probe
        carried = {coil for body in probe for coil in case.coils_around(body)}
        bodies = {name: body for name, body in case.bodies.items() if name not in probe}
        sources = {name: source for name, source in case.sources.items() if name not in carried}
        return case.model_copy(update={"bodies": bodies, "sources": sources, "outputs": {}})

    def at(self, offset: Array) -> "Scan":
        """One position, with the probe moved there."""
        output = self.output.model_copy(update={"offsets": ((0.0, 0.0, 0.0),)})
        return Scan(self.case.moved(output.probe, offset).model_copy(update={"outputs": {"signal": output}}), output)

    def clearance(self, points: Array) -> Array:
        """The distance to the sound part."""
        return np.min([body.solid().distance(points) for body in self.part.bodies.values()], axis=0)

    def obstacle(self) -> str | None:
        """What keeps reciprocity from applying, if anything."""
        case, probe = self.case, self.output.probe
        if any(case.material_of(core).initial_susceptibility == 0 for core in self.output.cores):
            return "the core is not magnetic"
        if case.remanence and any(case.material_of(name).hysteretic or name in case.remanence.remove for name in probe):
            return "the probe has a history of its own"
        heights = self.clearance(self.offsets + case.bodies[self.output.body].center)
        scene = scene_of(self.at(self.offsets[heights.argmin()]).case, axisymmetric=False, mirrors=False)
        if any(len({scene.parts[index].owner in probe for index in members}) > 1 for members in clusters(scene)):
            return "the probe touches the part"
        return None

    def face(self, offset: Array) -> Face:
        """The tangent plane of the sound part under the probe, as the probe sees it from its own place."""
        centre = np.add(self.case.bodies[self.output.body].center, offset)
        name = min(self.part.bodies, key=lambda name: float(self.case.bodies[name].solid().distance(centre)))
        distance = self.case.bodies[name].solid().distance
        steps = 1e-4 * distance(centre) * np.eye(3)
        normal = distance(centre + steps) - distance(centre - steps)
        normal = normal / length if (length := np.linalg.norm(normal)) else np.eye(3)[2]
        susceptibility = self.case.material_of(name).initial_susceptibility
        return Face(centre - offset - distance(centre) * normal, normal, susceptibility / (susceptibility + 2))

    def over(self, face: Face) -> Case:
        """A linear probe over a half-space. That is never meshed: it sets the axes, and the cells at the gap."""
        axis = np.cross([0, 0, 1], face.normal)
        degrees = float(np.degrees(np.arctan2(np.linalg.norm(axis), face.normal[2])))
        turn = Rotation(axis=tuple(axis) if np.linalg.norm(axis) > 1e-12 else "x", degrees=degrees)
        bodies = {name: self.case.bodies[name] for name in self.output.probe}
        bodies[_UNUSED] = Plate(center=tuple(face.point), rotate=turn, material=_UNUSED)
        materials = {name: initial(material) for name, material in self.case.materials.items()}
        bare: dict[str, object] = {"flaws": {}, "sources": {}, "outputs": {"signal": self.output}, "remanence": None}
        return self.case.model_copy(
            update={"materials": materials | {_UNUSED: Linear(mu_r=1.0)}, "bodies": bodies} | bare
        )

    def with_probe_of_air(self) -> Case:
        """The same geometry as the case, and so the same mesh, with the fields of `part`."""
        case, empty = self.case, {"material": _UNUSED, "magnetization": None}
        bodies = case.bodies | {name: case.bodies[name].model_copy(update=empty) for name in self.output.probe}
        idle = {name: coil.model_copy(update={"current": 0.0}) for name, coil in case.coils.items()}
        materials = case.materials | {_UNUSED: Linear(mu_r=1.0)}
        sources = case.sources | idle | self.part.sources
        return case.model_copy(update={"materials": materials, "bodies": bodies, "sources": sources})


def initial(material: Material) -> Linear:
    return Linear(mu_r=1 + float(material.initial_susceptibility))

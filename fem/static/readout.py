"""What each static output means, in SI units."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from fem.measures import cubic_metres, section_plane, square_metres
from fem.static.field import WholeField
from fem.static.inductance import linked_flux
from fem.static.law import LARGEST_WEIGHT
from fem.static.model import PotentialModel
from fem.static.points import b_at, h_at
from fem.static.sections import through
from fluxnumerics.unknowns import require_unknowns
from meshes.audit import audit_meshes
from meshes.scene import Scene
from meshes.symmetry import scene_of
from problem.case import Case
from problem.errors import Unsupported
from problem.outputs.base import Output
from problem.outputs.fields import (
    B,
    FlawFlux,
    Flux,
    H,
    Leakage,
    Linkage,
    MeanMagnetization,
    PointOutput,
    SectionB,
    direction_of,
)
from problem.outputs.probe import Inductance
from problem.schema import MU0, Array, Vector
from problem.solver import Reading, Route

VANISHING = 1e-13  # of the sources' field: a smaller one among the parts is zero by symmetry
STRONGEST_SHARE = 0.999  # of a part's volume; edges are singular, so the very largest H would only measure the mesh


class PotentialSolution:
    """A `Solution`. The case with and without its flaws shares one mesh, so that their errors largely cancel."""

    def __init__(self, case: Case, level: int, scene: Scene | None = None) -> None:
        self.case, self.level, self.scene = case, level, scene or scene_of(case)
        self.unknowns, self.spacing, self.order = 0, 1.0, 1.0

    @cached_property
    def model(self) -> PotentialModel:
        model = PotentialModel.of(self.scene, self.level)
        audit_meshes(self.case, self.scene, [model.space.mesh])
        self.account_for(model)
        return model

    @cached_property
    def flawed(self) -> WholeField:
        return WholeField.final(self.case, self.model, flawed=True)

    @cached_property
    def sound(self) -> WholeField:
        return WholeField.final(self.case, self.model, flawed=False)

    def account_for(self, model: PotentialModel) -> None:
        require_unknowns(model.unknowns)
        self.unknowns, self.spacing, self.order = max(self.unknowns, model.unknowns), model.spacing, model.order

    def evaluate(self, output: Output) -> Reading:
        if output.quantity not in READERS:
            raise Unsupported(f"a static field solver has no {output.quantity}", "quantity")
        return READERS[output.quantity](self, output)

    def reading(self, values: Array | list[float], scale: float) -> Reading:
        """`scale` is the size of the field that the values are components of."""
        values, mesh = np.array(values), self.model.space.mesh
        route = Route("scalar potential", mesh.mesher, self.scene.symmetry)
        raises_order = bool(self.model.space.mapping)  # on a grid the layers at the edges set the pace
        allowance = self.flawed.error * max(scale, abs(values).max())
        return Reading(
            values, allowance, scale, notices=self._notices, route=route, raises_order=raises_order, may_stall=True
        )

    def section(self, field: WholeField, body: str, normal: Array, point: Vector | None = None) -> tuple[float, float]:
        """The flux in Wb and the area in square metres, by default through the body's centre."""
        plane = section_plane(self.case, self.scene, body, normal, point or self.case.bodies[body].center)
        flux, area = np.multiply(through(field, *plane), square_metres(self.scene))
        return MU0 * flux, area

    def typical_b(self, body: str) -> float:
        """In tesla."""
        states = self.flawed.states
        return MU0 * self.flawed.mean_size(self.scene.part_of(body), {p: state.b for p, state in states.items()})

    def typical_change(self, part: int, name: Literal["h", "b"]) -> float:
        """Of H or B in a part, through the flaws, in A/m."""
        flawed, sound = self.flawed.states, self.sound.states
        return self.flawed.mean_size(part, {p: getattr(flawed[p], name) - getattr(sound[p], name) for p in flawed})

    @cached_property
    def _notices(self) -> tuple[str, ...]:
        if self.case.is_linear:
            return ()
        field, model, found = self.flawed.earlier or self.flawed, self.model, []
        strength = np.linalg.norm(next(field.sectors).total("h"), axis=1)
        for index, material in enumerate(field.filling):
            if material and (inside := model.region == index).any():
                weights = model.volumes[inside].clip(max=LARGEST_WEIGHT)
                strongest = np.quantile(strength[inside], STRONGEST_SHARE, weights=weights, method="inverted_cdf")
                name = self.case.bodies[self.scene.parts[index].owner].material
                found += [f"materials.{name}: {note}" for note in material.notices(float(strongest))]
        return tuple(dict.fromkeys(found))


def _component(solution: PotentialSolution, output: PointOutput, vectors: Array, typical: float) -> Reading:
    """Where the whole vector vanishes among the parts, it is judged against `typical`."""
    scene, largest = solution.scene, float(np.sqrt((vectors**2).sum(axis=1).max()))
    among_parts = abs(scene.to_scene(output.points)).max() < 1
    scale = typical if among_parts and largest < VANISHING * typical else largest
    return solution.reading(vectors @ scene.turned(direction_of(output)), scale)


def _h(solution: PotentialSolution, output: H) -> Reading:
    field = solution.flawed
    return _component(solution, output, h_at(field, solution.scene.to_scene(output.points)), field.source_strength)


def _b(solution: PotentialSolution, output: B) -> Reading:
    field = solution.flawed
    teslas = MU0 * b_at(field, solution.scene.to_scene(output.points))
    return _component(solution, output, teslas, MU0 * field.source_strength)


def _leakage(solution: PotentialSolution, output: Leakage) -> Reading:
    scene = solution.scene
    points = scene.to_scene(output.points)
    meshed = [index for index in np.unique(solution.model.region) if scene.parts[index].role == "flaw"]
    in_flaws = max((solution.typical_change(index, "h") for index in meshed), default=0.0)
    return _component(solution, output, h_at(solution.flawed, points) - h_at(solution.sound, points), in_flaws)


def _mean_magnetization(solution: PotentialSolution, output: MeanMagnetization) -> Reading:
    scene, field = solution.scene, solution.flawed
    part, direction = scene.part_of(output.body), scene.turned(direction_of(output))
    if scene.kind == "axisymmetric":
        direction = direction * [0, 0, 1]  # the radial part cancels around the axis
    moment = volume = 0.0
    for sector, volumes in field.within(part):
        moment += volumes @ (sector.total("b") - sector.total("h")) @ (direction * sector.signs)[scene.mesh_axes]
        volume += volumes.sum()
    scale = field.mean_size(part, {parity: state.b - state.h for parity, state in field.states.items()})
    reading = solution.reading([moment / volume], scale or field.source_strength)
    return replace(reading, bound=_side(solution, output))


def _side(solution: PotentialSolution, output: MeanMagnetization) -> Literal["lower", "upper"] | None:
    """A conforming potential overestimates the moment that a uniform field induces in one exactly meshed body."""
    case = solution.case
    (body, *others), applied = case.bodies.values(), case.applied_field
    if others or case.coils or body.is_magnet or not case.is_linear or len(solution.model.space.mesh.bends[0]):
        return None
    flat = all(p.is_flat for shape in (body, *case.flaws.values()) for p in shape.solid().primitives)
    sideways = np.linalg.norm(np.cross(applied, direction_of(output)))
    if (
        not flat
        or case.material_of(output.body).initial_susceptibility <= 0
        or not sideways < 1e-6 * abs(applied).max()
    ):
        return None
    return "lower" if applied @ direction_of(output) < 0 else "upper"


def _flux(solution: PotentialSolution, output: Flux) -> Reading:
    flux, area = solution.section(solution.flawed, output.body, direction_of(output))
    return solution.reading([flux], area * solution.typical_b(output.body))


def _section_b(solution: PotentialSolution, output: SectionB) -> Reading:
    means = []
    for index, point in enumerate(output.points):
        flux, area = solution.section(solution.flawed, output.body, direction_of(output), point)
        if not area:
            raise Unsupported("the section has no area there", f"points[{index}]")
        means.append(flux / area)
    return solution.reading(means, solution.typical_b(output.body))


def _linkage(solution: PotentialSolution, output: Linkage) -> Reading:
    """The integral of B . T over the body, with the T of one ampere in the coil."""
    scene, field, coil = solution.scene, solution.flawed, solution.case.coils[output.coil]
    turns = np.array([coil.turns if winding.name == output.coil else 0.0 for winding in scene.windings])
    total = 0.0
    for sector, volumes in field.within(scene.part_of(output.body)):
        total += np.einsum("n,nd,nd", volumes, sector.total("b"), solution.model.coils_in_parts(turns, sector.signs))
    area = solution.section(field, output.body, coil.frame()[:, 2])[1]
    return solution.reading([MU0 * cubic_metres(scene) * total], coil.turns * area * solution.typical_b(output.body))


def _flaw_flux(solution: PotentialSolution, output: FlawFlux) -> Reading:
    """Probe and flaws are meshed together, at each offset in turn."""
    normal, readings = direction_of(output), []
    for offset in output.offsets:
        moved = solution.case.moved(output.probe, offset).model_copy(update={"outputs": {"signal": output}})
        there, signal, scale = PotentialSolution(moved, solution.level), 0.0, 0.0
        for core, sign in output.cores.items():
            (flawed, area), (sound, _) = (there.section(field, core, normal) for field in (there.flawed, there.sound))
            signal += sign * (flawed - sound)
            scale = max(scale, MU0 * area * there.typical_change(there.scene.part_of(core), "b"))
        readings.append(there.reading([signal], scale))
        solution.account_for(there.model)
    return Reading.joined(readings)


def _inductance(solution: PotentialSolution, output: Inductance) -> Reading:
    readings = []
    for offset in output.places:
        there = PotentialSolution(output.station(solution.case, offset), solution.level)
        henries = np.array([linked_flux(there.flawed, coil) for coil in output.readers])
        henries /= there.case.coils[output.coil].current
        readings.append(there.reading([henries @ list(output.readers.values())], abs(henries).max()))
        solution.account_for(there.model)
    return Reading.joined(readings)


READERS: dict[str, Callable[[PotentialSolution, Any], Reading]] = {
    "h": _h,
    "b": _b,
    "leakage": _leakage,
    "mean_magnetization": _mean_magnetization,
    "flux": _flux,
    "section_b": _section_b,
    "linkage": _linkage,
    "flaw_flux": _flaw_flux,
    "inductance": _inductance,
}

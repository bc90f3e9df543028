"""One level solved by NGSolve, and each output read from it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import ngsolve as ng
import numpy as np
from scipy.integrate import lebedev_rule

from compare.external.ngsolve import eddy, statics
from compare.external.ngsolve.fields import POSITION, Fields, coil_field, filled, vector
from compare.external.ngsolve.meshing import meshed
from fluxnumerics.errors import SolveError, TooLarge
from fluxnumerics.threads import thread_count
from problem.case import Case
from problem.outputs.eddy import FlawImpedance, ImpedanceChange
from problem.outputs.fields import Flux, MeanMagnetization, PointOutput, SectionB, direction_of
from problem.schema import MU0, Array
from problem.solver import Reading, Route

MAX_UNKNOWNS = 700_000
SPHERE, SPHERE_RULE = 0.6, 23  # the radius over a point's clearance, and the degree of the rule on it
Measured = tuple[Array, float]  # the values, and the size of the field that they are a component of


def read_all(case: Case, level: int) -> tuple[dict[str, Reading], int]:
    """Each output's reading, by its repr; and the number of unknowns."""
    ng.SetNumThreads(thread_count())
    with ng.TaskManager():
        run, readings = _Run(case, level), {}
        route = Route(f"{'vector' if case.frequency else 'scalar'} potential of order {run.order}", "Netgen")
        for name, output in case.outputs.items():
            values, scale = READERS[output.quantity](run, output, name)
            error = run.model.cut_off_error + (0.0 if case.frequency else run.flawed.error)
            readings[repr(output)] = Reading(values, error * max(scale, abs(values).max()), scale, route=route)
        return readings, run.space.ndof


class _Run:
    """Each level raises the order by one, and adds a layer of cells at the edges."""

    def __init__(self, case: Case, level: int) -> None:
        first_order = 2 if case.is_linear and not case.frequency else 1  # the others cost more
        self.case, self.order = case, first_order + level
        layers = 1 + level // 2 if case.frequency else max(self.order - 1, 1)
        self.model = model = meshed(case, layers=layers, order=self.order + 1)
        self.order += model.has_thin_skin
        self.space = eddy.space_for(case, model, self.order) if case.frequency else statics.space_for(model, self.order)
        if self.space.ndof > MAX_UNKNOWNS:
            raise TooLarge(f"{self.space.ndof:,} unknowns; the limit is {MAX_UNKNOWNS:,}")

    @cached_property
    def flawed(self) -> Fields:
        return self._fields(flawed=True)

    @cached_property
    def sound(self) -> Fields:
        return self._fields(flawed=False)

    def _fields(self, flawed: bool) -> Fields:
        if not self.case.frequency:
            return statics.solve(self.case, self.model, self.space, flawed)
        return eddy.EddyEquations(self.case, self.model, self.space, filled(self.model, flawed)).fields()

    def mean(self, values: Any, body: str) -> Array:
        mesh = self.model.mesh
        region = mesh.Materials(self.model.regions[body, None])
        total = ng.Integrate(values, mesh, order=2 * self.order + 2, definedon=region)
        return np.array(total) / ng.Integrate(1, mesh, order=2 * self.order + 2, definedon=region)


def _at_points(run: _Run, output: PointOutput, field: Any) -> Measured:
    """In the air each component is harmonic, so it is its own mean over a sphere, which is far more accurate."""
    case, points, (directions, weights) = run.case, np.array(output.points), lebedev_rule(SPHERE_RULE)
    solids = [item.solid() for section in (case.bodies, case.coils) for item in section.values()]
    clearance = np.min([solid.distance(points) for solid in solids], axis=0).clip(0, case.extent[1])
    places = run.model.local(points[:, None] + SPHERE * clearance[:, None, None] * directions.T).reshape(-1, 3)
    vectors = weights @ field(run.model.mesh(*places.T.copy())).reshape(len(points), -1, 3) / weights.sum()
    return vectors @ direction_of(output), float(np.linalg.norm(vectors, axis=1).max())


def _mean_magnetization(run: _Run, output: MeanMagnetization, name: str) -> Measured:
    fields, model = run.flawed, run.model
    moment = fields.b - fields.h
    if fields.j is not None:
        arm = model.metres * (POSITION - vector(model.local(run.case.bodies[output.body].center)))
        moment = moment + ng.Cross(arm, fields.j) / 2
    mean = run.mean(moment, output.body)
    return np.array([mean @ direction_of(output)]), float(run.mean(ng.Norm(moment), output.body))


def _through_sections(run: _Run, output: Flux | SectionB, name: str) -> tuple[Array, Array, float]:
    """In SI: each section's flux and area, and the body's mean flux density."""
    mesh, density = run.model.mesh, ng.BoundaryFromVolumeCF(MU0 * run.flawed.b * vector(direction_of(output)))
    faces = [mesh.Boundaries(run.model.cuts[name, index]) for index in range(output.count)]
    flux, area = (
        run.model.metres**2 * np.array([ng.Integrate(f, mesh, order=2 * run.order, definedon=face) for face in faces])
        for f in (density, ng.CF(1))
    )
    if not area.all():
        raise SolveError("a section has no area inside the body")
    return flux, area, MU0 * float(run.mean(ng.Norm(run.flawed.b), output.body))


def _flux(run: _Run, output: Flux, name: str) -> Measured:
    flux, area, typical = _through_sections(run, output, name)
    return flux, typical * area[0]


def _section_b(run: _Run, output: SectionB, name: str) -> Measured:
    flux, area, typical = _through_sections(run, output, name)
    return flux / area, typical


def _impedance(run: _Run, output: ImpedanceChange | FlawImpedance, name: str) -> Measured:
    """The coil's own impedance cancels between two solves on one mesh."""
    case, model, coil = run.case, run.model, run.case.coils[output.coil]
    loads = [eddy.coil_load(run.space, coil_field(model, coil.shifted(offset), 1.0)) for offset in output.places]
    change = np.zeros(len(loads), dtype=complex)
    for sign, bodies in ((1, filled(model, True)), (-1, filled(model, False) if output.is_flaw_signal else {})):
        equations = eddy.EddyEquations(case, model, run.space, bodies)
        change += sign * np.array([equations.reaction(load) for load in loads])
    return 2j * np.pi * (case.frequency or 0) * MU0 * model.metres**3 * change, 0.0


READERS: dict[str, Callable[[_Run, Any, str], Measured]] = {
    "h": lambda run, output, _: _at_points(run, output, run.flawed.h),
    "b": lambda run, output, _: _at_points(run, output, MU0 * run.flawed.b),
    "leakage": lambda run, output, _: _at_points(run, output, run.flawed.h - run.sound.h),
    "current_density": lambda run, output, _: _at_points(run, output, run.flawed.j),
    "mean_magnetization": _mean_magnetization,
    "flux": _flux,
    "section_b": _section_b,
    "impedance_change": _impedance,
    "flaw_impedance": _impedance,
}

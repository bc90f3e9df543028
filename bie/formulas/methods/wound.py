"""Coils, and the cores that they are wound on."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial

from bie.formulas import cores
from bie.formulas.methods.setting import (
    ALIGNED,
    FORMULA,
    INSIDE,
    OUTSIDE,
    LoneCore,
    formula,
    is_along,
    only_body,
    point_reading,
    require,
    require_unmagnetised,
)
from bie.formulas.permeability import shape_permeability
from bie.formulas.sheets import layered_coil_field, sheet_field
from fluxnumerics.errors import TooLarge
from problem.case import Case
from problem.errors import Unsupported
from problem.methods import APPROXIMATE, ClosedForm
from problem.outputs.base import Output
from problem.outputs.fields import B, Flux, H, direction_of
from problem.schema import MU0, Array
from problem.shapes import Ring
from problem.solver import Reading
from problem.sources import Coil

FEWEST_SLICES, MOST_SLICES = 25, 3200
PROFILE_SLICES = 1600  # for the fitted polynomial, which then moves by under 0.1 % on the thesis's cores


@formula(OUTSIDE)
def current_sheets(case: Case, level: int) -> ClosedForm:
    require_unmagnetised(case)
    require(not (case.bodies or case.is_planar), "bounded coils and no body")

    def evaluate(output: Output) -> Reading:
        if not isinstance(output, H | B):
            raise Unsupported(f"this formula gives no {output.quantity}", "quantity")
        return point_reading(output, source_field(case, np.array(output.points)))

    return ClosedForm(evaluate)


@formula(INSIDE + OUTSIDE)
def two_pole(case: Case, level: int) -> ClosedForm:
    lone = LoneCore.of(case)
    middle = _by_equation_3_2(lone)

    def outside(points: Array) -> tuple[Array, float]:
        return cores.two_pole_field(lone.local(points), lone.core, middle)[1] @ lone.frame.T, 0.0

    return lone.solution(lambda x: middle * (2 * abs(x) < cores.POLES * lone.core.length), outside)


@formula(INSIDE + OUTSIDE)
def uniform_core(case: Case, level: int) -> ClosedForm:
    lone = LoneCore.of(case)
    return with_profile(lone, Polynomial([_by_equation_3_2(lone)]))


@formula(INSIDE + OUTSIDE)
def polynomial_core(case: Case, level: int) -> ClosedForm:
    lone = LoneCore.of(case)
    for coil in case.coils.values():
        _require_centred(lone, coil)
    slices = cores.slice_magnetization(lone.core, lone.mu_r, _axial_field(lone), PROFILE_SLICES)
    return with_profile(lone, cores.fitted_profile(lone.core, *slices))


@formula(INSIDE + OUTSIDE)
def rod(case: Case, level: int) -> ClosedForm:
    """Each level halves the slices."""
    lone, count = LoneCore.of(case), _slice_count(level)
    centres, magnetization = cores.slice_magnetization(lone.core, lone.mu_r, _axial_field(lone), count)

    def outside(points: Array) -> tuple[Array, float]:
        prism, local = lone.core.prism(lone.core.length / count), lone.local(points)
        fields = (magnetization @ sheet_field(prism, point - np.outer(centres, [1, 0, 0]))[1] for point in local)
        return np.array(list(fields)) @ lone.frame.T + source_field(case, points), 0.0

    solution = lone.solution(lambda x: np.interp(x, centres, magnetization), outside)
    return replace(solution, unknowns=count, spacing=1 / count, order=1.0)


@formula(INSIDE)
def linear_slices(case: Case, level: int) -> ClosedForm:
    lone, count = LoneCore.of(case), _slice_count(level)
    require(lone.core.thickness is None, "a cylinder")
    centres, magnetization = cores.linear_slice_magnetization(lone.core, lone.mu_r, _axial_field(lone), count)
    solution = lone.solution(lambda x: np.interp(x, centres, magnetization))
    return replace(solution, unknowns=count, spacing=1 / count, order=1.0)


@formula(["flux"])
def ring_circuit(case: Case, level: int) -> ClosedForm:
    ring, mu_r = only_body(case)
    if not isinstance(ring, Ring) or case.flaws:
        raise Unsupported("this formula needs a ring without flaws", "--method")
    require(len(case.coils_around(*case.bodies)) == len(case.sources), "no sources but the coils on the ring")
    across, axis, _ = ring.rotation().T
    ampere_turns = sum(
        coil.turns * coil.current * np.sign(coil.frame()[:, 2] @ np.cross(axis, np.subtract(coil.center, ring.center)))
        for coil in case.coils.values()
    )
    radius, wall = (ring.radius + ring.inner_radius) / 2 * case.metres, (ring.radius - ring.inner_radius) * case.metres
    flux = MU0 * cores.ring_flux_density(ampere_turns, mu_r, radius, ring.gap * case.metres) * wall
    flux *= 1.0 if case.is_planar else ring.width * case.metres

    def evaluate(output: Output) -> Reading:
        require(isinstance(output, Flux), "the quantity flux", "quantity")
        require(is_along(direction_of(output), across), "the section opposite the gap", "normal")
        return Reading(np.array([flux * (direction_of(output) @ across)]), notices=APPROXIMATE, route=FORMULA)

    return ClosedForm(evaluate)


def source_field(case: Case, points: Array) -> Array:
    """H of the uniform fields and of the coils' sheets."""
    coils = (layered_coil_field(coil, points, case.metres)[1] for coil in case.coils.values())
    return sum(coils, np.tile(case.applied_field, (len(points), 1)))


def with_profile(lone: LoneCore, profile: Polynomial) -> ClosedForm:
    """The error is that of the quadrature along the core."""

    def outside(points: Array) -> tuple[Array, Array]:
        rough, fine = (cores.profile_field(lone.local(points), lone.core, profile, nodes) for nodes in (64, 96))
        return fine @ lone.frame.T + source_field(lone.case, points), 2 * np.linalg.norm(fine - rough, axis=1)

    return lone.solution(lambda x: profile(2 * x / lone.core.length), outside)


def _slice_count(level: int) -> int:
    if (count := int(FEWEST_SLICES * 2**level)) > MOST_SLICES:
        raise TooLarge(f"{count:,} slices; the limit is {MOST_SLICES:,}")
    return count


def _axial_field(lone: LoneCore) -> Callable[[Array], Array | float]:
    case, applied = lone.case, lone.applied
    require(all(is_along(coil.frame()[:, 2], lone.axis) for coil in case.coils.values()), "coils along the core")
    require(len(case.coils_around(*case.bodies)) == len(case.coils), "every coil wound on the core")

    def along_axis(x: Array) -> Array | float:
        return source_field(case, lone.body.center + np.outer(x, lone.axis)) @ lone.axis if case.coils else applied

    return along_axis


def _by_equation_3_2(lone: LoneCore) -> float:
    case, core = lone.case, lone.core
    require(core.thickness and len(case.coils) == len(case.sources) == 1, "a box, one coil and no other source")
    (coil,) = case.coils.values()
    _require_centred(lone, coil)
    shape = shape_permeability(core.length, core.width, core.area / core.width, coil.length)
    ampere_turns = coil.turns * coil.current * float(coil.frame()[:, 2] @ lone.axis)
    return cores.central_magnetization(ampere_turns, shape, core.length * case.metres, coil.length * case.metres)


def _require_centred(lone: LoneCore, coil: Coil) -> None:
    centred = np.linalg.norm(lone.local(coil.center)) < ALIGNED * lone.core.length
    require(centred and is_along(coil.frame()[:, 2], lone.axis), "the coil centred on the core, and along it")

"""The static methods of `bie`."""

from functools import partial

from bie.static.curved.model import mapping_of, needs_curved_cells
from bie.static.curved.scheme import CURVED_QUANTITIES, CurvedStaticSolution
from bie.static.galerkin import Galerkin
from bie.static.model import ChargeModel
from bie.static.readout import READERS, StaticSolution
from bie.static.scan import ScanningSolution
from bie.static.turned.solution import TurnedSolution
from meshes.symmetry import scene_of
from problem.case import Case
from problem.scope import treats
from problem.solver import Solution

FEW_PANELS = 64
static_method = treats(READERS, sources=("uniform", "coil"))


@static_method
def solve(case: Case, level: int) -> Solution:
    turned = TurnedSolution.of(case, level) if scene_of(case).kind == "3d" else None
    return turned or solve_without_modes(case, level)


def solve_without_modes(case: Case, level: int) -> Solution:
    if all(output.quantity in CURVED_QUANTITIES for output in case.outputs.values()):
        if mapping := mapping_of(scene_of(case)):
            return CurvedStaticSolution(case, level, mapping)
        if by_faces := _by_faces_alone(case, level):
            return by_faces
    return ScanningSolution(case, level + _head_start(case), forced=False)


@static_method
def solve_reciprocal(case: Case, level: int) -> StaticSolution:
    return ScanningSolution(case, level + _head_start(case), forced=True)


@static_method
def solve_coupled(case: Case, level: int) -> StaticSolution:
    """Every probe position is a solve of its own."""
    return StaticSolution(case, partial(Galerkin, level + _head_start(case)), "lower")


def _by_faces_alone(case: Case, level: int) -> Solution | None:
    """Linear parts need no cells, which suits a tight or narrow flaw: the boundary equations hold at zero frequency."""
    is_plain = case.is_linear and not (case.remanence or any(body.is_magnet for body in case.bodies.values()))
    if not (case.flaws and is_plain and needs_curved_cells(scene_of(case))):
        return None
    from bie.eddy.curved.solution import CurvedSolution, fits_curved  # slow to load

    return CurvedSolution(case, level + 1) if fits_curved(case) else None  # its first order says nothing here


def _head_start(case: Case) -> int:
    """On a few panels, errors of different orders can cancel and pass for convergence. Two levels halve the cells."""
    if case.flaws or not case.is_linear or (scene := scene_of(case)).kind != "3d":
        return 0
    return 2 if ChargeModel.of(scene, 0).unknowns < FEW_PANELS else 0

"""The static methods of `bie`."""

from functools import partial

from bie.static.model import SUBDIVISIONS, Model
from bie.static.scan import ScanningSolution
from meshes.bodies import brick_count
from meshes.solving.readout import StaticSolution
from meshes.symmetry import scene_of
from problem.case import Case

FEW_CELLS = 64


def solve(case: Case, level: int) -> StaticSolution:
    return ScanningSolution(case, level + _head_start(case), forced=False)


def solve_reciprocal(case: Case, level: int) -> StaticSolution:
    return ScanningSolution(case, level + _head_start(case), forced=True)


def solve_coupled(case: Case, level: int) -> StaticSolution:
    """Every probe position is a solve of its own."""
    return StaticSolution(case, partial(Model.of, level=level + _head_start(case)), "lower")


def _head_start(case: Case) -> int:
    """Levels of a few bricks cost nothing but fixed time, and say little. Two levels on, the cells are halved."""
    if case.flaws or not case.is_linear or (scene := scene_of(case)).kind != "3d":
        return 0
    return 2 if brick_count(scene, SUBDIVISIONS[0]) < FEW_CELLS else 0

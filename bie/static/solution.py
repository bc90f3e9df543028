"""The static methods of `bie`."""

from functools import partial

from bie.static.model import Model
from bie.static.scan import ScanningSolution
from meshes.solving.readout import StaticSolution
from problem.case import Case


def solve(case: Case, level: int) -> StaticSolution:
    return ScanningSolution(case, level, forced=False)


def solve_reciprocal(case: Case, level: int) -> StaticSolution:
    return ScanningSolution(case, level, forced=True)


def solve_coupled(case: Case, level: int) -> StaticSolution:
    """Every probe position is a solve of its own."""
    return StaticSolution(case, partial(Model.of, level=level), "lower")

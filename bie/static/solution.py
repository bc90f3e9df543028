"""The static methods of `bie`."""

from functools import partial

from bie.static.model import Model
from meshes.readout import StaticSolution
from problem.case import Case


def solve_coupled(case: Case, level: int) -> StaticSolution:
    """Every probe position is a solve of its own."""
    return StaticSolution(case, partial(Model.of, level=level), "lower")


solve = solve_coupled

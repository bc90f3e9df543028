"""The static method of `fem`."""

from functools import partial

from fem.static.model import Model
from meshes.solving.readout import StaticSolution
from problem.case import Case


def solve(case: Case, level: int) -> StaticSolution:
    return StaticSolution(case, partial(Model.of, level=level), "upper")

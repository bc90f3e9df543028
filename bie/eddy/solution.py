"""The default method at a frequency: the rigorous route that fits the case."""

from bie.eddy.boundary.solution import BoundarySolution
from bie.eddy.dipoles.solution import DipoleSolution
from bie.eddy.planar.solution import PlanarSolution
from bie.eddy.readout import EddySolution
from problem.case import Case
from problem.shapes import Plate
from problem.solver import Solution


def solve(case: Case, level: int) -> Solution:
    if not case.flaws and all(isinstance(body, Plate) for body in case.bodies.values()):
        return EddySolution(case, level)
    if case.is_planar:
        return PlanarSolution(case, level)
    if (dipoles := DipoleSolution(case, level)).fits():
        return dipoles
    return BoundarySolution(case, level)

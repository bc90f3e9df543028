"""The default method at a frequency: the rigorous route that fits the case."""

from bie.eddy.dipoles.solution import DipoleSolution
from bie.eddy.readout import EddySolution
from problem.case import Case
from problem.solver import Solution


def solve(case: Case, level: int) -> Solution:
    if case.flaws and (dipoles := DipoleSolution(case, level)).fits():
        return dipoles
    return EddySolution(case, level)

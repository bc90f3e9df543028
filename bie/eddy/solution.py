"""The default method at a frequency: the rigorous route that fits the case."""

from bie.eddy.boundary.solution import BoundarySolution, SpatialSolution
from bie.eddy.curved.solution import CurvedSolution, fits_curved, is_spatial
from bie.eddy.dipoles.solution import DipoleSolution
from bie.eddy.planar.solution import PlanarSolution
from bie.eddy.readout import READERS, EddySolution, has_only_plates
from problem.case import Case
from problem.errors import Unsupported
from problem.scope import treats
from problem.solver import Solution


@treats(READERS, static=False, harmonic=True, steady_wires=True)
def solve(case: Case, level: int) -> Solution:
    if has_only_plates(case) and not case.flaws:
        return EddySolution(case, level)
    if case.is_planar:
        return PlanarSolution(case, level)
    dipoles = DipoleSolution(case, level)
    if dipoles.fits():
        return dipoles
    if fits_curved(case):
        return CurvedSolution(case, level)
    # One sector's coarsest mesh is so coarse that errors of different orders can cancel and pass for convergence.
    return BoundarySolution(case, level if is_spatial(case) else level + 1)


@treats(READERS, static=False, harmonic=True)
def solve_in_space(case: Case, level: int) -> Solution:
    """The boundary equations in 3D, even where an axis of revolution or the volume equation would be quicker."""
    if case.is_planar:
        raise Unsupported("the 3D boundary equations do not treat a planar case", "--method")
    return SpatialSolution(case, level)

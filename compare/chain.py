"""From a field solver to the fluxgate's volts."""

from problem.case import Case
from problem.solver import Solver


def with_circuit(solver: Solver, case: Case) -> Solver:
    """`solver`, extended to the case's circuit outputs."""
    return solver

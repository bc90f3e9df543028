"""The methods of `bie`, by name."""

from pkgutil import resolve_name

from bie import cells, eddy, fluxgate, formulas, printed
from problem.case import Case
from problem.methods import Method, NamedSolver
from problem.solver import Solution

METHODS = {
    "galerkin": Method("bie.solver:solve", "the default: the rigorous integral equation that fits the case"),
    "coupled": Method("bie.static.solution:solve_coupled", "as galerkin, with a full solve at each probe position"),
    "reciprocity": Method("bie.static.solution:solve_reciprocal", "as galerkin, with every scan by reciprocity"),
    **printed.METHODS,
    **cells.METHODS,
    **formulas.METHODS,
    **eddy.METHODS,
    **fluxgate.METHODS,
}


def solve(case: Case, level: int) -> Solution:
    return resolve_name("bie.eddy.solution:solve" if case.frequency else "bie.static.solution:solve")(case, level)


def solver(method: str | None = None) -> NamedSolver:
    return NamedSolver.chosen("bie", METHODS, method)

"""The methods of `fem`, by name."""

from pkgutil import resolve_name

from problem.case import Case
from problem.methods import Method, NamedSolver
from problem.solver import Solution

METHODS = {"elements": Method("fem.solver:solve", "finite elements, in the formulation that fits the case")}


def solve(case: Case, level: int) -> Solution:
    return resolve_name("fem.eddy.solution:solve" if case.frequency else "fem.static.solution:solve")(case, level)


def solver(method: str | None = None) -> NamedSolver:
    return NamedSolver.chosen("fem", METHODS, method)

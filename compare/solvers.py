"""Finding a solver by its name."""

import bie.solver
import fem.solver
from problem.solver import Solver
from problem.tables import require_name

BUILT_IN = {"bie": bie.solver.solver, "fem": fem.solver.solver}


def find_solver(solver: str | Solver, method: str | None = None) -> Solver:
    if not isinstance(solver, str):
        return solver
    require_name(solver, BUILT_IN, "solver", "--solver")
    return BUILT_IN[solver](method)

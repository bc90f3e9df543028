"""What measuring functions share."""

from compare import cache
from compare.budget import Budget
from compare.propagation import Uncertain
from compare.run import DEFAULT_BUDGET
from fluxnumerics.errors import SolveError
from problem.case import Case
from problem.solver import Solver

STAND_IN = "The publication's measurements are lost; the converged finite-element result stands in for them."


def solved(
    case: Case,
    solver: str | Solver = "fem",
    *,
    method: str | None = None,
    tolerance: float | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> dict[str, Uncertain]:
    """Each output's values with their error bars, through the cache. A missed tolerance leaves wider bars."""
    values = {}
    for name, output in cache.solve(case, solver, method=method, tolerance=tolerance, budget=budget).outputs.items():
        ((side, estimate),) = output.estimates.items()
        if not estimate.value.size:
            raise SolveError(f"{side}: {estimate.reason}")
        values[name] = Uncertain(estimate.value, estimate.uncertainty)
    return values

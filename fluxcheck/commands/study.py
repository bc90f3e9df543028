"""The options of every command that solves cases."""

from typing import TYPE_CHECKING, Annotated

import typer

from problem.errors import InputError

if TYPE_CHECKING:
    from compare.refinement import Budget


def _checked_tolerance(tolerance: float | None) -> float | None:
    if tolerance is not None and not 1e-8 <= tolerance < 1:
        raise InputError(f"must lie between 1e-8 and 1, as 0.01 for 1 % (got {tolerance:g})", "--tolerance")
    return tolerance


Solvers = Annotated[
    str, typer.Option(metavar="A[,B]", help="Two sides to check, or one to solve with: names, module:object or CSV.")
]
Method = Annotated[str | None, typer.Option(metavar="M", help="The first solver's method.")]
Tolerance = Annotated[
    float | None, typer.Option(metavar="T", help="Relative; replaces the case's own.", callback=_checked_tolerance)
]
Seconds = Annotated[float, typer.Option("--budget", metavar="SECONDS", help="Time for each solver on each case.")]
Unknowns = Annotated[int | None, typer.Option("--max-unknowns", metavar="N", help="The largest system to solve.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


def budget_of(seconds: float, unknowns: int | None = None) -> "Budget":
    for flag, limit in (("--budget", seconds), ("--max-unknowns", unknowns)):
        if limit is not None and not limit > 0:
            raise InputError(f"must be positive (got {limit:g})", flag)
    from compare.refinement import Budget

    return Budget(seconds, unknowns)

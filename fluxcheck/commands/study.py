"""The options that `baseline` and `sweep` share."""

from typing import TYPE_CHECKING, Annotated

import typer

from problem.errors import InputError

if TYPE_CHECKING:
    from compare.refinement import Budget

Solvers = Annotated[
    str, typer.Option(metavar="A[,B]", help="Two sides to check, or one to solve with: names, module:object or CSV.")
]
Method = Annotated[str | None, typer.Option(metavar="M", help="The first solver's method.")]
Tolerance = Annotated[float | None, typer.Option(metavar="T", help="Relative; replaces the case's own.")]
Seconds = Annotated[float, typer.Option("--budget", metavar="SECONDS", help="Time for each solver on each case.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]


def budget_of(seconds: float) -> "Budget":
    from compare.refinement import Budget

    if not seconds > 0:
        raise InputError(f"must be positive (got {seconds:g})", "--budget")
    return Budget(seconds)

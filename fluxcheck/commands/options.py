"""What the commands that solve cases share: their options, and how they hold the process."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from problem.errors import InputError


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
AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON.")]
CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file.")]
Unit = Annotated[str | None, typer.Option(metavar="U", help="Show outputs in this unit, such as mT, or mT,nWb.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the report, tables, figures and JSON here.")]
Fresh = Annotated[bool, typer.Option("--fresh", help="Solve again what is already finished.")]


def apart_from_the_result() -> AbstractContextManager[object]:
    """What a user's module prints meanwhile goes to stderr."""
    return redirect_stdout(sys.stderr)


@contextmanager
def working() -> Iterator[None]:
    """The command has the process to itself, and what a user's module prints is not its result."""
    from fluxnumerics.capping import owning_the_process

    with owning_the_process(), apart_from_the_result():
        yield

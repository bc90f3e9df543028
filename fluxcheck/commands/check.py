"""`fluxcheck check` and `fluxcheck solve`."""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fluxcheck.commands.budget import Memory, Seconds, Unknowns, budget_of
from fluxcheck.commands.options import AsJson, Method, Tolerance, Unit, working
from problem.errors import InputError

if TYPE_CHECKING:
    from compare.results import Result
    from problem.case import Case

CaseFile = Annotated[Path, typer.Argument(metavar="CASE", help="A case file; `fluxcheck example` writes one.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Write an HTML report, CSV and JSON here.")]
_SIDE = "bie, fem, bie:METHOD, an installed solver, module:object, exec:COMMAND or a file of values"


def register(app: typer.Typer) -> None:
    app.command()(check)
    app.command()(solve)


def check(
    case: CaseFile,
    tolerance: Tolerance = None,
    method: Method = None,
    solvers: Annotated[str, typer.Option(metavar="A,B", help=f"Two or more sides, each {_SIDE}.")] = "bie,fem",
    seconds: Seconds = 600.0,
    unknowns: Unknowns = None,
    memory: Memory = None,
    unit: Unit = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Solve a case two independent ways, refine until sure, and give the verdict."""

    def work(loaded: "Case") -> "Result":
        from compare import run
        from compare.solvers import split_solvers

        return run.check(loaded, split_solvers(solvers), method=method, budget=budget_of(seconds, unknowns, memory))

    _run(case, tolerance, work, unit, out, as_json)


def solve(
    case: CaseFile,
    solver: Annotated[str, typer.Option(metavar="NAME", help=f"One of {_SIDE}.")] = "bie",
    method: Method = None,
    tolerance: Tolerance = None,
    seconds: Seconds = 600.0,
    unknowns: Unknowns = None,
    memory: Memory = None,
    unit: Unit = None,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Solve a case with one solver, refined until its error bars meet the tolerance."""

    def work(loaded: "Case") -> "Result":
        from compare import run

        return run.solve(loaded, solver, method=method, budget=budget_of(seconds, unknowns, memory))

    _run(case, tolerance, work, unit, out, as_json)


def _run(
    path: Path,
    tolerance: float | None,
    work: Callable[["Case"], "Result"],
    unit: str | None,
    out: Path | None,
    as_json: bool,
) -> None:
    from compare.conversion import factors_for
    from compare.run import with_tolerance
    from problem.casefile import load_case
    from problem.files import require_folder

    case = with_tolerance(load_case(path), tolerance)
    if unit:
        factors_for(case, unit)  # one that fits no output is refused before the long work
    if out:
        require_folder(out)
    try:
        with working():
            result = work(case).in_unit(unit)
    except InputError as error:
        raise (
            error if error.file or error.key.startswith(("--", "solver")) else InputError(str(error), file=path)
        ) from None

    if as_json:
        print(json.dumps(result.to_json()))
    else:
        from compare.report.terminal import print_result

        print_result(result)
    if out:
        from compare.report import write_report

        print(f"report: {write_report(result, out)}", file=sys.stderr)
    raise typer.Exit(result.exit_status)

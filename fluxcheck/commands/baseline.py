"""`fluxcheck baseline save` and `fluxcheck baseline check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fluxcheck.commands.budget import Memory, Seconds, budget_of
from fluxcheck.commands.options import AsJson, Method, Solvers, Tolerance, apart_from_the_result
from fluxcheck.commands.parallel import Scheduler, Workers

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The baseline's folder.")]


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Store results, and find out later whether they have moved.", no_args_is_help=True)
    group.command()(save)
    group.command()(check)
    app.add_typer(group, name="baseline")


def save(
    folder: Folder,
    cases: Annotated[list[Path], typer.Argument(metavar="CASE...", help="Case files.")],
    solvers: Solvers = "bie,fem",
    method: Method = None,
    tolerance: Tolerance = None,
    seconds: Seconds = 600.0,
    memory: Memory = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Solve the cases and store their results, whatever their verdicts."""
    from compare.baseline import save_baseline
    from compare.baseline.report import print_saved
    from compare.executor import Failure
    from compare.results import FORMAT
    from compare.solvers import split_solvers

    sides, budget = split_solvers(solvers, fewest=1), budget_of(seconds, memory=memory)
    with apart_from_the_result():
        results = save_baseline(
            folder,
            cases,
            sides,
            method=method,
            tolerance=tolerance,
            budget=budget,
            workers=workers,
            scheduler=scheduler,
        )
    if as_json:
        listed = {name: {"reason": r.message} if isinstance(r, Failure) else r.to_json() for name, r in results.items()}
        print(json.dumps({"format": FORMAT, "cases": listed}))
    else:
        print_saved(folder, results)
    statuses = [result.exit_status for result in results.values() if isinstance(result, Failure)]
    raise typer.Exit(4 if 4 in statuses else min(statuses, default=0))


def check(
    folder: Folder,
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME...]", help="Only these cases.")] = None,
    solvers: Annotated[
        str | None, typer.Option(metavar="A[,B]", help="Use these in place of the stored solvers of the same names.")
    ] = None,
    seconds: Seconds = 600.0,
    memory: Memory = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a report, CSV and JSON here.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Solve the stored cases afresh, and say which output of which solver moved."""
    from compare.baseline import check_baseline
    from compare.baseline.junit import write_junit
    from compare.baseline.report import print_drifts, write_drifts
    from compare.failure import FAULT
    from compare.solvers import split_solvers
    from problem.errors import InputError
    from problem.files import require_folder

    if out is not None and out.resolve() == folder.resolve():
        raise InputError("must not be the baseline's own folder", "--out")
    if junit is not None and (junit.is_dir() or junit.suffix.lower() == ".json"):
        raise InputError("must name an XML file to write, such as results.xml", "--junit")
    for place in filter(None, (out, junit and junit.parent)):
        require_folder(place)
    sides = split_solvers(solvers, fewest=1) if solvers is not None else ()
    budget = budget_of(seconds, memory=memory)
    with apart_from_the_result():
        report = check_baseline(folder, names or (), sides, budget=budget, workers=workers, scheduler=scheduler)
    if as_json:
        print(json.dumps(report.to_json()))
    else:
        print_drifts(report)
    if junit is not None:
        write_junit(report, junit)
    if out is not None:
        write_drifts(report, out)
    raise typer.Exit(4 if any(drift.reason.startswith(FAULT) for drift in report.drifts) else report.exit_status)

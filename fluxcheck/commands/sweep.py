"""`fluxcheck sweep`."""

import json
from typing import Annotated

import typer

from fluxcheck.commands.budget import Memory, Seconds, Unknowns, budget_of
from fluxcheck.commands.options import AsJson, CaseFile, Fresh, Method, Out, Solvers, Tolerance, Unit, working
from fluxcheck.commands.parallel import Scheduler, Workers
from fluxcheck.commands.studies import finish

_VARY = "Such as materials.iron.mu_r=100,1000, depth=1:3:5 or frequency=1e2:1e5:7:log. Repeat for a grid."
_LIMIT = "Map where the first solver is within L of the second, as 0.05 for 5 %."


def register(app: typer.Typer) -> None:
    app.command()(sweep)


def sweep(
    case: CaseFile,
    vary: Annotated[list[str], typer.Option(metavar="KEY=V1,V2,...", help=_VARY)],
    solvers: Solvers = "bie,fem",
    limit: Annotated[float | None, typer.Option(metavar="L", help=_LIMIT)] = None,
    method: Method = None,
    tolerance: Tolerance = None,
    seconds: Seconds = 600.0,
    unknowns: Unknowns = None,
    memory: Memory = None,
    unit: Unit = None,
    out: Out = None,
    fresh: Fresh = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Check a case for each value of some of its keys or parameters. An interrupted sweep resumes."""
    from compare.executor import Executor
    from compare.solvers import split_solvers
    from compare.studies.runner import Runner
    from compare.studies.study import Study
    from compare.studies.sweep.report import print_sweep
    from compare.studies.sweep.run import run_sweep
    from compare.studies.sweep.settings import parse_vary
    from compare.studies.sweep.template import Template
    from compare.studies.validity import validity_map

    sides, varied, budget = split_solvers(solvers, fewest=1), parse_vary(vary), budget_of(seconds, unknowns, memory)
    if limit is not None:
        with working():
            mapped = validity_map(
                case, varied, sides, limit=limit, method=method, tolerance=tolerance, budget=budget,
                unit=unit, out=out, fresh=fresh, workers=workers, scheduler=scheduler,
            )  # fmt: skip
        finish(mapped, as_json)
    study, runner = Study.of(sides, method, budget), Runner(Executor(workers, scheduler), out, fresh)
    with working():
        found = run_sweep(Template.of(case), varied, study, runner, tolerance=tolerance, unit=unit)
    if as_json:
        print(json.dumps(found.to_json()))
    else:
        print_sweep(found)
    raise typer.Exit(found.exit_status)

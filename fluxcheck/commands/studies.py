"""`fluxcheck converge`, `fluxcheck validate` and `fluxcheck fit`."""

import json
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from fluxcheck.commands.budget import Memory, Seconds, Unknowns, budget_of
from fluxcheck.commands.options import AsJson, CaseFile, Fresh, Method, Out, Tolerance, Unit, working
from fluxcheck.commands.parallel import Scheduler, Workers

if TYPE_CHECKING:
    from compare.studies.converge import Convergence
    from compare.studies.fit import Fit
    from compare.studies.validate import Validation
    from compare.studies.validity import ValidityMap

OneSolver = Annotated[
    str, typer.Option(metavar="NAME", help="bie, fem, bie:METHOD, an installed one or module:object.")
]
Against = Annotated[str, typer.Option(metavar="FILE", help="The measurements, with their standard uncertainties.")]
Gain = Annotated[float, typer.Option(metavar="U", help="Relative uncertainty shared by all the measurements.")]
Offset = Annotated[float, typer.Option(metavar="U", help="Uncertainty of an output's zero, in SI units.")]


def register(app: typer.Typer) -> None:
    for command in (converge, validate, fit):
        app.command()(command)


def converge(
    case: CaseFile,
    solver: OneSolver = "bie",
    levels: Annotated[int, typer.Option(metavar="N", help="The number of meshes, at least 3.")] = 4,
    method: Method = None,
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
    """Show a solver's observed order of convergence, and its grid convergence index."""
    from compare.solvers import split_solvers
    from compare.studies.converge import converge

    with working():
        found = converge(
            case, split_solvers(solver, fewest=1), levels, method=method, budget=budget_of(seconds, unknowns, memory),
            unit=unit, out=out, fresh=fresh, workers=workers, scheduler=scheduler,
        )  # fmt: skip
    finish(found, as_json)


def validate(
    case: CaseFile,
    against: Against,
    solver: OneSolver = "bie",
    method: Method = None,
    tolerance: Tolerance = None,
    samples: Annotated[int | None, typer.Option(metavar="N", help="Sample the inputs N times; 0 never does.")] = None,
    gain_uncertainty: Gain = 0.0,
    offset_uncertainty: Offset = 0.0,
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
    """Compare a model whose inputs are uncertain with measurements, and bound the model's own error."""
    from compare.studies.validate import validate

    with working():
        found = validate(
            case, against, solver, method=method, tolerance=tolerance, samples=samples,
            gain_uncertainty=gain_uncertainty, offset_uncertainty=offset_uncertainty,
            budget=budget_of(seconds, unknowns, memory),
            unit=unit, out=out, fresh=fresh, workers=workers, scheduler=scheduler,
        )  # fmt: skip
    finish(found, as_json)


def fit(
    case: CaseFile,
    against: Against,
    free: Annotated[str, typer.Option(metavar="A,B", help="The parameters to find.")],
    solver: OneSolver = "bie",
    confirm: Annotated[
        str | None, typer.Option(metavar="NAME", help="The solver that checks the fit, or none.  [default: the other]")
    ] = None,
    method: Method = None,
    tolerance: Tolerance = None,
    gain_uncertainty: Gain = 0.0,
    offset_uncertainty: Offset = 0.0,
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
    """Find parameters, such as a flaw's depth, from measurements, and confirm them with the other solver."""
    from compare.studies.fit import fit

    with working():
        found = fit(
            case, against, free, solver, confirm=confirm != "none" and (confirm or True), method=method,
            tolerance=tolerance, gain_uncertainty=gain_uncertainty, offset_uncertainty=offset_uncertainty,
            budget=budget_of(seconds, unknowns, memory),
            unit=unit, out=out, fresh=fresh, workers=workers, scheduler=scheduler,
        )  # fmt: skip
    finish(found, as_json)


def finish(found: "Convergence | Validation | Fit | ValidityMap", as_json: bool) -> NoReturn:
    from compare.presentable import view_of
    from compare.report.views import print_view

    if as_json:
        print(json.dumps(found.to_json()))
    else:
        print_view(view_of(found))
    raise typer.Exit(found.exit_status)

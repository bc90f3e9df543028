"""The main job: solve a case with one solver, or check it with several."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from compare.budget import Budget
from compare.chain import with_circuit
from compare.refinement import Refinement
from compare.results import OutputResult, Result
from compare.solvers import find_sides, find_solver
from compare.verdict import judge, overall
from compare.zeros import questioned, zero_notices
from fluxnumerics.abreast import abreast
from fluxnumerics.deadline import time_limit
from fluxnumerics.errors import SolveError
from fluxnumerics.threads import thread_count
from problem.case import Case
from problem.methods import NamedSolver
from problem.solver import Solver

DEFAULT_BUDGET = Budget()
OURS = ["bie", "fem"]
QUICK = 1.0  # seconds; shorter levels are mostly Python, which two threads would only wait for
TIGHTEST = 0.1  # of the tolerance: an undecided check refines no further than this


def solve(
    case: Case,
    solver: str | Solver = "bie",
    *,
    method: str | None = None,
    tolerance: float | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> Result:
    """Refine one solver until its uncertainty is within the tolerance (by default the case's own)."""
    case = with_tolerance(case, tolerance)
    run = Refinement(case, with_circuit(find_solver(solver, method), case), budget)
    run.reach(case.tolerance)
    outputs = {
        name: OutputResult(
            case.outputs[name].unit(case), questioned(case, case.outputs[name], {run.solver.name: estimate})
        )
        for name, estimate in run.final(case.tolerance).items()
    }
    return Result(case, case.tolerance, outputs, notices=(*case.notices(), *run.notices, *zero_notices(case, outputs)))


def check(
    case: Case,
    solvers: Sequence[str | Solver] = ("bie", "fem"),
    *,
    method: str | None = None,
    tolerance: float | None = None,
    budget: Budget = DEFAULT_BUDGET,
) -> Result:
    """Refine two or more solvers until the verdict is sure. `method` belongs to the first."""
    case = with_tolerance(case, tolerance)
    runs = [Refinement(case, with_circuit(solver, case), budget) for solver in find_sides(solvers, method)]
    for run in runs:
        run.refine()  # so that a case which one of them cannot treat is refused before the long work
    _reach(runs, case.tolerance)
    while _sharpen(runs, outputs := _judged(case, runs), case.tolerance):
        pass
    verdict = overall(o.verdict for o in outputs.values())
    notices = [*case.notices(), *(notice for run in runs for notice in run.notices), *zero_notices(case, outputs)]
    notices += _awkward_contacts(case) if verdict == "inconclusive" else []
    return Result(case, case.tolerance, outputs, verdict, tuple(dict.fromkeys(notices)))


def _reach(runs: list[Refinement], tolerance: float) -> None:
    """Once they get slow, `bie` and `fem` go on side by side, if each can have a core."""
    pair = [run for run in runs if isinstance(run.solver, NamedSolver) and run.solver.name.split(":")[0] in OURS]
    if sorted(run.solver.name.split(":")[0] for run in pair) == OURS and thread_count() > 1:
        for run in pair:
            while run.seconds < QUICK and run.approach(tolerance):
                pass
        if all(run.seconds >= QUICK for run in pair):
            abreast([partial(run.approach, tolerance) for run in pair])
            for run in pair:
                run.resume_if_out_of_memory()
    for run in runs:
        run.reach(tolerance)


def _awkward_contacts(case: Case) -> list[str]:
    from meshes.symmetry import scene_of
    from meshes.trouble import awkward_contacts

    with suppress(SolveError), time_limit(1.0, "a notice is not worth waiting for"):
        return list(awkward_contacts(scene_of(case)))
    return []


def with_tolerance(case: Case, tolerance: float | None) -> Case:
    return case if tolerance is None else case.replace(tolerance=tolerance)


def _judged(case: Case, runs: list[Refinement]) -> dict[str, OutputResult]:
    finals = {run.solver.name: run.final(case.tolerance) for run in runs}
    return {
        name: judge(
            output.unit(case),
            questioned(case, output, {solver: final[name] for solver, final in finals.items()}),
            case.tolerance,
        )
        for name, output in case.outputs.items()
    }


def _sharpen(runs: list[Refinement], outputs: dict[str, OutputResult], tolerance: float) -> bool:
    """Refine the vaguer solver of an undecided output. False if that cannot help."""
    for name, output in outputs.items():
        estimates = output.estimates.values()
        if output.verdict != "inconclusive" or any(estimate.reason for estimate in estimates):
            continue
        largest = max(abs(estimate.value).max() for estimate in estimates)
        for run in sorted(runs, key=lambda run: -run.estimates[name].uncertainty.max()):
            if run.estimates[name].uncertainty.max() > TIGHTEST * tolerance * largest and run.refine():
                return True
    return False

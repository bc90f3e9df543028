"""Solving a baseline's cases afresh."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from compare.baseline.drift import Drift, drift_of
from compare.baseline.folder import Entry, entry_paths, read_entry
from compare.budget import Budget
from compare.chain import with_circuit
from compare.executor import Executor, Failure
from compare.refinement import Refinement
from compare.results import FORMAT, Estimate, Result
from compare.run import DEFAULT_BUDGET
from compare.solvers import SolverChoice, data_file, find_solver, names_code
from compare.studies.study import as_sequence
from problem.errors import InputError
from problem.solver import Solver
from problem.tables import require_name

log = logging.getLogger("fluxcheck")


@dataclass(frozen=True)
class BaselineReport:
    """One `Drift` for each output of each solver in each case."""

    drifts: tuple[Drift, ...]

    @property
    def verdict(self) -> str:
        found = {drift.status for drift in self.drifts}
        return (
            "drifted" if found & {"drifted", "failed"} else "inconclusive" if "inconclusive" in found else "unchanged"
        )

    @property
    def exit_status(self) -> int:
        return {"unchanged": 0, "drifted": 1, "inconclusive": 3}[self.verdict]

    @property
    def changes(self) -> list[Drift]:
        return [drift for drift in self.drifts if drift.status != "unchanged"]

    def to_json(self) -> dict[str, Any]:
        cases: dict[str, dict[str, dict[str, Any]]] = {}
        for drift in self.drifts:
            cases.setdefault(drift.case, {}).setdefault(drift.output, {})[drift.solver] = drift.to_json()
        return {"format": FORMAT, "verdict": self.verdict, "cases": cases}


@dataclass(frozen=True)
class _Replay:
    """One solver on one stored case. It takes the stored number of levels, whatever the other solver does."""

    name: str
    stored: Result
    solver: Solver
    budget: Budget

    def __call__(self) -> dict[str, Estimate]:
        case, estimates = self.stored.case, [output[self.solver.name] for output in self.stored.outputs.values()]
        run = Refinement(case, with_circuit(self.solver, case), self.budget)
        for _ in range(max(len(estimate.levels) for estimate in estimates) or 1):
            run.refine()
        if not any(estimate.reason for estimate in estimates):
            run.reach(case.tolerance)
        return {name: replace(estimate, reason=run.stopped) for name, estimate in run.estimates.items()}

    def drifts(self, found: dict[str, Estimate] | Failure) -> list[Drift]:
        solver, outputs = self.solver.name, self.stored.outputs
        if isinstance(found, Failure):
            return [Drift(self.name, output, solver, "failed", reason=found.message) for output in outputs]
        tolerance = self.stored.case.tolerance
        return [drift_of(self.name, key, solver, outputs[key].estimates, found[key], tolerance) for key in outputs]


def check_baseline(
    folder: str | Path,
    cases: Sequence[str] = (),
    solvers: SolverChoice | Sequence[SolverChoice] = (),
    *,
    budget: Budget = DEFAULT_BUDGET,
    workers: int | None = None,
    scheduler: str | None = None,
) -> BaselineReport:
    """Solve the named `cases`, or all, and compare. Each of `solvers` replaces the stored one of its name."""
    executor, paths = Executor(workers, scheduler), {path.stem: path for path in entry_paths(Path(folder))}
    cases = [cases] if isinstance(cases, str) else cases
    for name in cases:
        require_name(name, paths, "case in this baseline", "cases")
    entries = {name: read_entry(paths[name]) for name in cases or paths}
    given = {solver.name: solver for solver in map(find_solver, as_sequence(solvers) if solvers else ())}
    stored_names = dict.fromkeys(name for entry in entries.values() for name in entry.result.solvers)
    for name in given:
        require_name(name, stored_names, "solver in this baseline", "--solvers")
    replays = [
        _Replay(name, entry.result, given.get(solver) or _stored_solver(entry, solver), budget)
        for name, entry in entries.items()
        for solver in entry.result.solvers
    ]
    drifts: dict[int, list[Drift]] = {}
    for index, found in executor.map(_Replay.__call__, replays):
        replay = replays[index]
        drifts[index] = replay.drifts(found)
        verdict = BaselineReport(tuple(drifts[index])).verdict
        log.info("%d/%d %s, %s: %s", len(drifts), len(replays), replay.name, replay.solver.name, verdict)
    return BaselineReport(tuple(drift for index in sorted(drifts) for drift in drifts[index]))


def _stored_solver(entry: Entry, name: str) -> Solver:
    recipe = entry.recipes[entry.result.solvers.index(name)]
    if recipe.solver is None or names_code(recipe.solver):
        advice = f"give --solvers {recipe.solver or 'module:object'} (in Python: solvers=...)"
        raise InputError(f"needs the solver {name!r}, and a baseline never imports code; {advice}", file=entry.path)
    try:
        # Absolute, so that no stored name of a file can turn into a command.
        place = f"{entry.path.parent.absolute()}/{recipe.solver}" if data_file(recipe.solver) else recipe.solver
        solver = find_solver(place, recipe.method)
    except InputError as error:
        raise InputError(str(error), "recipes", entry.path) from None
    if solver.name != name:
        raise InputError(f"{recipe.solver!r} is now called {solver.name!r}, not {name!r}", "recipes", entry.path)
    return solver

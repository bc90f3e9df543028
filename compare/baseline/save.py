"""Solving cases and storing their results as a baseline."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from compare.baseline.folder import Recipe, keep_file, portable_tables, require_replaceable, write_entry
from compare.budget import Budget
from compare.executor import Executor, Failure
from compare.results import Result
from compare.run import DEFAULT_BUDGET, with_tolerance
from compare.solvers import BUILT_IN, SolverChoice, data_file
from compare.studies.study import BOTH, Study, as_sequence, outcome
from problem.case import Case
from problem.casefile import load_case
from problem.errors import InputError
from problem.files import require_folder
from problem.solver import Solver

log = logging.getLogger("fluxcheck")
Cases = str | Path | Iterable[str | Path] | Mapping[str, Case]


def save_baseline(
    folder: str | Path,
    cases: Cases,
    solvers: SolverChoice | Sequence[SolverChoice] = BOTH,
    *,
    method: str | None = None,
    tolerance: float | None = None,
    budget: Budget = DEFAULT_BUDGET,
    workers: int | None = None,
    scheduler: str | None = None,
) -> dict[str, Result | Failure]:
    """Store the results of case files, or of cases by name. Other cases in the folder stay as they are.

    A case for which a solver gives no number is not stored, and has a `Failure` in place of its result.
    """
    folder, executor, study = Path(folder), Executor(workers, scheduler), Study.of(solvers, method, budget)
    named = {name: with_tolerance(case, tolerance) for name, case in _named(cases).items()}
    names = list(named)
    require_folder(folder)
    for name in names:
        require_replaceable(folder / f"{name}.json")
    recipes = [_recipe(folder, *pair) for pair in zip(as_sequence(solvers), study.solvers, strict=True)]
    tables = {name: portable_tables(folder, case) for name, case in named.items()}
    found: dict[str, Result | Failure] = {}
    for index, result in executor.map(study, list(named.values())):
        name = names[index]
        found[name] = result = result if isinstance(result, Failure) else _complete(result)
        if isinstance(result, Result):
            write_entry(folder / f"{name}.json", result, tables[name], recipes)
        log.info(
            "%d/%d %s: %s", len(found), len(names), name, outcome(result) if isinstance(result, Result) else "failed"
        )
    return {name: found[name] for name in names}


def _named(cases: Cases) -> dict[str, Case]:
    if isinstance(cases, Mapping):
        pairs = list(cases.items())
    else:
        paths = [cases] if isinstance(cases, str | Path) else cases
        pairs = [(Path(path).stem, load_case(path)) for path in paths]
    folded = [name.casefold() for name, _ in pairs]  # some file systems ignore case
    for name, _ in pairs:
        if not name or name.startswith(".") or set(name) & set("/\\"):
            raise InputError(f"{name!r} cannot be the name of a file in the baseline", "cases")
        if folded.count(name.casefold()) > 1:
            raise InputError(f"two are called {name!r}; rename one", "cases")
    return dict(pairs)


def _recipe(folder: Path, choice: SolverChoice, solver: Solver) -> Recipe:
    if file := data_file(choice):
        return Recipe(keep_file(folder, file[0]) + ("" if file[1] is None else f":{file[1]}"))
    if not isinstance(choice, str):
        return Recipe(None)
    return Recipe(choice, solver.method if choice in BUILT_IN else None)


def _complete(result: Result) -> Result | Failure:
    for output in result.outputs.values():
        for solver, estimate in output.estimates.items():
            if not estimate.value.size:
                return Failure(f"{solver} gave no value: {estimate.reason}")
    return result

"""Solving the many cases of a study: on workers or a cluster, keeping each result, so that a study resumes."""

import logging
import sys
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, redirect_stdout
from pathlib import Path

from compare.conversion import factors_for
from compare.executor import Executor
from compare.failure import FAULT, Failure
from compare.results import Result
from compare.run import with_tolerance
from compare.studies.store import PointStore
from compare.studies.study import Study
from problem.case import Case
from problem.casefile import load_case
from problem.errors import InputError
from problem.files import require_folder

log = logging.getLogger("fluxcheck")
Job = tuple[Study, Case]
WORTH_WORKERS = 5.0  # seconds of work; less is done before new processes have imported the solvers


class Runner:
    """Results are kept in `folder`, or in the cache. `reused` counts those that an earlier run had finished."""

    def __init__(self, executor: Executor, folder: str | Path | None = None, fresh: bool = False) -> None:
        self.executor, self.fresh, self.reused = executor, fresh, 0
        self.folder = None if folder is None else Path(folder)
        self._stores: list[tuple[Study, PointStore]] = []
        self._seconds: dict[int, float] = {}  # that each study last took
        if self.folder is not None:
            require_folder(self.folder)

    def as_finished(self, jobs: Sequence[Job]) -> Generator[tuple[int, Result | Failure]]:
        """Each job's index and result, the kept ones first. Closing the generator stops the rest."""
        pending = yield from self._kept(jobs)
        if reused := len(jobs) - len(pending):
            log.info("%d of %d points are already finished", reused, len(jobs))
        yield from self._solved(jobs, pending, self.executor)

    def in_order(self, jobs: Sequence[Job]) -> list[Result | Failure]:
        return [result for _, result in sorted(self.sparingly(jobs), key=lambda pair: pair[0])]

    def sparingly(self, jobs: Sequence[Job]) -> Generator[tuple[int, Result | Failure]]:
        """As `as_finished`, but a small batch is solved in this process unless workers were asked for."""
        pending = yield from self._kept(jobs)
        while pending and self.executor == Executor() and self._is_little([jobs[index] for index in pending]):
            index, start = pending.pop(0), time.perf_counter()
            yield from self._solved(jobs, [index], Executor(workers=0))
            self._seconds[id(self._store(jobs[index][0]))] = time.perf_counter() - start
        yield from self._solved(jobs, pending, self.executor)

    def _is_little(self, jobs: Sequence[Job]) -> bool:
        return len(jobs) == 1 or sum(self._seconds.get(id(self._store(s)), 0.0) for s, _ in jobs) < WORTH_WORKERS

    def _kept(self, jobs: Sequence[Job]) -> Generator[tuple[int, Result], None, list[int]]:
        """Returns the indices of the jobs that remain."""
        pending = []
        for index, (study, case) in enumerate(jobs):
            if kept := None if self.fresh else self._store(study).load(case):
                self.reused += 1
                yield index, kept
            else:
                pending.append(index)
        return pending

    def _solved(
        self, jobs: Sequence[Job], indices: Sequence[int], executor: Executor
    ) -> Iterator[tuple[int, Result | Failure]]:
        stores = [self._store(jobs[index][0]) for index in indices]  # before a user's solver changes its own state
        with closing(executor.map(_perform, [jobs[index] for index in indices])) as finished:
            for position, result in finished:
                if isinstance(result, Result):
                    stores[position].save(result)
                yield indices[position], result

    def _store(self, study: Study) -> PointStore:
        for known, store in self._stores:
            same_solvers = list(map(id, known.solvers)) == list(map(id, study.solvers))
            if same_solvers and (known.level, known.budget) == (study.level, study.budget):
                return store
        self._stores.append((study, PointStore(self.folder, study)))
        return self._stores[-1][1]


def _perform(job: Job) -> Result:
    study, case = job
    with _progress(shown=study.level is None), redirect_stdout(sys.stderr):  # a solver's prints are no result
        return study(case)


@contextmanager
def _progress(shown: bool) -> Iterator[None]:
    """A line for each of hundreds of single meshes would bury the study's own."""

    def passes(record: logging.LogRecord) -> bool:
        return shown or record.levelno > logging.INFO

    log.addFilter(passes)
    try:
        yield
    finally:
        log.removeFilter(passes)


def case_of(case: Case | str | Path, tolerance: float | None = None, unit: str | None = None) -> Case:
    """The case of a study. A `unit` that fits none of its outputs is refused before the long work."""
    loaded = case if isinstance(case, Case) else load_case(case)
    if unit:
        factors_for(loaded, unit)
    return with_tolerance(loaded, tolerance)


def why_no_values(result: Result | Failure) -> str:
    """Empty if each output has values."""
    if isinstance(result, Failure):
        if result.exit_status == 4:  # a fault of our own must not pass for a solver's honest failure
            raise RuntimeError(result.message.removeprefix(f"{FAULT}: "))
        return result.message
    estimates = (estimate for output in result.outputs.values() for estimate in output.estimates.values())
    return next((estimate.reason or "it gave no value" for estimate in estimates if not estimate.value.size), "")


def require_treatable(result: Result | Failure) -> None:
    """A solver's refusal of the case is bad input, wherever it ran."""
    if isinstance(result, Failure) and result.bad_input:
        raise InputError(result.message)

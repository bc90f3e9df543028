"""Finished points, one file each, named by everything that their numbers depend on."""

import hashlib
import inspect
import json
import logging
import pickle
import uuid
from importlib import metadata
from pathlib import Path

from compare.cache import cache_folder, source_digest
from compare.external.plugin import Plugin
from compare.refinement import is_mishap
from compare.results import Result
from compare.stored import read_record, stored_result, write_record
from compare.studies.study import Study
from compare.versions import versions
from problem.case import Case
from problem.errors import InputError
from problem.imported.body import MeshBody
from problem.solver import Solver

log = logging.getLogger("fluxcheck")


class PointStore:
    """In `folder`/points or, without a folder, in the user's cache."""

    def __init__(self, folder: Path | None, study: Study) -> None:
        self._is_cache, self._is_writable = folder is None, True
        self._folder = cache_folder() / "sweeps" if folder is None else folder / "points"
        self._budget = repr(study.budget)
        self._context = json.dumps([source_digest(), versions(), study.level, *map(_identity, study.solvers)])

    def load(self, case: Case) -> Result | None:
        """None also for a damaged file, and for a run that another try or budget might take further."""
        if not case.is_built_in:
            return None
        path = self._path(case)
        try:
            record = read_record(path)
            result = stored_result(record, case, path)
        except InputError:
            return None
        reasons = [str(e.reason) for output in result.outputs.values() for e in output.estimates.values() if e.reason]
        failed = any(map(is_mishap, reasons))
        return None if failed or (reasons and record.get("budget") != self._budget) else result

    def save(self, result: Result) -> None:
        if not result.case.is_built_in:  # its tables do not tell it from another
            return
        try:
            write_record(self._path(result.case), result.to_json() | {"budget": self._budget})
        except InputError as error:
            if not self._is_cache:
                raise InputError(f"{error.cause}; the points before it are kept", file=error.file) from None
            if self._is_writable:
                log.warning("finished points are not being kept: %s; give --out", error)
            self._is_writable = False

    def _path(self, case: Case) -> Path:
        files = [shape.digest for shape in (*case.bodies.values(), *case.flaws.values()) if isinstance(shape, MeshBody)]
        digest = hashlib.sha256("".join([self._context, case.model_dump_json(), *files]).encode()).hexdigest()
        return self._folder / f"{digest[:24]}.json"


def _identity(solver: Solver) -> str:
    """A user's solver is known by its state and its module's source. If either is hidden, nothing is reused."""
    if not isinstance(solver, Plugin):
        return repr(solver) + (metadata.version("ngsolve") if solver.name.partition(":")[0] == "ngsolve" else "")
    try:
        source = Path(inspect.getfile(type(solver.solver))).read_bytes()
        return hashlib.sha256(source + pickle.dumps(solver)).hexdigest()
    except (OSError, TypeError, AttributeError, pickle.PicklingError):
        return uuid.uuid4().hex

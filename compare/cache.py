"""Solutions kept on disk, under a key made of the case, the options and the solvers' own source."""

import hashlib
import inspect
import json
import logging
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import numpy as np

from compare import run
from compare.budget import Budget
from compare.propagation import Uncertain
from compare.refinement import is_mishap, is_timeout
from compare.results import Result
from compare.solvers import BUILT_IN
from compare.versions import ROOT, SOLVING, digest_of, versions
from problem.case import Case
from problem.errors import InputError
from problem.files import read_bytes, write_atomically
from problem.solver import Solver

log = logging.getLogger("fluxcheck")
Arguments = ParamSpec("Arguments")
Stored = TypeVar("Stored")

FORMAT = 1
FOLDER_VARIABLE = "FLUXCHECK_CACHE"
MAX_ENTRY_BYTES = 50_000_000
_NAMES_A_FILE = re.compile(r'[_"]file":"')


def cache_folder() -> Path:
    """`FLUXCHECK_CACHE`, or the user's cache folder. It is safe to delete at any time."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen).expanduser()
    variable, default = {
        "win32": ("LOCALAPPDATA", "AppData/Local"),
        "darwin": ("XDG_CACHE_HOME", "Library/Caches"),
    }.get(sys.platform, ("XDG_CACHE_HOME", ".cache"))
    try:
        return Path(os.environ.get(variable) or Path.home() / default, "fluxcheck")
    except RuntimeError:  # a container's user may have no home; writing here then fails, with a notice
        return Path(os.devnull, "fluxcheck")


def source_digest() -> str:
    """A hash of all the code that a solution depends on."""
    packages = (path for name in SOLVING for path in (ROOT / name).rglob("*.py"))
    return digest_of([*packages, *(ROOT / "compare").glob("*.py"), *(ROOT / "compare/external").rglob("*.py")])


def solve(
    case: Case,
    solver: str | Solver = "fem",
    *,
    method: str | None = None,
    tolerance: float | None = None,
    budget: Budget = run.DEFAULT_BUDGET,
) -> Result:
    """`compare.run.solve`, from the cache where possible. Users' solvers and material laws are always run afresh."""
    case = run.with_tolerance(case, tolerance)

    def fresh() -> Result:
        return run.solve(case, solver, method=method, budget=budget)

    ours = isinstance(solver, str) and solver.partition(":")[0] in BUILT_IN
    if not ours or not case.is_built_in:
        return fresh()
    key = [_described(case), solver, method, budget.unknowns]
    return _through_cache(key, fresh, _if_final, lambda data: Result.from_json(data, case))


def cached(function: Callable[Arguments, Uncertain]) -> Callable[Arguments, Uncertain]:
    """Keep the results of a slow function whose arguments are numbers, text, arrays or cases.

    The key also holds the source of the modules in the function's folder.
    """
    neighbours = digest_of(Path(inspect.getfile(function)).parent.glob("*.py"))

    @wraps(function)
    def remembered(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Uncertain:
        key = [function.__module__, function.__qualname__, neighbours, args, kwargs]
        return _through_cache(key, lambda: function(*args, **kwargs), _packed, _unpacked)

    return remembered


@contextmanager
def source_checked_once() -> Iterator[None]:
    """For a run of many look-ups, which would otherwise each read all the source. Storing still checks it afresh."""
    token = _checked_digest.set(source_digest())
    try:
        yield
    finally:
        _checked_digest.reset(token)


def _through_cache(
    key: object, compute: Callable[[], Stored], pack: Callable[[Stored], Any], unpack: Callable[[Any], Stored]
) -> Stored:
    if (_checked_digest.get() or source_digest()) != _DIGEST_AT_IMPORT:
        return compute()  # this process may be running either version of the code
    name = _hash(json.dumps([_DIGEST_AT_IMPORT, _libraries(), key], default=_described))
    path = cache_folder() / "solutions" / f"{name}.json"
    try:
        entry = json.loads(read_bytes(path, MAX_ENTRY_BYTES))
        if entry["format"] == FORMAT and entry["checksum"] == _hash(name + json.dumps(entry["content"])):
            return unpack(entry["content"])
    except (ValueError, LookupError, TypeError, RecursionError):
        pass  # absent or damaged: solve again
    value = compute()
    if (content := pack(value)) is not None and source_digest() == _DIGEST_AT_IMPORT:
        entry = {"format": FORMAT, "checksum": _hash(name + json.dumps(content)), "content": content}
        try:
            write_atomically(path, json.dumps(entry))
        except InputError as error:
            _warn_once(f"solutions are not being cached: {path.parent} {error.cause}; set {FOLDER_VARIABLE}")
    return value


def _if_final(result: Result) -> dict[str, Any] | None:
    """A run that failed, or ran out of time or memory, might get further next time. A size limit would recur."""
    reasons = (estimate.reason for output in result.outputs.values() for estimate in output.estimates.values())
    transient = any(is_mishap(reason) or is_timeout(reason) for reason in reasons)
    return None if transient else result.to_json()


def _packed(number: Uncertain) -> list[Any] | None:
    parts = [number.value.real, number.uncertainty, *([number.value.imag] if np.iscomplexobj(number.value) else [])]
    return [part.tolist() for part in parts] if np.isfinite(parts).all() else None


def _unpacked(parts: list[Any]) -> Uncertain:
    real, uncertainty, *imag = map(np.array, parts)
    return Uncertain(real + 1j * imag[0] if imag else real, uncertainty)


def _described(item: Any) -> Any:
    """A JSON form. A table that names a file pickles with the file's data, which must count too."""
    if isinstance(item, np.ndarray | np.generic):
        return item.tolist()
    if isinstance(item, complex):
        return [item.real, item.imag]
    text = item.model_dump_json()
    return text + hashlib.sha256(pickle.dumps(item)).hexdigest() if _NAMES_A_FILE.search(text) else text


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


_checked_digest = ContextVar("checked_digest", default="")
_libraries = cache(versions)
_warn_once = cache(log.warning)
_DIGEST_AT_IMPORT = source_digest()

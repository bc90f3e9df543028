"""Case files: TOML in, plain tables out."""

import json
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from problem.case import Case
from problem.errors import InputError
from problem.files import read_text
from problem.tables import build

MAX_CASE_BYTES = 2_000_000


def read_tables(path: Path) -> dict[str, Any]:
    """The tables of a case file, not yet validated."""
    text = read_text(path, MAX_CASE_BYTES)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "nested too deeply" if isinstance(error, RecursionError) else error
        found = re.search(r"at line (\d+)", str(cause))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        quoted = f" in {line[:60]!r}" if line else ""
        raise InputError(f"is not a TOML case file: {cause}{quoted}", file=path) from None


def case_from_tables(tables: Mapping[str, Any], folder: Path = Path()) -> Case:
    """Validate the tables. Files they name are looked up from `folder`, the validation context."""
    return build(Case, tables, {"folder": folder})


def case_to_tables(case: Case) -> dict[str, Any]:
    """Tables fit for JSON, from which `case_from_tables` builds an equal case."""
    tables = json.loads(case.model_dump_json(exclude_none=True))
    return case.with_arithmetic(tables)


def whole_tables(case: Case) -> dict[str, Any]:
    """`case_to_tables`, for when the case will be built from them again."""
    if not case.is_built_in:
        raise InputError("holds an object of a class of your own, which tables cannot describe", "case")
    return case_to_tables(case)


def load_case(path: str | Path) -> Case:
    """Read and validate a case file, or raise `InputError`."""
    path = Path(path)
    tables = read_tables(path)
    try:
        return case_from_tables(tables, path.parent)
    except InputError as error:
        raise type(error)(error.cause, error.key, path) from None

"""Results kept as JSON, and read back without trusting the file."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from compare.results import FORMAT, Result
from problem.case import Case
from problem.errors import InputError
from problem.files import read_text, write_atomically

MAX_BYTES = 100_000_000


def write_record(path: Path, record: Mapping[str, Any]) -> None:
    write_atomically(path, json.dumps(record, indent=1, ensure_ascii=False) + "\n")


def read_record(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_BYTES)
    try:
        record = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not JSON, or is cut short: {error}", file=path) from None
    if not isinstance(record, dict) or "format" not in record:
        raise InputError("was not written by fluxcheck: it has no format", file=path)
    if record["format"] != FORMAT:
        raise InputError(f"is {record['format']!r}; this version of fluxcheck reads {FORMAT}", "format", path)
    return record


def stored_result(record: Mapping[str, Any], case: Case, path: Path) -> Result:
    """The result in a record, if it has sound numbers for each output of `case`."""
    try:
        result = Result.from_json(record, case)
        if result.outputs.keys() != case.outputs.keys() or not result.solvers:
            raise ValueError("its results do not belong to its case")
        for name, output in result.outputs.items():
            for solver, estimate in output.estimates.items():
                fits = estimate.value.shape == estimate.uncertainty.shape in ((0,), (case.outputs[name].count,))
                numbers = np.append(estimate.value, float(estimate.field_scale))
                if not (fits and np.isfinite(numbers).all() and (estimate.uncertainty >= 0).all()):
                    raise ValueError(f"outputs.{name}.{solver} needs one value and uncertainty for each entry")
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"is damaged: {cause}", file=path) from None
    return result

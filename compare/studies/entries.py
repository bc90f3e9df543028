"""The entries of a measured output, as the tables and plots of `validate` and `fit` walk through them."""

from collections.abc import Callable, Iterator

import numpy as np

from compare.report.abscissa import abscissa_of
from compare.report.wording import position_word, thinned
from problem.case import Case
from problem.schema import Array

Part = Callable[[Array], Array]
PLACE_COLUMNS = ("output", "unit", "part", "entry", "x", "y", "z")


def parts_of(values: Array) -> dict[str, Part]:
    """A static output has one part, without a name."""
    return {"real": np.real, "imaginary": np.imag} if np.iscomplexobj(values) else {"": np.real}


def titled(name: str, part: str) -> str:
    return f"{name}, {part} part" if part else name


def place_cells(case: Case, name: str, unit: str, part: str) -> Iterator[tuple[object, ...]]:
    """The `PLACE_COLUMNS` of each entry."""
    output = case.outputs[name]
    for index in range(output.count):
        yield name, unit, part or "real", index + 1, *(output.positions[index] if output.positions else [None] * 3)


def shown_entries(case: Case, name: str, most: int, worst: int) -> tuple[str, dict[int, str]]:
    """The heading of a table's first column, and its cell for each entry kept. The `worst` is always among them."""
    output = case.outputs[name]
    kept = sorted({worst, *thinned(output.count, most)})
    if output.positions:
        places = {index: ", ".join(f"{x:g}" for x in output.positions[index]) for index in kept}
        return f"{position_word(output)} ({case.length_unit})", places
    label, values = output.abscissa or ("entry", range(1, output.count + 1))
    return label, {index: f"{values[index]:g}" for index in kept}


def along(case: Case, name: str) -> tuple[str, Array, Array, bool]:
    """The label of a plot's x axis, the entries in its order, their x, and whether a line may join them."""
    across = abscissa_of(case.outputs[name], case.length_unit)
    order = np.argsort(across.values, kind="stable")
    return across.label, order, across.values[order], across.is_curve

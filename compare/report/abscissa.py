"""What to plot an output's entries against."""

from dataclasses import dataclass

import numpy as np

from compare.report.wording import position_word
from problem.outputs.base import Output
from problem.schema import Array

SMALLEST_MAP = 3  # points along each side


@dataclass(frozen=True)
class Abscissa:
    """`is_curve` is false for scattered points, which no line should join."""

    values: Array
    label: str
    is_curve: bool


@dataclass(frozen=True)
class PlaneGrid:
    """Points that fill a grid in a coordinate plane. `entries[row, column]` numbers them."""

    across: Array
    up: Array
    entries: Array
    labels: tuple[str, str]


def abscissa_of(output: Output, length_unit: str) -> Abscissa:
    """The coordinate that varies, the distance along a slanted line, or else the entry's number."""
    if own := output.abscissa:
        return Abscissa(values := np.array(own[1]), own[0], is_curve=values.dtype.kind == "f")
    numbers = np.arange(1, output.count + 1)
    if len(output.positions) < 2:
        return Abscissa(numbers, "entry", is_curve=output.count > 12)
    positions = np.array(output.positions)
    varying = _varying_axes(positions)
    if len(varying) == 1:
        return Abscissa(positions[:, varying[0]], _label(output, varying[0], length_unit), True)
    steps = positions - positions[0]
    _, spread, directions = np.linalg.svd(steps, full_matrices=False)
    if spread[1] < 1e-4 * spread[0]:
        along = steps @ directions[0]
        return Abscissa(-along if along[-1] < 0 else along, f"distance along the line ({length_unit})", True)
    return Abscissa(numbers, f"{position_word(output)} number", is_curve=False)


def grid_of(output: Output, length_unit: str) -> PlaneGrid | None:
    positions = np.reshape(output.positions, (-1, 3))
    if len(positions) < SMALLEST_MAP**2 or len(varying := _varying_axes(positions)) != 2:
        return None
    (across, columns), (up, rows) = (np.unique(positions[:, axis], return_inverse=True) for axis in varying)
    if min(len(across), len(up)) < SMALLEST_MAP or len(across) * len(up) > 2 * len(positions):
        return None
    entries = np.full((len(up), len(across)), -1)
    entries[rows, columns] = np.arange(len(positions))
    labels = _label(output, varying[0], length_unit), _label(output, varying[1], length_unit)
    return PlaneGrid(across, up, entries, labels)


def _varying_axes(positions: Array) -> list[int]:
    spans = np.ptp(positions, axis=0)
    return np.flatnonzero(spans > 1e-9 * spans.max()).tolist()


def _label(output: Output, axis: int, length_unit: str) -> str:
    return f"{'offset in ' if position_word(output) == 'offset' else ''}{'xyz'[axis]} ({length_unit})"

"""Edge elements on a tensor grid: along its own axis a component is constant per cell, along the others a hat."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bie.eddy.rules import composite
from problem.schema import Array

Kind = Literal["step", "hat", "slope"]
SKIN = 1e-5  # of an end cell: a hat drops to zero across a cell this thin, which carries its current sheet


@dataclass(frozen=True, eq=False)
class Axis:
    """Functions of one coordinate, each as its mean and its rise over each cell; shape (functions, cells, 2)."""

    cells: Array
    functions: dict[Kind, Array]

    @classmethod
    def on_lines(cls, lines: Array) -> "Axis":
        count = len(lines) - 1
        padded = np.concatenate(
            [[lines[0] - SKIN * (lines[1] - lines[0])], lines, [lines[-1] + SKIN * (lines[-1] - lines[-2])]]
        )
        left, right = np.eye(count + 1, count + 2), np.eye(count + 1, count + 2, 1)
        inner = np.r_[0, np.ones(count), 0][:, None]
        functions: dict[Kind, Array] = {
            "step": right[:-1, :, None] * [1, 0],
            "hat": np.stack([(left + right) / 2, left - right], axis=-1) * inner,
            "slope": ((left - right) / np.diff(padded))[:, :, None] * [1, 0],
        }
        return cls(np.column_stack([padded[:-1], padded[1:]]), functions)

    @classmethod
    def at_points(cls, places: Array, width: float) -> "Axis":
        """Narrow functions of unit area, which read a field and its slope at each place."""
        cells = (places[:, None, None] + width * np.array([[-1, 0], [0, 1]])).reshape(-1, 2)
        own, lengths = np.eye(len(places))[:, :, None, None], np.diff(cells)
        shapes: dict[Kind, list] = {
            "step": [[0.5, 0], [0.5, 0]],
            "hat": [[0.5, 0], [0.5, 0]],
            "slope": [[1 / width, 0], [-1 / width, 0]],
        }
        return cls(cells, {kind: (own * shape).reshape(len(places), -1, 2) / lengths for kind, shape in shapes.items()})

    def transform(self, kind: Kind, exponents: Array, origin: float = 0.0) -> Array:
        """The integral of each function times exp(exponent (x - origin)), which must not exceed 1 in size."""
        used = abs(self.functions[kind]).any(axis=(0, 2))
        cells, exponents = self.cells[used] - origin, exponents[..., None]
        lengths = cells[:, 1] - cells[:, 0]
        start, end, rise = np.exp(exponents * cells[:, 0]), np.exp(exponents * cells[:, 1]), exponents * lengths
        small = abs(rise) < 0.01
        mean = np.where(small, (start + end) / 2 * (1 - rise**2 / 12), (end - start) / np.where(small, 1, rise))
        tilt = np.where(small, mean * rise / 12, ((start + end) / 2 - mean) / np.where(small, 1, rise))
        shapes = self.functions[kind][:, used] * lengths[:, None]
        return mean @ shapes[..., 0].T + tilt @ shapes[..., 1].T

    def quadrature(self, count: int, breaks: ArrayLike = ()) -> tuple[Array, dict[Kind, Array]]:
        """Points in the grid's cells, cut further at `breaks`, and each function's weights at them."""
        lines = self.cells[1:, 0]
        points, weights = composite(np.append(lines, np.clip(breaks, lines[0], lines[-1])), count)
        cell = np.clip(np.searchsorted(lines, points), 1, len(lines) - 1)
        place = (points - self.cells[cell].mean(axis=1)) / np.ptp(self.cells[cell], axis=1)
        return points, {kind: (f[:, cell, 0] + f[:, cell, 1] * place) * weights for kind, f in self.functions.items()}


def kinds_of(component: int, derivative: int | None = None) -> list[Kind]:
    """The function on each axis for a component, or for its derivative along another axis."""
    return ["step" if axis == component else "slope" if axis == derivative else "hat" for axis in range(3)]


@dataclass(frozen=True, eq=False)
class Bricks:
    """One flaw's grid. `open_ends` says whether its bottom and top lie in a face of the plate."""

    lines: tuple[Array, ...]
    open_ends: tuple[bool, bool]

    @cached_property
    def axes(self) -> list[Axis]:
        return [Axis.on_lines(line) for line in self.lines]

    def shape(self, component: int) -> tuple[int, ...]:
        return tuple(len(line) - (axis == component) for axis, line in enumerate(self.lines))

    @cached_property
    def kept(self) -> list[Array]:
        """A mask of each component's unknowns. Gradients inside the flaw have no field, so a tree is left out."""
        masks = [np.ones(self.shape(component), dtype=bool) for component in range(3)]
        masks[1][1:-1, :-1, 1 - self.open_ends[0] : None if self.open_ends[1] else -1] = False
        return masks

"""The publications' iteration M <- M + factor (H - H(M))."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from bie.cells.equations import CellEquations
from fluxnumerics.jit import kernel
from problem.schema import Array

STOP = 1e-6  # the thesis's strictest limit on the relative step
STRENGTHS = np.geomspace(1e-6, 1e10, 4000)  # A/m: where each curve is tabulated, to be inverted
Outcome = Literal["converged", "diverged", "unfinished"]


@dataclass(frozen=True)
class Relaxed:
    """The last M and the H(M) that goes with it."""

    m: Array
    h: Array
    outcome: Outcome


def relax(
    equations: CellEquations, factor: float, most_sweeps: int, in_turn: bool = True, start: Array | None = None
) -> Relaxed:
    """Iterate from the field `start`, or from M = 0.

    Artemenko 2021, eqs. 1.17 and 2.19; Bezkorovainyi et al. 2014, eq. 13.
    The thesis updates the cells `in_turn`, each seeing those before it; eq. 13 updates all at once.
    It has diverged when an M passes saturation, where H(M) has no value. Cells with mu_r <= 1 keep M = 0.
    """
    curves = np.array([material.curve(STRENGTHS)[0] for material in equations.materials])
    h = np.zeros_like(equations.external) if start is None else start.copy()
    m = equations.magnetization(h)[0]
    step = _sweep(
        equations.matrix, equations.external, STRENGTHS, curves, equations.medium, factor, most_sweeps, in_turn, m, h
    )
    return Relaxed(m, h, "converged" if step <= STOP else "unfinished" if step < np.inf else "diverged")


@kernel
def _sweep(
    matrix: Array, external: Array, strengths: Array, curves: Array, medium: Array,
    factor: float, most_sweeps: int, in_turn: bool, m: Array, h: Array,
) -> float:  # fmt: skip
    count, dimension = m.shape
    flat, step = m.reshape(-1), 1.0
    for _ in range(most_sweeps):
        seen = flat if in_turn else flat.copy()
        largest_change = largest = 0.0
        change = np.zeros(dimension)
        for cell in range(count):
            curve = curves[medium[cell]]
            if curve[-1] <= 0:
                continue
            for axis in range(dimension):
                field, row = external[cell, axis], matrix[cell * dimension + axis]
                for other in range(len(seen)):
                    field += row[other] * seen[other]
                change[axis] = factor * (field - h[cell, axis])
            size = 0.0
            for axis in range(dimension):
                m[cell, axis] += change[axis]
                largest_change = max(largest_change, abs(change[axis]))
                size += m[cell, axis] ** 2
            size = np.sqrt(size)
            if not size < curve[-1]:
                return np.inf
            largest = max(largest, size)
            above = np.searchsorted(curve, size)
            ratio = strengths[0] / curve[0]
            if above > 0:
                share = (size - curve[above - 1]) / (curve[above] - curve[above - 1])
                ratio = (strengths[above - 1] + share * (strengths[above] - strengths[above - 1])) / size
            for axis in range(dimension):
                h[cell, axis] = ratio * m[cell, axis]
        step = largest_change / largest if largest else 0.0
        if step <= STOP:
            return step
    return step

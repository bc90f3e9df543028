"""The charge on a crack's wall, read from the default integral equation. No output of a case gives it."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from bie.static.field import ChargeField
from bie.static.model import SUBDIVISIONS
from bie.static.solution import solve_coupled
from compare.claims import Uncertain, cached
from compare.claims.linear.cases import Size, cracked
from compare.uncertainty import best_estimate
from problem.outputs.fields import Leakage
from problem.schema import Array

PATCHES = 4  # each way; the thesis cuts each wall into 16
LEVELS = 3


def of_wall_charge(quantity: Callable[[Array], ArrayLike], crack: Size) -> Uncertain:
    """A function of `wall_charge`, with a bar from its own values on each mesh: errors cancel in means and ratios."""
    values = np.array([np.ravel(quantity(wall_charge(crack, level).value)) for level in range(LEVELS)])
    spacings = [1 / steps for steps in SUBDIVISIONS[:LEVELS]]
    return Uncertain(*best_estimate(spacings, values, order=2.0, extrapolate=False))


@cache
@cached
def wall_charge(crack: Size, level: int) -> Uncertain:
    """On one mesh, the mean normal M in A/m on each patch of the positive wall. Rows go down, columns along it."""
    width, length, depth = crack
    solution = solve_coupled(cracked(crack, {"hx": Leakage(points=((0, 0, length),), component="x")}), level)
    (field,), scene = solution.fields(), solution.scene
    assert isinstance(field, ChargeField)
    surface, total = field.model.cells.surface, np.zeros((PATCHES, PATCHES))
    density = field.charges / surface.areas
    for flip, sign in zip(*surface.images(field.mode), strict=True):
        x, y, z = np.moveaxis(scene.origin + scene.size * (surface.corners * flip) @ np.transpose(scene.axes), -1, 0)
        wall = np.isclose(x, -width / 2).all(axis=1)
        total += np.einsum(
            "f,fr,fc->rc", sign * density[wall], _shares(-z[wall] / depth), _shares(y[wall] / length + 0.5)
        )
    return Uncertain(total)


def _shares(corners: Array) -> Array:
    """How much of each patch a panel covers, along a side that runs from 0 to 1."""
    low, high = (
        np.clip(PATCHES * end[:, None] - np.arange(PATCHES), 0, 1) for end in (corners.min(axis=1), corners.max(axis=1))
    )
    return high - low

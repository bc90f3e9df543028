"""The field outside the gap of an ideal core, and two currents that stand for it (the slit sensor's paper).

`x` runs across the gap from its middle and `z` > 0 is the height above the core's face, both in gap widths.
Each function gives Hx + j Hz over the field deep in the gap.
"""

import numpy as np
from numpy.typing import ArrayLike

from problem.errors import InputError
from problem.schema import Array


def gap_field(x: ArrayLike, z: ArrayLike) -> Array:
    """Exact, by the conformal map pi (z + jx) = t - arcoth t, in which the field is 1 / t (eqs. 2-5)."""
    place = _place(x, z)
    t = np.pi * (place + 2)
    # Newton's method follows each point down from afar, so that it stays on the right sheet of the map.
    for lift in np.append(np.geomspace(2, 1e-12, 120), 0):
        for _ in range(4):
            t = t - (t - np.arctanh(1 / t) - np.pi * (place + lift)) * (1 - 1 / t**2)
    return 1 / t


def gap_strip_field(x: ArrayLike, z: ArrayLike) -> Array:
    """A strip of current as wide as the gap, with its image in the core (eqs. 6-7)."""
    return 2 / np.pi * np.arctan(1 / (2 * _place(x, z)))


def gap_filament_field(x: ArrayLike, z: ArrayLike) -> Array:
    """A filament of the same current, with its image."""
    return 1 / (np.pi * _place(x, z))


def _place(x: ArrayLike, z: ArrayLike) -> Array:
    if not (np.asarray(z) > 0).all():
        raise InputError("must be above the core's face", "z")
    return np.asarray(z) + 1j * np.asarray(x)

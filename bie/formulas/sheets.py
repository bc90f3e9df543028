"""A coil as a few thin sheets of current (Artemenko 2021, eqs. 3.4-3.19)."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bie.coils import coil_field
from meshes.scene import Winding
from problem.schema import Array
from problem.solids import Primitive, Rod
from problem.sources import Coil


def sheet_count(build: float, inner_perimeter: float, outer_perimeter: float) -> int:
    """How many sheets stand for a winding `build` thick (eq. 3.4)."""
    return math.ceil(build / (0.025 * (inner_perimeter + outer_perimeter)))


def sheet_field(prism: Primitive, points: Array) -> tuple[Array, Array]:
    """Potential and H of a sheet of 1 A/m around the prism's third axis (eqs. 3.7-3.10 and 3.17-3.18).

    Outside the prism they are those of a bar magnetised to 1 A/m. The potential is in A/m times the length unit.
    """
    sheet = Winding("sheet", prism, prism, 1e-12 * float(prism.half.min()))
    potential, field = coil_field(sheet, points, layers=4)
    return sheet.length * potential, sheet.length * field


def layered_coil_field(coil: Coil, points: ArrayLike, metres: float = 1.0) -> tuple[Array, Array]:
    """The potential in A and H in A/m of evenly spaced sheets (eqs. 3.5 and 3.19). `metres` is the length unit."""
    count = sheet_count(coil.build, *(_perimeter(coil.outline(depth, 1.0)) for depth in (0.0, coil.build)))
    depths = coil.build * (np.arange(count) + 0.5) / count
    sheets = [sheet_field(coil.outline(depth, coil.length), np.array(points, float, ndmin=2)) for depth in depths]
    potential, field = (np.mean(kind, axis=0) * coil.turns * coil.current for kind in zip(*sheets, strict=True))
    return potential / coil.length, field / (coil.length * metres)


def solenoid_axis_field(x: ArrayLike, length: float, radius: float) -> Array:
    """H on the axis of a round sheet of 1 A/m, at `x` from its middle (eq. 3.14)."""
    ahead, behind = length / 2 - np.asarray(x), length / 2 + np.asarray(x)
    return (ahead / np.hypot(radius, ahead) + behind / np.hypot(radius, behind)) / 2


def linked_share(coil_length: float, coil_diameter: float, pole_distance: float) -> float:
    """The share of a core's flux that a centred coil links, if the core is two poles this far apart (eq. 3.15)."""
    far, near = coil_length + pole_distance, coil_length - pole_distance
    return (math.hypot(coil_diameter, far) - math.hypot(coil_diameter, near)) / (2 * coil_length)


def _perimeter(prism: Primitive) -> float:
    rounding = prism.rounding if isinstance(prism, Rod) else 0.0
    return 4 * float(prism.half[:2].sum()) - (8 - 2 * math.pi) * rounding

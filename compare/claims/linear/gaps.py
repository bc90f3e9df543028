"""A strip and a filament of current in place of a core's gap (the slit sensor's paper)."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from bie.formulas.gaps import gap_field, gap_filament_field, gap_strip_field
from compare.claims import Curve, Finding, Part, Plot, at_most, claim
from problem.schema import Array

IDEAL = "The core is infinitely permeable and deep, as in the paper. Its conformal map is the exact reference."


def against_the_map(model: Callable[..., Array], height: float, limit: float) -> Finding:
    def error(x: Array | float, z: Array | float) -> Array:
        return abs(model(x, z) / gap_field(x, z) - 1)

    heights, across = np.geomspace(0.1, 10, 60), np.linspace(0, 5, 251)
    curves = [
        Curve("on the centre line", heights, error(0.0, heights)),
        Curve("worst across the gap", heights, error(across[:, None], heights).max(axis=0), "dashed"),
    ]
    lowest = brentq(lambda z: error(0.0, z) - limit, 0.1, 100)
    return Finding(
        float(error(0.0, height)),
        Plot(
            "height, in gap widths",
            "error of the field vector",
            curves,
            log_x=True,
            log_y=True,
            percent=True,
            band=(0, limit),
        ),
        [Part("largest error anywhere at that height", float(error(across, height).max()))],
        f"heights above {lowest:.2f} gap widths, on the centre line",
    )


@claim(
    "gap-strip",
    source="G 6-7",
    statement="A current strip matches the gap's conformal-map field within 5 % above 0.25 gap widths.",
    claimed=at_most(0.05),
    measures="relative error on the centre line at 0.25 gap widths",
    assumptions=[IDEAL],
)
def gap_strip() -> Finding:
    return against_the_map(gap_strip_field, 0.25, 0.05)


@claim(
    "gap-filament",
    source="G, after 7",
    statement="A current filament matches the gap's field within 10 % above 0.5 gap widths.",
    claimed=at_most(0.10),
    measures="relative error on the centre line at 0.5 gap widths",
    assumptions=[IDEAL],
)
def gap_filament() -> Finding:
    return against_the_map(gap_filament_field, 0.5, 0.10)

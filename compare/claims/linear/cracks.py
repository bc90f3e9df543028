"""The charge on a crack's walls, and the formulas that take it as even (A 1.2, 2.3, 2.4)."""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from bie.formulas.cracks import DENSITIES, Crack, two_strip_field, two_wall_field
from compare.claims import (
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_least,
    at_most,
    between,
    claim,
    figure,
    range_held,
    relative_error,
    solved,
)
from compare.claims.linear.cases import APPLIED, CRACK, NO_FIGURE_GIVEN, STEEL, WELL, Size, cracked
from compare.claims.linear.walls import PATCHES, wall_charge
from problem.outputs.fields import Leakage

WIDTHS = (0.1, 0.2, 2.0)  # those of fig. 2.5
HEIGHTS = (0.1, 0.25, 0.5, 1.0, 2.0)
HALF_SPACE = "The plate, 120 mm wide and of unstated thickness, is taken as a half-space with 400 A/m inside it."
GALERKIN = "The wall charge is from the default integral equation, as a mean over each of the thesis's 4 x 4 patches."


@cache
def peak_leakage(crack: Size, mu_r: float = STEEL) -> Uncertain:
    """Hx above the middle of the crack at each of `HEIGHTS`, by finite elements."""
    above = Leakage(points=tuple((0, 0, height) for height in HEIGHTS), component="x")
    return solved(cracked(crack, {"hx": above}, steel=mu_r), tolerance=0.002 if math.isinf(crack[1]) else 0.01)["hx"]


def charge_on(width: float) -> Uncertain:
    return wall_charge((width, *CRACK[1:]))


def unevenness(charge: Uncertain) -> Uncertain:
    return charge.max() / charge.min()


def patches_field(charge: Uncertain) -> Uncertain:
    """Hx at `HEIGHTS` of the two walls alone, each patch with its own charge."""
    (width, length, depth), total = CRACK, Uncertain(np.zeros(len(HEIGHTS)))
    patch = Crack(width, depth / PATCHES, length / PATCHES)
    for row, column in np.ndindex(PATCHES, PATCHES):
        points = [(0, length / 2 - (column + 0.5) * patch.length, height + row * patch.depth) for height in HEIGHTS]
        total = total + charge[row, column] * two_wall_field(points, patch)[:, 0]
    return total


@claim(
    "uniform-charge",
    source="A 2.4, fig. 2.5",
    statement="Even charge on a crack's walls overstates the peak leakage by 15-20 %; "
    "as the crack narrows the charge grows and gets less even.",
    claimed=between(0.15, 0.20),
    measures="excess of the peak Hx when the walls carry their mean charge evenly; crack 0.4 x 2 x 0.5 mm",
    assumptions=[
        HALF_SPACE,
        GALERKIN,
        Assumed("height", 0.5, others=(0.1, 2.0), meaning="of the peak above the plate, in mm"),
        Assumed(
            "against", "true", ("walls",), "the true leakage by finite elements, or the field of the uneven walls alone"
        ),
    ],
)
def uniform_charge(height: float, against: str) -> Finding:
    charge, (width, length, depth) = charge_on(CRACK[0]), CRACK
    even = charge.mean() * two_wall_field([(0, 0, z) for z in HEIGHTS], Crack(width, depth, length))[:, 0]
    references = {"true": peak_leakage(CRACK), "walls": patches_field(charge)}
    excess = {key: relative_error(even, reference) for key, reference in references.items()}
    labels = {"true": "against the true leakage", "walls": "against the uneven walls alone"}
    narrow, wide = charge_on(WIDTHS[0]), charge_on(WIDTHS[-1])
    return Finding(
        excess[against][HEIGHTS.index(height)],
        Plot(
            "height, mm",
            "excess of the peak Hx",
            [Curve(labels[key], HEIGHTS, excess[key], "joined") for key in excess],
            log_x=True,
            percent=True,
            band=(0.15, 0.20),
        ),
        [
            Part(
                "mean charge at a width of 0.1 mm over that at 2 mm", narrow.mean() / wide.mean(), at_least(1), "times"
            ),
            Part(
                "the same for the largest patch over the smallest",
                unevenness(narrow) / unevenness(wide),
                at_least(1),
                "times",
            ),
        ],
        range_held("height", HEIGHTS, excess[against], between(0.15, 0.20), "mm"),
        ["The true leakage also comes from charge on the plate's face and the crack's floor, which the model omits."],
    )


@claim(
    "crack-formulas",
    source="A 1.2, 2.3",
    statement="Foerster's, Shcherbinin's, Grinberg's or the finite-length charge density, "
    "in the two-strip field, gives a crack's leakage.",
    claimed=at_most(WELL),
    measures="largest relative error of the peak Hx over endless cracks of depth/width 0.5-10, by the best formula",
    assumptions=[
        NO_FIGURE_GIVEN,
        "The cracks are 1 mm deep, in a half-space. Foerster's factor K is 1, and Gaussian formulas are put into SI.",
        Assumed("mu_r", STEEL, others=(20.0, 2000.0), meaning="the plate's permeability"),
        Assumed("height", 0.5, others=(0.1, 2.0), meaning="of the peak above the plate, in mm"),
    ],
)
def crack_formulas(mu_r: float, height: float) -> Finding:
    aspects = [0.5, 1.0, 2.5, 5.0, 10.0]
    cracks = [Crack(1 / aspect, 1.0) for aspect in aspects]
    true = Uncertain.stack(peak_leakage((crack.width, math.inf, 1.0), mu_r)[HEIGHTS.index(height)] for crack in cracks)
    errors = {
        name: relative_error([APPLIED * density(c, mu_r) * two_strip_field(0, height, c)[0] for c in cracks], true)
        for name, density in DENSITIES.items()
    }
    worst = {name: abs(error).max() for name, error in errors.items()}
    held = (
        f"{name}: " + range_held("depth/width", aspects, abs(e), at_most(WELL))
        for name, e in errors.items()
        if abs(e).high.min() <= WELL
    )
    curves = [Curve(name, aspects, error, "joined") for name, error in errors.items()]
    return Finding(
        Uncertain.stack(worst.values()).min(),
        Plot("depth over width", "error of the peak Hx", curves, log_x=True, percent=True, band=(-WELL, WELL)),
        [Part(f"largest error of {name}", error) for name, error in worst.items()],
        "; ".join(held),
    )


@figure("A2.5", "Charge on the wall of a crack 2 mm long and 0.5 mm deep, for three widths.", [HALF_SPACE, GALERKIN])
def charge_over_the_wall() -> list[Plot]:
    _, length, depth = CRACK
    down, along = (
        [(a + b) / 2 for a, b in pairwise(np.linspace(*ends, PATCHES + 1))]
        for ends in ((0, depth), (-length / 2, length / 2))
    )
    cuts = [
        ("depth, mm", "beside the middle", down, np.s_[:, 1]),
        ("along the crack, mm", "the top patches", along, np.s_[0]),
    ]
    return [
        Plot(
            label,
            "normal M on the wall, A/m",
            [Curve(f"width {width:g} mm", x, charge_on(width)[cut], "joined") for width in WIDTHS],
            title,
        )
        for label, title, x, cut in cuts
    ]

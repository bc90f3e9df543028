"""The charge on a crack's walls, and the formulas that take it as even (A 1.2, 2.3, 2.4)."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter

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
from compare.claims.linear.cases import APPLIED, CRACK, NO_FIGURE_GIVEN, STEEL, WELL, Size, cracked, of_width
from compare.claims.linear.walls import PATCHES, of_wall_charge
from compare.refinement import Budget
from problem.outputs.fields import H, Leakage
from problem.schema import Array

WIDTHS = (0.1, 0.2, 2.0)  # those of fig. 2.5
HEIGHTS = (0.1, 0.25, 0.5, 1.0, 2.0)
HALF_SPACE = "The plate, 120 mm wide and of unstated thickness, is taken as a half-space with 400 A/m inside it."
GALERKIN = "The wall charge is from the default integral equation, as a mean over each of the thesis's 4 x 4 patches."


@cache
def peak_leakage(crack: Size, mu_r: float = STEEL) -> Uncertain:
    """Hx above the middle of the crack at each of `HEIGHTS`, by finite elements."""
    above = {str(height): Leakage(points=((0, 0, height),), component="x") for height in HEIGHTS}
    tolerance = 0.005 if math.isinf(crack[1]) else 0.03
    return Uncertain.stack(solved(cracked(crack, above, steel=mu_r), tolerance=tolerance).values())


def patches_field(charge: Array) -> Array:
    """Hx at `HEIGHTS` of the two walls alone, each patch with its own charge."""
    (width, length, depth), total = CRACK, np.zeros(len(HEIGHTS))
    patch = Crack(width, depth / PATCHES, length / PATCHES)
    for row, column in np.ndindex(PATCHES, PATCHES):
        points = [(0, length / 2 - (column + 0.5) * patch.length, height + row * patch.depth) for height in HEIGHTS]
        total += charge[row, column] * two_wall_field(points, patch)[:, 0]
    return total


def narrow_over_wide(quantity: Callable[[Array], float]) -> Uncertain:
    return of_wall_charge(quantity, of_width(WIDTHS[0])) / of_wall_charge(quantity, of_width(WIDTHS[-1]))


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
    even = patches_field(np.ones((PATCHES, PATCHES)))
    excess = {
        "true": relative_error(of_wall_charge(np.mean, CRACK) * even, peak_leakage(CRACK)),
        "walls": of_wall_charge(lambda charge: charge.mean() * even / patches_field(charge) - 1, CRACK),
    }
    labels = {"true": "against the true leakage", "walls": "against the uneven walls alone"}
    curves, at = [Curve(labels[key], HEIGHTS, excess[key], "joined") for key in excess], HEIGHTS.index(height)
    growth, unevenness = narrow_over_wide(np.mean), narrow_over_wide(lambda charge: charge.max() / charge.min())
    return Finding(
        excess[against][at],
        Plot("height, mm", "excess of the peak Hx", curves, log_x=True, percent=True, band=(0.15, 0.20)),
        [
            Part("mean charge at a width of 0.1 mm over that at 2 mm", growth, at_least(1), "times"),
            Part("the same for the largest patch over the smallest", unevenness, at_least(1), "times"),
            Part(
                "excess over the true leakage if the charge is doubled, as eq. 2.13 prints", 2 * excess["true"][at] + 1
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
        "; ".join(held) or f"no formula at any depth/width tried ({aspects[0]:g} to {aspects[-1]:g})",
    )


def beside_the_wall(width: float, places: Sequence[tuple[float, float]]) -> Uncertain:
    """The normal M at each y and depth, from the finite elements' Hx in the crack: the normal B is continuous."""
    near = H(points=[(0.01 - width / 2, y, -depth) for y, depth in places], component="x")
    case = cracked(of_width(width), {"hx": near})
    return solved(case, tolerance=0.1, budget=Budget(unknowns=600_000))["hx"] * (1 - 1 / STEEL)


@figure(
    "A2.5",
    "Charge on the wall of a crack 2 mm long and 0.5 mm deep, for three widths.",
    [
        HALF_SPACE,
        GALERKIN,
        "Finite elements are read 0.01 mm off each patch's centre, so they miss the charge that crowds at the edges.",
    ],
)
def charge_over_the_wall() -> list[Plot]:
    centres = (np.arange(PATCHES) + 0.5) / PATCHES
    down, along = CRACK[2] * centres, CRACK[1] * (centres - 0.5)
    places = [(along[1], depth) for depth in down] + [(y, down[0]) for y in along]
    cuts = [
        ("depth, mm", "beside the middle", down, np.s_[:, 1], np.s_[:PATCHES]),
        ("along the crack, mm", "the top patches", along, np.s_[0], np.s_[PATCHES:]),
    ]
    plots = []
    for label, title, x, patches, points in cuts:
        curves = []
        for width in WIDTHS:
            name = f"width {width:g} mm"
            curves += [
                Curve(f"{name}, bie", x, of_wall_charge(itemgetter(patches), of_width(width)), group=name),
                Curve(f"{name}, fem", x, beside_the_wall(width, places)[points], "points", name),
            ]
        plots.append(Plot(label, "normal M on the wall, A/m", curves, title))
    return plots

"""The charge on a crack's walls (Artemenko 2021, section 2.4)."""

from collections.abc import Callable
from functools import cache
from operator import itemgetter

import numpy as np
from numpy.typing import ArrayLike

from compare.claims import (
    Curve,
    Evidence,
    Explanation,
    Finding,
    Part,
    Place,
    Plot,
    Uncertain,
    at_least,
    cached,
    claim,
    extent_text,
    figure,
)
from compare.claims.linear.cases import CRACK, STEEL, Size, cracked, illustrated, of_width
from compare.solvers import find_solver
from compare.uncertainty import best_estimate
from problem.outputs.fields import H
from problem.schema import Array

PATCHES = 4  # each way; the thesis cuts each wall into 16
CENTRES = (np.arange(PATCHES) + 0.5) / PATCHES
STAND_OFF = 0.005  # in crack widths; the normal B is continuous, so Hx this near the wall gives its charge
LEVELS = 4
SOLVERS = ("fem", "bie")  # so near a wall, finite elements are the quicker
WIDTHS = (0.1, 0.2, 2.0)  # those of fig. 2.5
HALF_SPACE = "The plate, 120 mm wide and of unstated thickness, is taken as a half-space with 400 A/m inside it."


@cache
@cached
def wall_charge(crack: Size, solver: str, level: int) -> Uncertain:
    """On one mesh, the normal M in A/m at each patch's centre, and the spacing last. Rows go down the wall."""
    width, length, depth = crack
    points = [
        ((STAND_OFF - 0.5) * width, (y - 0.5) * length, -z * depth) for z in CENTRES.tolist() for y in CENTRES.tolist()
    ]
    case = cracked(crack, {"hx": H(points=points, component="x")})
    solution = find_solver(solver, None).solve(case, level)
    return Uncertain(np.append(solution.evaluate(case.outputs["hx"]).values * (1 - 1 / STEEL), solution.spacing))


def of_wall_charge(quantity: Callable[[Array], ArrayLike], crack: Size, solver: str) -> Uncertain:
    """A function of the charges, with a bar from its own values on each mesh: errors cancel in means and ratios."""
    levels = LEVELS if solver == "fem" or crack == CRACK else LEVELS - 1  # the last is dear, and a trend can do without
    meshes = [wall_charge(crack, solver, level).value for level in range(levels)]
    values = np.array([np.ravel(quantity(mesh[:-1].reshape(PATCHES, PATCHES))) for mesh in meshes])
    return Uncertain(*best_estimate([mesh[-1] for mesh in meshes], values, order=2.0, extrapolate=False))


@figure(
    "A2.5",
    "Charge on the wall of a crack 2 mm long and 0.5 mm deep, at the centres of the thesis's 4 × 4 patches. Lines: "
    "the integral equation. Points: finite elements.",
    [HALF_SPACE],
)
def charge_over_the_wall() -> list[Plot]:
    cuts = [
        ("depth, mm", "down the wall, beside its middle", CRACK[2] * CENTRES, np.s_[:, 1]),
        ("distance along the crack, mm", "along the top of the wall", CRACK[1] * (CENTRES - 0.5), np.s_[0]),
    ]
    plots = []
    for label, title, x, patches in cuts:
        curves = []
        for width in WIDTHS:
            name = f"crack {width:g} mm wide"
            points, line = (of_wall_charge(itemgetter(patches), of_width(width), solver) for solver in SOLVERS)
            curves += [Curve(name, x, line), Curve("", x, points, "points", name)]
        plots.append(Plot(label, r"normal magnetisation $M_\mathrm{n}$, A/m", curves, title))
    return plots


def narrow_over_wide(quantity: Callable[[Array], float], solver: str) -> Uncertain:
    narrow, wide = (of_wall_charge(quantity, of_width(width), solver) for width in (WIDTHS[0], WIDTHS[-1]))
    return narrow / wide


def explain_narrowing(evidence: Evidence) -> Explanation:
    spread = [
        of_wall_charge(lambda charge: charge.max() / charge.min() - 1, of_width(width), "fem")
        for width in (WIDTHS[-1], WIDTHS[0])
    ]
    return illustrated(
        f"From a width of 2 mm to 0.1 mm the mean charge grows {extent_text(evidence.figures, 'times')}, and the "
        f"highest charge density exceeds the lowest by {extent_text(spread[1])} instead of {extent_text(spread[0])}.",
        charge_over_the_wall,
    )


@claim(
    "narrow-crack-charge",
    source="A 2.4, fig. 2.5",
    place=Place("A", "Section 2.4, fig. 2.5", 1030),
    title="The wall charge as a crack narrows",
    statement="As a crack narrows, the charge on its walls grows and becomes less even.",
    claimed=at_least(1),
    unit="times",
    limit="the charge grows",
    printed="section 2.4, below fig. 2.5",
    measures="the mean wall charge at a width of 0.1 mm over that at 2 mm",
    assumptions=[HALF_SPACE, "The charge is read at the centres of the thesis's 16 patches on each wall."],
    solvers=SOLVERS,
    explain=explain_narrowing,
)
def narrow_crack_charge(solver: str) -> Finding:
    unevenness = narrow_over_wide(lambda charge: charge.max() / charge.min(), solver)
    part = Part(
        "the same for the largest patch's charge over the smallest's",
        unevenness,
        at_least(1),
        "times",
        "the charge becomes less even",
        "section 2.4, below fig. 2.5",
    )
    return Finding(narrow_over_wide(np.mean, solver), parts=[part])

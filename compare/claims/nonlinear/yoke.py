"""The simplifications of a U-yoke on two-layer steel (B; A 3.31)."""

import math
from functools import cache
from typing import Any

from bie.cells.yoke import bridge_flux_density
from compare.claims import (
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_most,
    claim,
    range_held,
    relative_error,
    solved,
)
from problem.case import Case
from problem.casefile import case_from_tables
from problem.schema import Positive, frame_along
from problem.shapes import Yoke
from problem.solids import Rod, Solid

SPACING = 45.0  # between the poles' centres, 2t; all lengths are in mm
LEG, HEIGHT, LAYER, GAP = 14.0, 40.0, 2.0, 0.1
DEPTHS = (14.0, 40.0, 160.0)
READINGS = ("B in the bridge", "Hx between the poles")
OUR_LIMIT = at_most(0.1)
SENSOR = (
    "The yoke is 59 x 40 mm with legs and bridge 14 mm thick, of mu_r 2000, and has a 3 x 20 mm coil on each leg.",
    "The steel is linear: mu_r 400 under 2 mm of mu_r 100.",
)
NO_FIGURE = "The text gives no accuracy; 10 % is our limit."
ASSUMED_GAP = Assumed("gap", GAP, others=(0.06, 0.15), meaning="air gap in mm, within the stated range")
ASSUMED_DEPTH = Assumed("depth", 40.0, others=(14.0,), meaning="the yoke's size across its plane, in mm")


class FittedYoke(Yoke):
    """A yoke whose poles are ground to a cylinder of `radius` along y, through their outer edges."""

    radius: Positive

    def unplaced(self) -> Solid:
        rise = math.sqrt(self.radius**2 - (self.size[0] / 2) ** 2)
        cylinder = Rod.centred([self.radius, self.radius, 2 * self.size[1]], rounding=self.radius)
        return super().unplaced().without(cylinder.moved(frame_along("y"), [0, 0, -self.size[2] / 2 - rise]))


def sensor(depth: float, gap: float, **bodies: Any) -> Case:
    """The yoke over flat steel, unless `bodies` replace some of it. An endless `depth` makes it planar."""
    yoke = {"shape": "yoke", "size": [SPACING + LEG, depth, HEIGHT], "leg": LEG, "bridge": LEG}
    coil = {"kind": "coil", "window": [LEG, depth], "thickness": 3, "length": 20, "turns": 100}
    return case_from_tables(
        {
            "length_unit": "mm",
            "materials": {"core": {"mu_r": 2000}, "hardened": {"mu_r": 100}, "steel": {"mu_r": 400}},
            "bodies": {
                "yoke": yoke | {"center": [0, 0, gap + HEIGHT / 2], "material": "core"},
                "layer": {"shape": "plate", "thickness": LAYER, "material": "hardened"},
                "base": {"shape": "plate", "center": [0, 0, -LAYER], "material": "steel"},
                **bodies,
            },
            "sources": {
                "left": coil | {"center": [-SPACING / 2, 0, 13], "current": 1},
                "right": coil | {"center": [SPACING / 2, 0, 13], "current": -1},
            },
            "outputs": {
                "b": {"quantity": "section_b", "body": "yoke", "normal": "x", "points": [[0, 0, HEIGHT - LEG / 2]]},
                "h": {"quantity": "h", "component": "x", "points": [[0, 0, 1]]},
            },
        }
    )


def on_axle(radius: float, fitted: bool) -> Case:
    """The planar sensor across an axle whose top is at z = 0. Fitted poles keep the gap all along them."""
    axle = {"shape": "cylinder", "axis": "y", "length": math.inf, "center": [0, 0, -radius]}
    layer = axle | {"radius": radius, "inner_radius": radius - LAYER, "material": "hardened"}
    base = axle | {"radius": radius - LAYER, "material": "steel"}

    def level(x: float) -> float:
        return math.sqrt((radius + GAP) ** 2 - x**2) - radius

    foot, top = level((SPACING + LEG) / 2), GAP + HEIGHT
    ground = FittedYoke(
        size=(SPACING + LEG, math.inf, top - foot), leg=LEG, bridge=LEG, radius=radius + GAP,
        center=(0, 0, (top + foot) / 2), material="core",
    )  # fmt: skip
    if fitted:
        return sensor(math.inf, GAP, layer=layer, base=base, yoke=ground)
    foot = level((SPACING - LEG) / 2)  # flat poles rest on their inner edges
    flat = Yoke(size=(SPACING + LEG, math.inf, top - foot), leg=LEG, bridge=LEG, center=(0, 0, (top + foot) / 2))
    return sensor(math.inf, GAP, layer=layer, base=base, yoke=flat.model_copy(update={"material": "core"}))


def readings(case: Case) -> Uncertain:
    """What the sensor's two transducers read."""
    return Uncertain.stack(solved(case, tolerance=0.004 if case.is_planar else 0.1).values())


@cache
def on_flat_steel(depth: float, gap: float) -> Uncertain:
    return readings(sensor(depth, gap))


def in_rows(errors: list[Uncertain]) -> Uncertain:
    return Uncertain([row.value for row in errors], [row.uncertainty for row in errors])


def error_plot(label: str, x: tuple[float, ...], errors: Uncertain, band: tuple[float, float]) -> Plot:
    curves = [Curve(name, x, errors[:, index], "joined") for index, name in enumerate(READINGS)]
    return Plot(label, "error", curves, log_x=True, percent=True, band=band)


def worst(errors: Uncertain) -> Uncertain:
    return Uncertain.stack([errors[row].max() for row in range(len(errors.value))])


@claim(
    "planar-yoke",
    source="B 1-6",
    statement="The planar model of the yoke on two-layer steel serves on the sensor's mid-line.",
    claimed=OUR_LIMIT,
    measures="the larger error, against 3D, of the mean B in the bridge and of Hx 1 mm above the steel",
    assumptions=[*SENSOR, NO_FIGURE, ASSUMED_DEPTH, ASSUMED_GAP],
)
def planar_yoke(depth: float, gap: float) -> Finding:
    planar = on_flat_steel(math.inf, gap)
    errors = abs(relative_error(planar, on_flat_steel(depth, gap)))
    by_depth = in_rows([abs(relative_error(on_flat_steel(math.inf, GAP), on_flat_steel(d, GAP))) for d in DEPTHS])
    return Finding(
        errors.max(),
        error_plot("depth of the yoke, mm", DEPTHS, by_depth, OUR_LIMIT),
        parts=[Part(name, errors[index]) for index, name in enumerate(READINGS)],
        holds_for=range_held("depth", DEPTHS, worst(by_depth), OUR_LIMIT, "mm"),
    )


@claim(
    "flat-axle",
    source="B, after eq. 13",
    statement="Taking the axle as flat errs by at most 4 % when its radius is 2.5-3 pole spacings.",
    claimed=at_most(0.04),
    measures="the larger error of the mean B in the bridge and of Hx 1 mm above the steel, at 2.5 and 3 spacings",
    assumptions=[
        *SENSOR,
        "The yoke stands across the axle, as the paper's coordinates have it, and both models are planar.",
        Assumed("fitted", True, others=(False,), meaning="whether the poles are ground to the axle, 0.1 mm from it"),
    ],
)
def flat_axle(fitted: bool) -> Finding:
    ratios, flat = (1.0, 2.5, 3.0, 5.0, 10.0), on_flat_steel(math.inf, GAP)
    errors = in_rows([abs(relative_error(flat, readings(on_axle(r * SPACING, fitted)))) for r in ratios])
    return Finding(
        errors[1:3].max(),
        error_plot("radius, pole spacings", ratios, errors, at_most(0.04)),
        parts=[Part(name, errors[1:3, index].max()) for index, name in enumerate(READINGS)],
        holds_for=range_held("radius", ratios, worst(errors), at_most(0.04), "pole spacings"),
    )


@cache
def planar_circuit_error(mu_r: float) -> Uncertain:
    """On steel of one permeability throughout."""
    case, steel = sensor(math.inf, GAP), {"mu_r": mu_r}
    case = case.replace(materials=case.materials | {"hardened": steel, "steel": steel})
    return relative_error(bridge_flux_density(case, "yoke"), readings(case)[0])


@claim(
    "yoke-circuit",
    source="B 14; A 3.31",
    statement="The magnetic circuit of the yoke and its mirror image gives the yoke's flux.",
    claimed=OUR_LIMIT,
    measures="error of B's eq. 14 in the flux through the bridge, against 3D finite elements",
    assumptions=[*SENSOR, NO_FIGURE, "The circuit's air gap is both gaps together.", ASSUMED_DEPTH, ASSUMED_GAP],
)
def yoke_circuit(depth: float, gap: float) -> Finding:
    def error(thesis: bool) -> Uncertain:
        return relative_error(bridge_flux_density(sensor(depth, gap), "yoke", thesis), on_flat_steel(depth, gap)[0])

    permeabilities = (100.0, 400.0, 2000.0, 1e4, 1e5)
    errors = Uncertain.stack([planar_circuit_error(mu_r) for mu_r in permeabilities])
    curve = Curve("planar, one layer", permeabilities, errors, "joined")
    return Finding(
        abs(error(thesis=False)),
        Plot("mu_r of the steel", "error of eq. 14", [curve], log_x=True, percent=True, band=(-0.1, 0.1)),
        parts=[
            Part("signed error of B's eq. 14", error(thesis=False)),
            Part("signed error of A's eq. 3.31, which leaves out the image's current", error(thesis=True)),
        ],
        holds_for="in the plane, " + range_held("mu_r of the steel", permeabilities, abs(errors), OUR_LIMIT),
    )

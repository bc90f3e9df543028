"""The U-yoke sensor of Bezkorovainyi and others, on flat steel and on an axle."""

import math
from functools import cache
from typing import Any

from compare.claims import Uncertain, cached, solved
from problem.case import Case
from problem.casefile import case_from_tables
from problem.schema import Positive, frame_along
from problem.shapes import Yoke
from problem.solids import Rod, Solid

Steel = tuple[float, float]  # mu_r of the hardened layer, and of the steel under it
SPACING = 45.0  # between the poles' centres, 2t; all lengths are in mm
LEG, HEIGHT, LAYER, GAP = 14.0, 40.0, 2.0, 0.1
STEEL = (100.0, 400.0)
SENSOR = (
    "The yoke is 59 × 40 mm, as in figure 1. We give it legs and a bridge 14 mm thick, a relative permeability of "
    "2000, and a coil of 3 × 20 mm section on each leg. The hardened layer is 2 mm thick, and the steel is linear."
)


class FittedYoke(Yoke):
    """A yoke whose poles are ground to a cylinder of `radius` along y, through their outer edges."""

    radius: Positive

    def unplaced(self) -> Solid:
        rise = math.sqrt(self.radius**2 - (self.size[0] / 2) ** 2)
        cylinder = Rod.centred([self.radius, self.radius, 2 * self.size[1]], rounding=self.radius)
        return super().unplaced().without(cylinder.moved(frame_along("y"), [0, 0, -self.size[2] / 2 - rise]))


def sensor(depth: float, gap: float, steel: Steel = STEEL, **bodies: Any) -> Case:
    """The yoke over flat steel, unless `bodies` replace some of it. An endless `depth` makes it planar."""
    yoke = {"shape": "yoke", "size": [SPACING + LEG, depth, HEIGHT], "leg": LEG, "bridge": LEG}
    coil = {"kind": "coil", "window": [LEG, depth], "thickness": 3, "length": 20, "turns": 100}
    return case_from_tables(
        {
            "length_unit": "mm",
            "materials": {"core": {"mu_r": 2000}, "hardened": {"mu_r": steel[0]}, "steel": {"mu_r": steel[1]}},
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


def axle_case(radius: float, gap: float, steel: Steel, fitted: bool) -> Case:
    """The planar sensor across an axle whose top is at z = 0. Fitted poles keep the gap all along them."""
    axle = {"shape": "cylinder", "axis": "y", "length": math.inf, "center": [0, 0, -radius]}
    layer = axle | {"radius": radius, "inner_radius": radius - LAYER, "material": "hardened"}
    base = axle | {"radius": radius - LAYER, "material": "steel"}
    lowest = (SPACING + LEG if fitted else SPACING - LEG) / 2  # flat poles rest on their inner edges
    foot, top = math.sqrt((radius + gap) ** 2 - lowest**2) - radius, gap + HEIGHT
    keys: dict[str, Any] = {"leg": LEG, "bridge": LEG, "center": (0, 0, (top + foot) / 2), "material": "core"}
    size = (SPACING + LEG, math.inf, top - foot)
    yoke = FittedYoke(size=size, radius=radius + gap, **keys) if fitted else Yoke(size=size, **keys)
    return sensor(math.inf, gap, steel, layer=layer, base=base, yoke=yoke)


def readings(case: Case, solver: str) -> Uncertain:
    """What the sensor's two transducers read: B in the bridge, and Hx between the poles."""
    return Uncertain.stack(solved(case, solver, tolerance=0.004 if case.is_planar else 0.1).values())


@cache
def on_flat_steel(depth: float, gap: float, steel: Steel = STEEL, solver: str = "fem") -> Uncertain:
    return readings(sensor(depth, gap, steel), solver)


@cache
@cached
def on_axle(spacings: float, gap: float, steel: Steel, solver: str, fitted: bool) -> Uncertain:
    """The axle's radius is in pole spacings."""
    return readings(axle_case(spacings * SPACING, gap, steel, fitted), solver)

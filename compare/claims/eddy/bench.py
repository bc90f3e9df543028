"""Sandovskii's bench: a flat coil over a slot in aluminium, and what his rule and the solvers say of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from compare.budget import Budget
from compare.claims import Assumed, Uncertain, solved
from problem.case import Case
from problem.schema import MU0, Array

LIFT_OFF = 0.12  # of the coil's radius, to the middle of its winding
SLOT_WIDTH = 0.23
THIN = 1e-3  # of the radius: the section of a coil that stands for his single loop
SECTION = (2.5 / 22, 3 / 22)  # of the radius: the radial and axial sides of the winding used in his experiments
SIGNAL_FREQUENCIES = 50 * 2 ** np.r_[0:6:0.5, 6:9]
TOLERANCES = {"bie": 0.02, "fem": 0.1}
BUDGETS = {"bie": Budget(unknowns=5000), "fem": Budget(unknowns=200_000)}

FLUX, FREQUENCY, VOLTAGE = "integral flux $P$, A", "frequency $f$, Hz", r"change of voltage $\Delta U$"
SETTING = (
    "Unless stated, the loop has one ampere-turn and a radius of 22 mm, and lies 2.64 mm above 28 MS/m. The samples "
    "are taken as half-spaces, the slots as 0.23 mm wide, and the coil of the experiments as 2.5 × 3 mm in section."
)
RIGOROUS = (
    "The paper's experimental curves are lost. The volume integral equation, validated on TEAM problem 15, stands in "
    "for them."
)


@dataclass(frozen=True)
class Bench:
    """Lengths in mm. The slot runs along x through the origin, and the coil's axis is moved to each of `offsets`."""

    frequency: float = 800.0
    length: float = 85.0
    depth: float = 3.0
    offsets: tuple[tuple[float, float], ...] = ((0.0, 0.0),)
    radius: float = 22.0
    conductivity: float = 28e6

    def case(self, output: dict[str, Any], thin: bool, flawed: bool = True) -> Case:
        build, height = self.radius * np.array((THIN, THIN) if thin else SECTION)
        coil = {"kind": "coil", "center": (0, 0, LIFT_OFF * self.radius), "length": height, "turns": 1, "current": 1}
        slot = {"body": "plate", "shape": "box", "size": (self.length, SLOT_WIDTH, self.depth)}
        return Case(
            length_unit="mm",
            frequency=self.frequency,
            materials={"metal": {"mu_r": 1, "conductivity": self.conductivity}},
            bodies={"plate": {"shape": "plate", "material": "metal"}},
            flaws={"slot": slot | {"center": (0, 0, -self.depth / 2)}} if flawed else {},
            sources={"coil": coil | {"inner_radius": self.radius - build / 2, "outer_radius": self.radius + build / 2}},
            outputs={"value": output},
        )

    @property
    def scan(self) -> dict[str, Any]:
        return {"coil": "coil", "offsets": [(x, y, 0.0) for x, y in self.offsets]}

    @property
    def reactance(self) -> float:
        """Of the coil in air: Maxwell's formula for a ring, with the section's geometric mean distance."""
        inductance = MU0 * self.radius * 1e-3 * (np.log(8 / (0.2235 * sum(SECTION))) - 2)
        return float(2 * np.pi * self.frequency * inductance)


def swept(reading: Callable[[Bench], Uncertain], bench: Bench, frequencies: Array) -> Uncertain:
    return Uncertain.stack(reading(replace(bench, frequency=f)) for f in frequencies.tolist())


@cache
def flux(bench: Bench, method: str = "sandovskii") -> Uncertain:
    """The integral flux P of one ampere-turn, in amperes."""
    case = bench.case({"quantity": "flaw_current", "flaw": "slot", **bench.scan}, thin=True)
    return solved(case, "bie", method=method, tolerance=1e-4)["value"].real


@cache
def signal(bench: Bench, solver: str = "bie") -> Uncertain:
    """The slot's change of the coil's impedance, over the coil's reactance in air."""
    case = bench.case({"quantity": "flaw_impedance", **bench.scan}, thin=False)
    return solved(case, solver, tolerance=TOLERANCES[solver], budget=BUDGETS[solver])["value"] / bench.reactance


@cache
def sound(bench: Bench) -> Uncertain:
    """The sound plate's change of the coil's impedance, over the same."""
    case = bench.case({"quantity": "impedance_change", "coil": "coil"}, thin=False, flawed=False)
    return solved(case, "bie", tolerance=1e-5)["value"] / bench.reactance


def voltage_change(bench: Bench, solver: str = "bie") -> Uncertain:
    """His eq. 5: the relative change in the modulus of the voltage of a winding on the same former."""
    without = 1j + sound(bench).value
    change = signal(bench, solver) / without
    return abs(1 + change) - 1


def differential_voltage(bench: Bench) -> Uncertain:
    """What two such probes in opposition give, one over the slot, relative to the voltage of either."""
    return abs(signal(bench) / (1j + sound(bench).value))


SIGNALS: dict[str, Callable[[Bench], Uncertain]] = {"voltage": voltage_change, "differential": differential_voltage}
DEPTH = Assumed("depth", 5.0, (3.0, 7.0), meaning="Depth of the slot", why="The range of figure 5.", unit="mm")
READING = Assumed(
    "reading",
    "voltage",
    ("differential",),
    meaning="The signal",
    why="The paper uses eq. 5 for its figures, and two probes in opposition for finding a depth.",
    words={"voltage": "the change of amplitude, eq. 5", "differential": "two probes in opposition"},
)


def density(bench: Bench, points: list[tuple[float, float]], solver: str = "bie") -> Uncertain:
    """The modulus of J in the sound plate at each radius and depth, in A/m^2 for one ampere-turn."""
    output = {"quantity": "current_density", "component": "y", "points": [(r, 0, -depth) for r, depth in points]}
    return abs(solved(bench.case(output, thin=True, flawed=False), solver)["value"])

"""Probes for the tests, and a field solver whose linkage is known exactly."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import fsolve

from bie.fluxgate.cores import Core
from bie.fluxgate.instrument import Fluxgate
from compare.budget import Budget
from compare.chain import with_circuit
from compare.refinement import Refinement
from fem.fluxgate.solver import SteppedSolver
from problem.case import Case
from problem.circuit import Circuit
from problem.errors import Unsupported
from problem.outputs.fields import Linkage
from problem.schema import MU0
from problem.solver import Reading

TURNS, PICKUP, LENGTH, AREA, FREQUENCY = 100, 200, 5e-3, 2.5e-8, 5e4
SATURATION, PERMEABILITY = 1000.0, 400.0
KNEE_CURRENT = SATURATION * LENGTH / TURNS
SHARP = Core.sharp(turns=TURNS, length=LENGTH, area=AREA, permeability=PERMEABILITY, saturation=SATURATION)
SMOOTH = Core.arctan(turns=TURNS, length=LENGTH, area=AREA, alpha=0.5, beta=1 / SATURATION)
CIRCUITS = {
    "open": {"current": 0.2},
    "voltage": {"voltage": 6.0, "resistance": 20.0, "inductance": 1e-5},
    "loaded": {"current": 0.2, "load_resistance": 300.0, "pickup_resistance": 10.0, "pickup_inductance": 2e-5},
    "tuned": {"voltage": 6.0, "resistance": 20.0, "load_resistance": 60.0, "load_capacitance": 2e-8},
    "loop": {"voltage": 6.0, "resistance": 20.0, "load_resistance": 500.0, "coercivity": 100.0},
}


def fluxgate(core=SMOOTH, tolerance=1e-3, coupling=0.0, **circuit):
    circuit = Circuit(frequency=FREQUENCY, pickup_turns=PICKUP, **circuit)
    return Fluxgate(circuit, (core, core), coupling, tolerance)


def tables(output=None, width=np.inf, **probe):
    """Two upright ribbons, 2 mm apart, in 40 A/m."""
    bodies, sources = {}, {"earth": {"kind": "uniform", "h": [0, 0, 40]}}
    for name, x in (("left", -1), ("right", 1)):
        bodies[name] = {"shape": "box", "size": [0.05, width, 4], "center": [x, 0, 0], "material": "ribbon"}
        winding = {"window": [0.05, width], "thickness": 0.2, "length": 4, "turns": TURNS, "current": 0}
        sources[f"{name}-drive"] = {"kind": "coil", "center": [x, 0, 0], **winding}
    usual = {"cores": ["left", "right"], "frequency": FREQUENCY, "current": 0.6, "pickup_turns": PICKUP}
    probe = usual | ({"depth": 5} if width == np.inf else {}) | probe
    return {
        "length_unit": "mm",
        "tolerance": 0.02,
        "materials": {"ribbon": {"model": "arctan", "ms": 6e5, "chi0": 2000}},
        "bodies": bodies,
        "sources": sources,
        "outputs": {"signal": {"quantity": "fluxgate_signal", "probe": probe} | (output or {})},
    }


def probe_case(output=None, **changes):
    return Case(**tables(output, **changes))


@dataclass
class ToyCores:
    """Each core is two unlike halves that feel the other core, in a field that varies along x.

    Neither circuit's table has this form. `error` is a fault that falls with the square of the spacing.
    """

    name: str = "toy"
    method: str = "exact"
    sharpness: float = 2.0
    unevenness: float = 0.3
    error: float = 0.01
    factor: float = 1.0
    solves: list = field(default_factory=list)

    def flux(self, ampere_turns, outside, places, spacing=0.0):
        """Webers per metre of depth."""
        fault = self.error * spacing**2 * (1 + 0.5 * np.sin(2 * places))
        shares = 1 + self.unevenness * np.outer([1, -1], np.cos(places))
        shifts = 4e-3 * outside * np.exp(-(places**2) / 8) * (1 + places / 3) * shares * (1 + fault)

        def filled(other):
            x = (ampere_turns - 3 * other[::-1] + shifts) / np.array([[25.0], [40.0]]) * (1 - fault / 2)
            return np.mean(x / (1 + abs(x) ** self.sharpness) ** (1 / self.sharpness), axis=0) + 0.01 * x[0]

        return (
            self.factor
            * MU0
            * 30
            * fsolve(lambda flux: filled(flux) - flux, np.zeros(2), full_output=True, xtol=1e-13)[0]
        )

    def solve(self, case, level):
        self.solves.append(level)
        return ToySolution(self, case, 0.5**level)


@dataclass
class ToySolution:
    toy: ToyCores
    case: Case
    spacing: float
    unknowns: int = 2
    order: float = 2.0

    def __post_init__(self):
        ampere_turns = np.array([coil.turns * coil.current for coil in self.case.coils.values()])
        places = np.array([body.center[0] for body in self.case.bodies.values()])
        self.flux = self.toy.flux(ampere_turns, self.case.applied_field[2], places, self.spacing)

    def evaluate(self, output):
        if not isinstance(output, Linkage):
            raise Unsupported("only linkage", "quantity")
        return Reading(np.array([TURNS * self.flux[list(self.case.bodies).index(output.body)]]))


def estimate(case, toy, circuit):
    """The toy's fluxes through the circuit of `bie` or of `fem`."""
    solver = with_circuit(toy, case) if circuit == "bie" else SteppedSolver(toy.name, toy.method, toy)
    run = Refinement(case, solver, Budget(seconds=3600))
    run.reach(case.tolerance)
    return run.final(case.tolerance)["signal"]


def second_harmonic(flux_at, probe, steps=64):
    """Signed volts for a current drive and an open output, from the two fluxes at every one of so many instants."""
    phase = 2 * np.pi * (np.arange(steps // 2) + 0.5) / steps - np.pi / 2
    drive = TURNS * probe.current * np.array([1, -probe.second_sign])
    linked = np.array([flux_at(drive * np.sin(at)) @ [1, probe.second_sign] for at in phase])
    return 4 * np.pi * probe.frequency * probe.pickup_turns * 2 * np.mean(linked * np.cos(2 * phase))

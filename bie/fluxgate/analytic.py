"""The analytic models of a fluxgate (Artemenko 2021, eqs. 1.21-1.29 and 1.31). All are linear in the measured field."""

from collections.abc import Callable

import numpy as np

from bie.fluxgate.cores import Core
from bie.fluxgate.waveform import Waveform, phasors
from problem.circuit import Circuit
from problem.errors import Unsupported
from problem.schema import MU0, Array

STEPS = 2**14  # a sharp core's permeability jumps, so its harmonics err by a few parts in STEPS
PHASE = 2 * np.pi * np.arange(STEPS) / STEPS
NUDGE = 1e-5  # in knees


def peak_sensitivity(turns: float, frequency: float, area: float, shape_permeability: float) -> float:
    """Eq. 1.31: peak volts of the second harmonic per A/m at the best drive. `area` is that of both cores, in m2."""
    return 8 * turns * frequency * area * MU0 * shape_permeability


def fourier_model(circuit: Circuit, cores: tuple[Core, Core], first: float, second: float | None = None) -> Waveform:
    """Eqs. 1.21-1.26: the measured field meets the permeability B / H that the drive alone modulates.

    The arguments are those of `Fluxgate` and its `steady_state`.
    """

    def secant(core: Core, drive: Array) -> Array:
        size = np.maximum(abs(drive), NUDGE * core.knee)
        return _flux(core, size) / size

    require_open(circuit)
    return _first_order(circuit, cores, (first, first if second is None else second), secant)


def taylor_model(circuit: Circuit, cores: tuple[Core, Core], first: float, second: float | None = None) -> Waveform:
    """Eqs. 1.27-1.29: it meets dB/dH instead, as does the second harmonic of the load current.

    The arguments are those of `Fluxgate` and its `steady_state`.
    """

    def tangent(core: Core, drive: Array) -> Array:
        nudge = NUDGE * core.knee
        return (_flux(core, drive + nudge) - _flux(core, drive - nudge)) / (2 * nudge)

    return _first_order(circuit, cores, (first, first if second is None else second), tangent)


def require_open(circuit: Circuit) -> None:
    if not circuit.is_open:
        raise Unsupported("this model needs an open output", "--method")


def require_ideal(circuit: Circuit) -> None:
    """What every one of these models takes for granted."""
    for key, needs in (
        ("voltage", "a current drive"),
        ("coercivity", "cores without hysteresis"),
        ("field_frequency", "a steady field"),
    ):
        if getattr(circuit, key):
            raise Unsupported(f"this model needs {needs}, and the probe has a {key}", "--method")


def _flux(core: Core, excitation: Array) -> Array:
    return core.flux(excitation, np.zeros(STEPS))


def _first_order(
    circuit: Circuit, cores: tuple[Core, Core], fields: tuple[float, float], permeance: Callable[[Core, Array], Array]
) -> Waveform:
    require_ideal(circuit)
    flux, both = np.zeros(STEPS), np.zeros(STEPS)
    for core, sense, field in zip(cores, (1, -1), (fields[0], circuit.second_sign * fields[1]), strict=True):
        drive = sense * core.turns * circuit.peak_current * np.sin(PHASE)
        modulated = permeance(core, drive)
        flux += _flux(core, drive) + modulated * core.gain * field
        both += modulated

    def induced(linked: Array) -> Array:
        return circuit.pickup_turns * circuit.frequency * STEPS * (np.roll(linked, 1) - np.roll(linked, -1)) / 2

    def lost(current: complex) -> Array:
        """The volts that a load current with this phasor takes from the output."""
        wave = current * np.exp(2j * PHASE)
        winding = complex(circuit.pickup_resistance, omega * circuit.pickup_inductance)
        return (winding * wave).real - induced(both * circuit.pickup_turns * wave.real)

    if circuit.is_open:
        return Waveform(induced(flux))
    omega = 4 * np.pi * circuit.frequency
    admittance = complex(1 / (circuit.load_resistance or np.inf), omega * (circuit.load_capacitance or 0.0))
    # The modulated inductance treats the current's two phases differently, so they are two real unknowns.
    impedances = np.array([phasors(lost(unit))[2] + unit / admittance for unit in (1, 1j)])
    source = phasors(induced(flux))[2]
    current = complex(*np.linalg.solve([impedances.real, impedances.imag], [source.real, source.imag]))
    return Waveform(induced(flux) - lost(current))

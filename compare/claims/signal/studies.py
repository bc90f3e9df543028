"""How the signal depends on the generator, the drive, the cores' loop, the load and the field's frequency."""

from dataclasses import replace

import numpy as np

from bie.fluxgate.instrument import Fluxgate
from compare.claims import Curve, Plot, Uncertain, figure
from compare.claims.signal.behaviour import RATIOS, alternating
from compare.claims.signal.ribbons import (
    BEST_SENSITIVITY,
    DRIVE_REACTANCE,
    FREQUENCY,
    PICKUP_REACTANCE,
    PROBE,
    RIBBON,
    amplitude,
    field_meter,
    sensitivity,
)
from problem.schema import Array

SENSITIVITY, TIME = "sensitivity, mV/(A/m)", "time, in cycles of the drive"
DRIVES = (1.5, 3.0, 6.0)
SATURATION = RIBBON.knee / RIBBON.length
STATED = [PROBE, f"A drive of 1 is {1e3 * RIBBON.knee / RIBBON.turns:.0f} mA peak, at which saturation begins."]
DRAWN_STEPS = 256


def _sensitivities(label: str, x: Array, fluxgates: list[Fluxgate], order: int = 2) -> Curve:
    return Curve(label, x, 1e3 * Uncertain.stack(sensitivity(fluxgate, order) for fluxgate in fluxgates).value)


def _over_a_cycle(label: str, values: Array) -> Curve:
    return Curve(label, np.arange(DRAWN_STEPS) / DRAWN_STEPS, values[:: len(values) // DRAWN_STEPS])


@figure("study-generator", "The generator's resistance, at a fixed peak drive current", STATED)
def generator_resistance() -> list[Plot]:
    ratios = np.geomspace(0.1, 100, 13)
    curves = [
        _sensitivities(f"drive {drive:g}", DRIVE_REACTANCE * ratios, [field_meter(drive, generator=r) for r in ratios])
        for drive in DRIVES
    ]
    currents = [
        _over_a_cycle(f"{r * DRIVE_REACTANCE:.1f} ohm", field_meter(3, generator=r).steady_state(0).drive_current)
        for r in (0.1, 1, 100)
    ]
    return [
        Plot("resistance, ohm", SENSITIVITY, curves, f"Windings' reactance {DRIVE_REACTANCE:.0f} ohm", log_x=True),
        Plot(TIME, "drive current, A", currents, "Drive 3"),
    ]


@figure("study-drive", "The drive's amplitude, for a current drive and an open output", STATED)
def drive_amplitude() -> list[Plot]:
    drives, fields = np.geomspace(0.3, 20, 60), np.linspace(0, 6, 61) * SATURATION
    curves = [_sensitivities(f"harmonic {n}", drives, [field_meter(drive) for drive in drives], n) for n in (2, 4, 6)]
    curves.append(Curve("eq. 1.31", drives[[0, -1]], np.full(2, 1e3 * BEST_SENSITIVITY), "dashed"))
    transfer = [Curve(f"drive {d:g}", fields / 1e3, field_meter(d).transfer_curve(fields).real) for d in DRIVES]
    return [
        Plot("drive", SENSITIVITY, curves, "Weak field", log_x=True),
        Plot("measured field, kA/m", "second harmonic, V", transfer, "Transfer curves"),
    ]


@figure("study-loop", "The width of the cores' hysteresis loop, for a current drive and an open output", STATED)
def loop_width() -> list[Plot]:
    widths = np.linspace(0, 0.5, 11) * SATURATION
    amplitudes, lags = [], []
    for drive in DRIVES:
        fluxgates = [field_meter(drive, coercivity=width) for width in widths]
        harmonics = np.array([fluxgate.weak_response(2).harmonic(2) for fluxgate in fluxgates])
        amplitudes.append(_sensitivities(f"drive {drive:g}", widths, fluxgates))
        lags.append(Curve(f"drive {drive:g}", widths, np.degrees(np.unwrap(np.angle(harmonics[0] / harmonics)))))
    return [
        Plot("coercivity, A/m", SENSITIVITY, amplitudes, "Amplitude"),
        Plot("coercivity, A/m", "lag of the second harmonic, degrees", lags, "Phase"),
    ]


@figure("study-load", "A resistive and a tuned load, for a current drive", STATED)
def load() -> list[Plot]:
    loads = PICKUP_REACTANCE * np.geomspace(0.03, 30, 19)
    resistive = [
        _sensitivities(f"drive {drive:g}", loads, [field_meter(drive, load_resistance=each) for each in loads])
        for drive in DRIVES
    ]
    waveforms = [
        _over_a_cycle(f"{ohms:g} ohm", field_meter(1.5, load_resistance=ohms).steady_state(40).output_voltage)
        for ohms in (30, 300, 3000)
    ]
    capacitances = np.geomspace(0.5, 8, 41) / (4 * np.pi * FREQUENCY * PICKUP_REACTANCE)
    tuned, growth = [], []
    for ohms in (50, 100, 300):
        fluxgates = [field_meter(1.5, load_resistance=ohms, load_capacitance=each) for each in capacitances]
        multipliers = np.array([fluxgate.idle.multiplier for fluxgate in fluxgates])
        stable = np.flatnonzero(multipliers < 1)
        curve = _sensitivities(f"{ohms} ohm", 1e9 * capacitances[stable], [fluxgates[index] for index in stable])
        tuned.append(replace(curve, style="points"))
        growth.append(Curve(f"{ohms} ohm", 1e9 * capacitances, multipliers))
    growth.append(Curve("unstable above", 1e9 * capacitances[[0, -1]], np.ones(2), "dashed"))
    return [
        Plot("load, ohm", SENSITIVITY, resistive, f"Pickup's reactance {PICKUP_REACTANCE:.0f} ohm", log_x=True),
        Plot(TIME, "output, V", waveforms, "Resistive load, drive 1.5, 40 A/m"),
        Plot("capacitance, nF", SENSITIVITY, tuned, "Tuned load where stable, drive 1.5", log_x=True, log_y=True),
        Plot("capacitance, nF", "growth of a disturbance in a cycle", growth, "Stability", log_x=True, log_y=True),
    ]


@figure("study-frequency", "The frequency of the measured field, for a current drive of 2", STATED)
def signal_frequency() -> list[Plot]:
    envelopes, sidebands = [], []
    for ohms in (None, 100, 10):
        fluxgate, label = field_meter(2, load_resistance=ohms), f"{ohms} ohm" if ohms else "open"
        steady, states = amplitude(fluxgate.weak_response(2)), alternating(fluxgate)
        envelopes.append(Curve(label, RATIOS, Uncertain.stack(map(amplitude, states)) / steady, "joined"))
        lines = np.array([abs(state.lines(2)) for state in states]) / steady.value
        sidebands.append(Curve(f"{label}, upper", RATIOS, lines[:, 1], group=label))
        sidebands.append(Curve(f"{label}, lower", RATIOS, lines[:, 0], "dashed", label))
    across, relative = "field's frequency / drive's", "over the second harmonic in a steady field"
    return [Plot(across, relative, envelopes, "Peak of the envelope"), Plot(across, relative, sidebands, "Sidebands")]

"""How the signal depends on the generator, the drive, the cores' loop, the load and the field's frequency."""

from typing import Any

import numpy as np

from compare.claims import Curve, Plot, Uncertain, cached, figure
from compare.claims.signal.behaviour import RATIO, RATIOS, alternating
from compare.claims.signal.ribbons import (
    BEST_SENSITIVITY,
    DRIVE,
    DRIVE_REACTANCE,
    FREQUENCY,
    PICKUP_REACTANCE,
    PROBE,
    RIBBON,
    SENSITIVITY,
    amplitude,
    field_meter,
    sensitivity,
)
from problem.schema import Array

TIME = "time, in cycles of the drive"
DRIVES = (1.5, 3.0, 6.0)
SATURATION = RIBBON.knee / RIBBON.length
STATED = [PROBE, f"The drive is in units of {1e3 * RIBBON.knee / RIBBON.turns:.0f} mA peak, where saturation begins."]
DRAWN_STEPS = 256


@cached
def _sensitivities(settings: list[dict[str, Any]], order: int = 2) -> Uncertain:
    """In mV/(A/m), for each set of the arguments of `field_meter`."""
    return Uncertain(1e3 * Uncertain.stack(sensitivity(field_meter(**each), order) for each in settings).value)


@cached
def _growths(settings: list[dict[str, Any]]) -> Uncertain:
    """The factor by which a disturbance grows in a cycle."""
    return Uncertain([field_meter(**each).idle.multiplier for each in settings])


def _over_a_cycle(label: str, values: Array) -> Curve:
    return Curve(label, np.arange(DRAWN_STEPS) / DRAWN_STEPS, values[:: len(values) // DRAWN_STEPS])


@figure("study-generator", "The generator's resistance, at a fixed peak drive current.", STATED)
def generator_resistance() -> list[Plot]:
    ratios = np.geomspace(0.1, 100, 13)
    curves = [
        Curve(
            f"drive {drive:g}",
            DRIVE_REACTANCE * ratios,
            _sensitivities([{"drive": drive, "generator": r} for r in ratios]),
        )
        for drive in DRIVES
    ]
    currents = [
        _over_a_cycle(f"{r * DRIVE_REACTANCE:.1f} Ω", field_meter(3, generator=r).steady_state(0).drive_current)
        for r in (0.1, 1, 100)
    ]
    return [
        Plot(
            "resistance of the generator, Ω",
            SENSITIVITY,
            curves,
            f"Windings' reactance {DRIVE_REACTANCE:.0f} Ω",
            log_x=True,
        ),
        Plot(TIME, "drive current, A", currents, "Drive 3"),
    ]


@figure("study-drive", "The drive's amplitude, for a current drive and an open output.", STATED)
def drive_amplitude() -> list[Plot]:
    drives, fields = np.geomspace(0.3, 20, 90), np.linspace(0, 6, 61) * SATURATION
    curves = [
        Curve(f"harmonic {n}", drives, _sensitivities([{"drive": drive} for drive in drives], n)) for n in (2, 4, 6)
    ]
    curves.append(
        Curve(
            "eq. 1.31",
            drives[[0, -1]],
            np.full(2, 1e3 * BEST_SENSITIVITY),
            "dashed",
            meaning="the thesis's best sensitivity",
        )
    )
    transfer = [Curve(f"drive {d:g}", fields / 1e3, field_meter(d).transfer_curve(fields).real) for d in DRIVES]
    return [
        Plot(DRIVE, SENSITIVITY, curves, "Weak field", log_x=True),
        Plot("steady field $H_0$, kA/m", "second harmonic, V", transfer, "Transfer curves"),
    ]


@figure("study-loop", "The width of the cores' hysteresis loop, for a current drive and an open output.", STATED)
def loop_width() -> list[Plot]:
    widths = np.linspace(0, 0.5, 11) * SATURATION
    amplitudes, lags = [], []
    for drive in DRIVES:
        fluxgates = [field_meter(drive, coercivity=width) for width in widths]
        harmonics = np.array([fluxgate.weak_response(2).harmonic(2) for fluxgate in fluxgates])
        amplitudes.append(Curve(f"drive {drive:g}", widths, 1e3 * abs(harmonics) / fluxgates[0].weak_field))
        lags.append(Curve(f"drive {drive:g}", widths, np.degrees(np.unwrap(np.angle(harmonics[0] / harmonics)))))
    return [
        Plot(r"coercivity $H_\mathrm{c}$, A/m", SENSITIVITY, amplitudes, "Amplitude"),
        Plot(r"coercivity $H_\mathrm{c}$, A/m", "lag of the second harmonic, degrees", lags, "Phase"),
    ]


@figure("study-load", "A resistive and a tuned load, for a current drive.", STATED)
def load() -> list[Plot]:
    loads = PICKUP_REACTANCE * np.geomspace(0.03, 30, 19)
    resistive = [
        Curve(f"drive {drive:g}", loads, _sensitivities([{"drive": drive, "load_resistance": r} for r in loads]))
        for drive in DRIVES
    ]
    waveforms = [
        _over_a_cycle(f"{ohms:g} Ω", field_meter(1.5, load_resistance=ohms).steady_state(40).output_voltage)
        for ohms in (30, 300, 3000)
    ]
    capacitances = np.geomspace(0.5, 8, 61) / (4 * np.pi * FREQUENCY * PICKUP_REACTANCE)
    tuned, growth = [], []
    for ohms in (50, 100, 300):
        settings = [{"drive": 1.5, "load_resistance": ohms, "load_capacitance": each} for each in capacitances]
        multipliers = _growths(settings).value
        stable = np.flatnonzero(multipliers < 1)
        values = _sensitivities([settings[index] for index in stable])
        tuned.append(Curve(f"{ohms} Ω", 1e9 * capacitances[stable], values, "points"))
        growth.append(Curve(f"{ohms} Ω", 1e9 * capacitances, multipliers))
    growth.append(Curve("unstable above", 1e9 * capacitances[[0, -1]], np.ones(2), "dashed"))
    return [
        Plot(
            "resistance of the load, Ω",
            SENSITIVITY,
            resistive,
            f"Pickup's reactance {PICKUP_REACTANCE:.0f} Ω",
            log_x=True,
        ),
        Plot(TIME, "output, V", waveforms, "Resistive load, drive 1.5, 40 A/m"),
        Plot("capacitance, nF", SENSITIVITY, tuned, "Tuned load where stable, drive 1.5", log_x=True, log_y=True),
        Plot("capacitance, nF", "growth of a disturbance in a cycle", growth, "Stability", log_x=True, log_y=True),
    ]


@figure(
    "study-frequency",
    "The second harmonic against the field's frequency, for a current drive of 2 and three loads.",
    STATED,
)
def signal_frequency() -> list[Plot]:
    envelopes, sidebands = [], []
    for ohms in (None, 100, 10):
        fluxgate, label = field_meter(2, load_resistance=ohms), f"{ohms} Ω" if ohms else "open"
        steady, states = amplitude(fluxgate.weak_response(2)), alternating(fluxgate)
        envelopes.append(Curve(label, RATIOS, Uncertain.stack(map(amplitude, states)) / steady, "joined"))
        lines = np.array([abs(state.lines(2)) for state in states]) / steady.value
        sidebands.append(Curve(f"{label}, upper", RATIOS, lines[:, 1], group=label))
        sidebands.append(Curve(f"{label}, lower", RATIOS, lines[:, 0], "dashed", label))
    relative = "amplitude / that in a steady field"
    return [Plot(RATIO, relative, envelopes, "Peak of the envelope"), Plot(RATIO, relative, sidebands, "Sidebands")]

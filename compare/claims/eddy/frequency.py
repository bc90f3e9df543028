"""Sandovskii's rule that the frequency of a peak tells a flaw's depth (S figure 5)."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from compare.claims import Curve, Finding, Part, Plot, Uncertain, at_most, claim, figure
from compare.claims.eddy.bench import (
    READING,
    RIGOROUS,
    SETTING,
    SIGNAL_FREQUENCIES,
    SIGNALS,
    Bench,
    flux,
    swept,
    voltage_change,
)
from compare.claims.eddy.peaks import peak
from problem.schema import Array

DEPTHS = (3.0, 4.0, 5.0, 6.0, 7.0)
FLUX_FREQUENCIES = 100 * 2 ** np.arange(0, 10.5, 0.5)
COILS = {"R = 22 mm, l = 40 mm": Bench(length=40.0), "R = 8 mm, l = 20 mm": Bench(length=20.0, radius=8.0)}
FIRST = next(iter(COILS.values()))


def peaks_by_depth(
    reading: Callable[[Bench], Uncertain], bench: Bench, depths: Sequence[float], frequencies: Array
) -> dict[float, Uncertain]:
    """For the depths at which there is a peak."""
    peaks = {depth: peak(frequencies, swept(reading, replace(bench, depth=depth), frequencies)) for depth in depths}
    return {depth: found for depth, found in peaks.items() if found is not None}


def flux_peaks(bench: Bench) -> dict[float, Uncertain]:
    return peaks_by_depth(flux, bench, DEPTHS, FLUX_FREQUENCIES)


def signal_peaks(reading: str) -> dict[float, Uncertain]:
    return peaks_by_depth(SIGNALS[reading], FIRST, DEPTHS[::2], SIGNAL_FREQUENCIES[:7])


def calibration_plot(reading: str) -> Plot:
    named = {f"flux, {name}": flux_peaks(bench) for name, bench in COILS.items()}
    named[f"true signal, {next(iter(COILS))}"] = signal_peaks(reading)
    curves = [
        Curve(name, list(peaks), Uncertain.stack(peaks.values()), "joined") for name, peaks in named.items() if peaks
    ]
    return Plot("depth of the slot, mm", "frequency of the peak, Hz", curves, title="b: calibration", log_y=True)


def flux_plot(name: str) -> Plot:
    sweeps = {depth: swept(flux, replace(COILS[name], depth=depth), FLUX_FREQUENCIES) for depth in DEPTHS}
    curves = [Curve(f"{depth:g} mm deep", FLUX_FREQUENCIES, values) for depth, values in sweeps.items()]
    return Plot("frequency, Hz", "integral flux, A", curves, title=f"a: {name}", log_x=True)


def signal_plot() -> Plot:
    frequencies, curves = SIGNAL_FREQUENCIES[:7], []
    for depth in DEPTHS[::2]:
        values = swept(voltage_change, replace(FIRST, depth=depth), frequencies)
        curves.append(Curve(f"{depth:g} mm deep", frequencies, values, group=str(depth)))
    curves.append(Curve("finite elements", [FIRST.frequency], voltage_change(FIRST, "fem"), "points", str(FIRST.depth)))
    title = "The true signal, by the volume equation"
    return Plot("frequency, Hz", "change of voltage", curves, title=title, log_x=True, percent=True)


@claim(
    "frequency-peak",
    source="S figure 5",
    statement="The integral flux peaks at a frequency that tells the flaw's depth, for both of the figure's coils.",
    claimed=at_most(0),
    measures="share of the figure's ten slots (two coils, 3-7 mm deep) whose flux has no peak between 0.1 and 100 kHz",
    assumptions=[
        SETTING,
        RIGOROUS,
        "To tell the depth, the true signal must peak within 20 % of where the flux does; the limit is ours.",
        READING,
    ],
)
def frequency_peak(reading: str) -> Finding:
    peaks = {name: flux_peaks(bench) for name, bench in COILS.items()}
    parts = [Part(f"slots with no peak, {name}", 1 - len(found) / len(DEPTHS)) for name, found in peaks.items()]
    first = flux_peaks(FIRST)
    for depth, true in signal_peaks(reading).items():
        slot = f"{depth:g} mm deep, R = 22 mm"
        parts += [
            Part(f"{slot}: peak of the flux", first[depth], unit="Hz"),
            Part(f"{slot}: peak of the signal", true, unit="Hz"),
            Part(f"{slot}: their mismatch", abs(true / first[depth] - 1), at_most(0.2)),
        ]
    telling = [
        name
        for name, found in peaks.items()
        if len(found) == len(DEPTHS) and (np.diff(Uncertain.stack(found.values()).value) < 0).all()
    ]
    return Finding(
        1 - sum(map(len, peaks.values())) / (len(COILS) * len(DEPTHS)),
        [*map(flux_plot, COILS), calibration_plot(reading)],
        parts,
        holds_for=f"the flux alone, with {' and '.join(telling)}" if telling else "neither coil",
    )


@figure(
    "S5",
    "Integral flux against frequency, and the depth that its peak tells.",
    (SETTING, RIGOROUS, "A coil whose flux has no peak has no calibration curve."),
)
def figure_5() -> list[Plot]:
    return [*map(flux_plot, COILS), calibration_plot("voltage"), signal_plot()]

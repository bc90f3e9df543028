"""Sandovskii on frequency: a peak that tells a flaw's depth, and a flaw that passes for a lower conductivity."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from compare.claims import Assumed, Curve, Finding, Part, Plot, Uncertain, at_most, claim, figure
from compare.claims.eddy.bench import READING, RIGOROUS, SETTING, SIGNALS, Bench, flux, signal, sound
from compare.claims.eddy.peaks import peak
from problem.schema import Array

DEPTHS = (3.0, 4.0, 5.0, 6.0, 7.0)
FLUX_FREQUENCIES = 100 * 2 ** np.arange(0, 10.5, 0.5)
SIGNAL_FREQUENCIES = 50 * 2.0 ** np.arange(9)
COILS = {"R = 22 mm, l = 40 mm": Bench(length=40.0), "R = 8 mm, l = 20 mm": Bench(length=20.0, radius=8.0)}
FIRST = next(iter(COILS.values()))


def swept(reading: Callable[[Bench], Uncertain], bench: Bench, frequencies: Array) -> Uncertain:
    return Uncertain.stack(reading(replace(bench, frequency=f)) for f in frequencies.tolist())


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
    return [*map(flux_plot, COILS), calibration_plot("voltage")]


@claim(
    "conductivity-equivalent",
    source="S discussion",
    statement="Over a wide band, a flaw changes a coil's impedance as a somewhat lower conductivity would.",
    claimed=at_most(0.1),
    measures="largest gap between the flaw's signal and that of the best single conductivity, over the signal's peak",
    assumptions=[
        SETTING,
        RIGOROUS,
        'The text says "completely"; 10 % is our limit. Impedances are divided by the reactance in air.',
        Assumed("band", (400, 3200), others=((400, 800), (50, 12800)), meaning="the frequencies, in Hz"),
        Assumed("depth", 5.0, others=(3.0, 7.0), meaning="the depth in mm of a centred slot 40 mm long"),
    ],
)
def conductivity_equivalent(band: tuple[float, float], depth: float) -> Finding:
    bench = replace(FIRST, depth=depth)
    frequencies = SIGNAL_FREQUENCIES[(band[0] <= SIGNAL_FREQUENCIES) & (band[1] >= SIGNAL_FREQUENCIES)]
    true, shares, fine = swept(signal, bench, frequencies), np.linspace(0.6, 1, 5), np.linspace(0.6, 1, 4001)
    plates = np.array(
        [
            swept(sound, replace(bench, conductivity=share * bench.conductivity), frequencies).value
            for share in shares.tolist()
        ]
    )
    changes = CubicSpline(shares, plates - plates[-1])(fine)
    best = abs(changes - true.value).max(axis=1).argmin()
    curves = [
        Curve(f"{name}, {side}", frequencies, getattr(values, side), style, side)  # type: ignore[arg-type]
        for name, values, style in (("the slot", true, "points"), ("a lower conductivity", changes[best], "line"))
        for side in ("real", "imag")
    ]
    return Finding(
        abs(true - changes[best]).max() / abs(true).max(),
        Plot("frequency, Hz", "change of impedance over reactance", curves, log_x=True, percent=True),
        parts=[Part("drop in conductivity that fits best", 1 - fine[best])],
    )

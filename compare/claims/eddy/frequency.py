"""Sandovskii's rule that the frequency of a peak tells a flaw's depth (S figure 5)."""

from dataclasses import replace
from functools import cache

import numpy as np

from compare.claims import (
    Curve,
    Evidence,
    Explanation,
    Place,
    Plot,
    Uncertain,
    at_least,
    cached,
    claim,
    extent_text,
    figure,
)
from compare.claims.eddy.bench import (
    DEPTH,
    FLUX,
    FREQUENCY,
    READING,
    RIGOROUS,
    SETTING,
    SIGNAL_FREQUENCIES,
    SIGNALS,
    VOLTAGE,
    Bench,
    swept,
    voltage_change,
)
from compare.claims.eddy.peaks import peak
from compare.claims.eddy.schemes import DEPTH_RULE, KERNEL, MODULUS, Scheme, integral_flux
from fluxnumerics.errors import SolveError

DEPTHS = (3.0, 4.0, 5.0, 6.0, 7.0)
FLUX_FREQUENCIES = 100 * 2 ** np.arange(0, 10.5, 0.5)
LARGE, SMALL = "$R$ = 22 mm, $l$ = 40 mm", "$R$ = 8 mm, $l$ = 20 mm"
COILS = {LARGE: Bench(length=40.0), SMALL: Bench(length=20.0, radius=8.0)}
CONVERGED, STEPPED = Scheme(), Scheme(rule="lower")
LINES = "Solid curves of flux are converged; dotted ones take 10 steps in depth, each read at its bottom."
SYMBOLS = "$R$ is the loop's radius and $l$ the slot's length."


@cache
@cached
def flux_sweep(coil: str, depth: float, scheme: Scheme) -> Uncertain:
    return swept(lambda bench: integral_flux(bench, scheme), replace(COILS[coil], depth=depth), FLUX_FREQUENCIES)


def signal_sweep(depth: float, reading: str) -> Uncertain:
    return swept(SIGNALS[reading], replace(COILS[LARGE], depth=depth), SIGNAL_FREQUENCIES)


def flux_peaks(coil: str, scheme: Scheme) -> dict[float, Uncertain]:
    """For the depths at which there is a peak."""
    peaks = {depth: peak(FLUX_FREQUENCIES, flux_sweep(coil, depth, scheme)) for depth in DEPTHS}
    return {depth: found for depth, found in peaks.items() if found is not None}


def signal_peak(depth: float, reading: str) -> Uncertain:
    if (found := peak(SIGNAL_FREQUENCIES, signal_sweep(depth, reading))) is None:
        raise SolveError(f"the signal has no peak below {SIGNAL_FREQUENCIES[-1]:g} Hz")
    return found


def flux_plot(coil: str) -> Plot:
    curves = []
    for depth in DEPTHS:
        name = f"{depth:g} mm deep"
        curves += [
            Curve(name, FLUX_FREQUENCIES, flux_sweep(coil, depth, CONVERGED)),
            Curve("", FLUX_FREQUENCIES, flux_sweep(coil, depth, STEPPED), "dotted", name),
        ]
    return Plot(FREQUENCY, FLUX, curves, coil, log_x=True)


def signal_plot() -> Plot:
    curves = [Curve(f"{d:g} mm deep", SIGNAL_FREQUENCIES, signal_sweep(d, "voltage")) for d in DEPTHS[::2]]
    checked = COILS[LARGE]
    by_elements = voltage_change(checked, "fem")
    curves.append(Curve("finite elements", [checked.frequency], by_elements, "points", f"{checked.depth:g} mm deep"))
    return Plot(FREQUENCY, VOLTAGE, curves, f"The signal, {LARGE}", log_x=True, percent=True)


def calibration_plot() -> Plot:
    named = {
        "flux, $R$ = 22 mm": flux_peaks(LARGE, CONVERGED),
        "flux in 10 steps, $R$ = 22 mm": flux_peaks(LARGE, STEPPED),
        "flux in 10 steps, $R$ = 8 mm": flux_peaks(SMALL, STEPPED),
        "signal, $R$ = 22 mm": {depth: signal_peak(depth, "voltage") for depth in DEPTHS[::2]},
    }
    curves = [Curve(name, list(peaks), Uncertain.stack(peaks.values()), "joined") for name, peaks in named.items()]
    return Plot(
        "depth $h$ of the slot, mm", r"frequency $f_\mathrm{m}$ of the peak, Hz", curves, "The peaks", log_y=True
    )


@figure("S5", f"Integral flux and signal against frequency, and their peaks. {SYMBOLS}", (LINES, SETTING, RIGOROUS))
def figure_5() -> list[Plot]:
    return [*map(flux_plot, COILS), signal_plot(), calibration_plot()]


def explain_flux(evidence: Evidence) -> Explanation:
    large, small = (len(flux_peaks(coil, CONVERGED)) for coil in COILS)
    stepped = extent_text(evidence.where(rule="lower").figures, "")
    return Explanation(
        f"With the integral converged, the flux has a peak for {large} of the 5 slots under the larger loop, and for "
        f"{small} under the smaller. With the paper's 10 steps in depth, each read at its bottom, {stepped} of the "
        "10 have one: such steps miss the thin skin at high frequencies, and that makes a peak.",
        [flux_plot(coil) for coil in COILS],
        f"Figure 5a redrawn, for both loops. {SYMBOLS} {LINES}",
    )


@claim(
    "frequency-peak",
    title="A peak of the flux for each depth",
    source="S figure 5",
    place=Place("S", "Figure 5", 146),
    statement="For each depth of a slot, the integral flux is greatest at a certain frequency. Figure 5b shows that "
    "frequency against depth for loops of 22 and 8 mm radius.",
    claimed=at_least(len(COILS) * len(DEPTHS)),
    unit="slots",
    limit="there is a peak for every depth, under both loops",
    printed="figure 5 and the paragraph before it",
    measures="how many of ten slots, 3 to 7 mm deep under either loop, have a peak between 0.1 and 100 kHz",
    assumptions=[SETTING, KERNEL, MODULUS, DEPTH_RULE],
    explain=explain_flux,
)
def frequency_peak(kernel: str, modulus: str, rule: str) -> float:
    return sum(len(flux_peaks(coil, Scheme(kernel, modulus, rule))) for coil in COILS)


def explain_signal(evidence: Evidence) -> Explanation:
    peaks = Uncertain.stack(signal_peak(depth, reading) for depth in DEPTHS[::2] for reading in SIGNALS)
    return Explanation(
        f"The signal has a peak that moves with depth, at {extent_text(peaks, 'Hz')}. The flux peaks at a frequency "
        f"{extent_text(evidence.figures, 'times')} as high, so its curve does not calibrate the signal.",
        [signal_plot(), calibration_plot()],
        f"The signal against frequency, and figure 5b redrawn with the signal's own peaks. {SYMBOLS}",
    )


@claim(
    "signal-peak",
    title="Depth from the frequency of the signal's peak",
    source="S figure 5",
    place=Place("S", "After figure 5", 155),
    statement="In practice the greatest flux corresponds to the greatest signal. So the frequency of the signal's peak "
    "gives the depth, through the curve calculated for the flux.",
    claimed=None,
    unit="times",
    measures="the frequency of the flux's peak over that of the signal's, for a slot 40 mm long",
    assumptions=[
        SETTING,
        RIGOROUS,
        DEPTH,
        READING,
        MODULUS,
        replace(DEPTH_RULE, others=("lower",), why=f"{DEPTH_RULE.why} Read at the top, they give no peak."),
    ],
    explain=explain_signal,
)
def signal_and_flux_peaks(depth: float, reading: str, modulus: str, rule: str) -> Uncertain:
    return flux_peaks(LARGE, Scheme(modulus=modulus, rule=rule))[depth] / signal_peak(depth, reading)

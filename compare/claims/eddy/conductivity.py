"""Sandovskii's remark that a flaw passes for a lower conductivity (S, discussion)."""

import numpy as np
from scipy.interpolate import CubicSpline

from compare.claims import Assumed, Curve, Finding, Part, Plot, Uncertain, at_most, claim, range_held
from compare.claims.eddy.bench import RIGOROUS, SETTING, SIGNAL_FREQUENCIES, Bench, signal, sound, swept
from problem.schema import Array

CLOSE = at_most(0.1)
DEPTHS = (1.0, 2.0, 3.0, 5.0, 7.0)
SHARES = np.linspace(0.6, 1, 5)  # of the conductivity; a spline runs through the sound plate's impedances at these


def best_conductivity(true: Uncertain, frequencies: Array) -> tuple[float, Array]:
    """The share of the conductivity whose change of impedance strays least from `true`, and that change."""
    benches = (Bench(conductivity=share * Bench.conductivity) for share in SHARES.tolist())
    plates = np.array([swept(sound, bench, frequencies).value for bench in benches])
    shares = np.linspace(SHARES[0], 1, 40_001)
    changes = CubicSpline(SHARES, plates - plates[-1])(shares)
    best = abs(changes - true.value).max(axis=1).argmin()
    return shares[best], changes[best]


def slot_signal(depth: float, frequencies: Array) -> Uncertain:
    return swept(signal, Bench(length=40.0, depth=depth), frequencies)


def gap(true: Uncertain, frequencies: Array) -> Uncertain:
    return abs(true - best_conductivity(true, frequencies)[1]).max()


@claim(
    "conductivity-equivalent",
    source="S discussion",
    statement="Over a wide band, a flaw changes a coil's impedance as a somewhat lower conductivity would.",
    claimed=CLOSE,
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
    frequencies = SIGNAL_FREQUENCIES[(band[0] <= SIGNAL_FREQUENCIES) & (band[1] >= SIGNAL_FREQUENCIES)]
    true = slot_signal(depth, frequencies)
    share, change = best_conductivity(true, frequencies)
    curves = [Curve(f"the slot, {side}", frequencies, getattr(true, side), "points", side) for side in ("real", "imag")]
    curves += [
        Curve(f"a lower conductivity, {side}", frequencies, getattr(change, side), group=side)
        for side in ("real", "imag")
    ]
    stated = SIGNAL_FREQUENCIES[3:7]
    by_depth = Uncertain.stack(gap(each, stated) / abs(each).max() for each in (slot_signal(d, stated) for d in DEPTHS))
    plate = abs(swept(sound, Bench(), frequencies)).max()
    return Finding(
        gap(true, frequencies) / abs(true).max(),
        Plot("frequency, Hz", "change of impedance over reactance", curves, log_x=True, percent=True),
        parts=[
            Part("drop in conductivity that fits best", 1 - share),
            Part("the same gap, over the sound plate's own change of impedance", gap(true, frequencies) / plate),
        ],
        holds_for=f"{range_held('depth', DEPTHS, by_depth, CLOSE, 'mm')}, at {stated[0]:g} to {stated[-1]:g} Hz",
    )

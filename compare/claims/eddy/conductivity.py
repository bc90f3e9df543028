"""Sandovskii's remark that a flaw passes for a lower conductivity (S, discussion)."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline

from compare.claims import Assumed, Curve, Evidence, Explanation, Part, Place, Plot, Uncertain, claim, extent_text
from compare.claims.eddy.bench import (
    DEPTH,
    FREQUENCY,
    RIGOROUS,
    SETTING,
    SIGNAL_FREQUENCIES,
    Bench,
    signal,
    sound,
    swept,
)
from problem.schema import Array

Band = tuple[float, float]
SHARES = np.linspace(0.6, 1, 5)  # of the conductivity; a spline runs through the sound plate's impedances at these
OCTAVES = SIGNAL_FREQUENCIES[np.log2(SIGNAL_FREQUENCIES / SIGNAL_FREQUENCIES[0]).round(6) % 1 == 0]
BAND = Assumed(
    "band",
    (400, 3200),
    ((50, 12800),),
    meaning="Frequencies",
    why="The text says only “a fairly wide band”. Its experiments run from 400 to 2000 Hz.",
    words={(400, 3200): "400 to 3200 Hz", (50, 12800): "50 to 12,800 Hz"},
)


def within(band: Band) -> Array:
    return OCTAVES[(band[0] <= OCTAVES) & (band[1] >= OCTAVES)]


@cache
def best_conductivity(depth: float, band: Band) -> tuple[Uncertain, float, Array]:
    """The slot's signal; the share of the conductivity whose change of impedance strays least from it; that change."""
    true = swept(signal, Bench(length=40.0, depth=depth), within(band))
    benches = (Bench(conductivity=share * Bench.conductivity) for share in SHARES.tolist())
    plates = np.array([swept(sound, bench, within(band)).value for bench in benches])
    shares = np.linspace(SHARES[0], 1, 40_001)
    changes = CubicSpline(SHARES, plates - plates[-1])(shares)
    best = abs(changes - true.value).max(axis=1).argmin()
    return true, shares[best], changes[best]


def explain(evidence: Evidence) -> Explanation:
    band = BAND.others[0]
    (true, share, change), plate = best_conductivity(DEPTH.value, band), swept(sound, Bench(), within(band)).value
    flawed, lowered = plate + true.value, plate + change
    hodographs = [
        Curve("lower conductivity", lowered.real, lowered.imag, "joined"),
        Curve("with the slot", flawed.real, flawed.imag, "points"),
    ]
    changes = []
    for side, name in (("real", "resistance"), ("imag", "reactance")):
        changes += [
            Curve(f"{name}, lower conductivity", OCTAVES, getattr(change, side), group=name),
            Curve(f"{name}, slot", OCTAVES, getattr(true, side), "points", name),
        ]
    whole, own = (extent_text(evidence.where(scale=name).figures) for name in ("hodograph", "signal"))
    return Explanation(
        f"The two hodographs differ by {whole} of their size, so on a plot they coincide. That gap is {own} of the "
        "flaw's own signal, so a fine enough instrument tells the two apart.",
        [
            Plot(r"$\Delta R / X_0$", r"$\Delta X / X_0$", hodographs, "Hodographs, 50 to 12,800 Hz"),
            Plot(FREQUENCY, "change / $X_0$", changes, "Change from the sound plate", log_x=True, percent=True),
        ],
        "A slot 5 mm deep, and the sound plate that mimics it best. The plate adds ΔR and ΔX to the resistance and the "
        "reactance of the coil, whose reactance in air is X₀.",
        parts=[Part("the drop in conductivity that mimics that slot best", 1 - share)],
    )


@claim(
    "conductivity-equivalent",
    title="A flaw passes for a lower conductivity",
    source="S discussion",
    place=Place("S", "Discussion", 165),
    statement="A sound sample of somewhat lower conductivity “completely reproduces” the hodograph of the coil's "
    "impedance over a flaw, even over a fairly wide band.",
    claimed=None,
    measures="the largest gap between the hodograph over a slot and that over the best single conductivity",
    assumptions=[
        SETTING,
        RIGOROUS,
        "The slot is centred and 40 mm long. Impedances are divided by the coil's reactance in air.",
        Assumed(
            "scale",
            "hodograph",
            ("signal",),
            meaning="The gap is taken as a share of",
            why="The text compares whole hodographs, and defines the flaw's signal as a difference of two.",
            words={"hodograph": "the hodograph", "signal": "the flaw's signal"},
        ),
        BAND,
        DEPTH,
    ],
    explain=explain,
)
def conductivity_equivalent(scale: str, band: Band, depth: float) -> Uncertain:
    true, _, change = best_conductivity(depth, band)
    size = true if scale == "signal" else swept(sound, Bench(), within(band))
    return abs(true - change).max() / abs(size).max()

"""Sandovskii's table of the integral flux against the flaw's depth (S 10)."""

import numpy as np

from compare.claims import Assumed, Curve, Finding, Part, Plot, Uncertain, at_most, between, claim, relative_error
from compare.claims.eddy.bench import Bench, flux

DEPTHS = np.linspace(5.5, 10, 10)
PRINTED = {
    800: np.array([1.362, 1.407, 1.443, 1.472, 1.495, 1.515, 1.531, 1.544, 1.555, 1.565]),
    2000: np.array([1.584, 1.603, 1.622, 1.639, 1.653, 1.665, 1.676, 1.683, 1.687, 1.689]),
}
SLACK = 0.05  # our choice: the table was computed with coarse quadrature


def computed(frequency: float, length: float, method: str = "sandovskii") -> Uncertain:
    return Uncertain.stack(flux(Bench(frequency, length, depth, ((0.0, 4.0),)), method) for depth in DEPTHS.tolist())


@claim(
    "flux-table",
    source="S 10 and its table",
    statement="The flux through a long slot 4 mm off the axis is as tabled: 1.362 A at 5.5 mm and 800 Hz.",
    claimed=between(PRINTED[800][0] * (1 - SLACK), PRINTED[800][0] * (1 + SLACK)),
    unit="A",
    measures="P at 5.5 mm, 800 Hz and 1 ampere-turn: the modulus of J from eqs. 1-2, with the weight of eq. 10",
    assumptions=[
        "The table is allowed 5 % in scale, and 5 % in shape: each column over its first entry.",
        Assumed("length", 79.2, others=(85.0,), meaning="the slot's length in mm: the text has both b = 1.8 and 85"),
    ],
)
def flux_table(length: float) -> Finding:
    curves, parts = [], []
    for frequency, printed in PRINTED.items():
        ours, name = computed(frequency, length), f"{frequency} Hz"
        curves += [
            Curve(f"{name}, eq. 10", DEPTHS, ours, group=name),
            Curve(f"{name}, as printed", DEPTHS, printed, "points", name),
        ]
        shape = abs(relative_error(printed / printed[0], ours / ours[0])).max()
        parts.append(Part(f"scale at {name}: error of the printed first entry", relative_error(printed[0], ours[0])))
        parts.append(Part(f"shape at {name}: largest error", shape, at_most(SLACK)))
    parts.append(Part("P with the weight sin for sin^2", computed(800, length, "sandovskii-sine")[0], unit="A"))
    shaped = all(part.verdict == "holds" for part in parts if part.claimed)
    plot = Plot("depth of the slot, mm", "integral flux, A", curves)
    return Finding(computed(800, length)[0], plot, parts, "the shape of both columns" if shaped else "")

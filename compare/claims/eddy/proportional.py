"""Sandovskii's rule that a flaw's signal is proportional to the current through its outline (S figures 1-4)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar

from compare.claims import Assumed, Curve, Finding, Part, Plot, Uncertain, at_most, claim, figure, solved
from compare.claims.eddy.bench import READING, RIGOROUS, SETTING, SIGNALS, Bench, flux, voltage_change
from problem.schema import Array

SIMILAR = at_most(0.1)
STATED = ("depth", "length", "offset")


@dataclass(frozen=True)
class Series:
    """One of his experiments: `benches` gives the readings at `x`, in order."""

    label: str
    x: Sequence[float]
    benches: Sequence[Bench]
    frequencies: Sequence[float]

    def read(self, reading: Callable[[Bench], Uncertain], frequency: float = 800.0) -> Uncertain:
        return Uncertain.stack(reading(replace(bench, frequency=frequency)) for bench in self.benches)


DEPTHS, LENGTHS = (3.0, 4.0, 5.5, 6.5), (10.0, 20.0, 30.0, 40.0, 50.0, 65.0, 85.0)
OFFSETS, RADII = tuple(range(0, 30, 2)), tuple(range(0, 52, 2))
SMALL_FLAW = Bench(length=7, depth=3.6, offsets=tuple((r, 0) for r in RADII), radius=27, conductivity=36e6)
SERIES = {
    "a small flaw's place": Series("distance from the axis, mm", RADII, [SMALL_FLAW], (500, 800, 1200)),
    "depth": Series("depth of the slot, mm", DEPTHS, [Bench(depth=d) for d in DEPTHS], (400, 600, 800, 1000)),
    "length": Series("length of the slot, mm", LENGTHS, [Bench(length=x) for x in LENGTHS], (800, 1000, 1500, 2000)),
    "offset": Series(
        "offset from the axis, mm",
        OFFSETS,
        [Bench(depth=5.5, offsets=tuple((0, y) for y in OFFSETS))],
        (400, 800, 1000, 1500),
    ),
}


def best_multiple(model: Uncertain, true: Uncertain) -> Uncertain:
    """The multiple of `model` that strays least from `true` at its worst."""
    guess = true.value @ model.value / (model.value @ model.value)
    worst = minimize_scalar(lambda by: abs(by * guess * model.value - true.value).max(), bounds=(0, 3))
    return model * (worst.x * guess)


@claim(
    "flux-proportional",
    source="S figures 1-4",
    statement="A flaw's signal follows the undisturbed current through its outline, over depth, length and offset.",
    claimed=SIMILAR,
    measures="largest gap between the signal and the best multiple of the flux, over the signal's peak, at 800 Hz",
    assumptions=[
        SETTING,
        RIGOROUS,
        'The text says only that the curves are "similar"; 10 % is our limit. Each series gets its own factor.',
        READING,
        Assumed("method", "sandovskii", others=("sandovskii-sine",), meaning="the weight: sin^2 as printed, or sin"),
    ],
)
def flux_proportional(reading: str, method: str) -> Finding:
    plots, gaps = [], {}
    for name, series in SERIES.items():
        true = series.read(SIGNALS[reading])
        rule = best_multiple(series.read(lambda bench: flux(bench, method)), true)
        gaps[name] = abs(rule - true).max() / abs(true).max()
        curves = [Curve("the flux, scaled", series.x, rule), Curve("volume equation", series.x, true, "points")]
        plots.append(Plot(series.label, "signal", curves, title=f"Over {name}", percent=True))
    stated = Uncertain.stack(gaps[name] for name in STATED)
    held = [name for name, gap in gaps.items() if SIMILAR.judge(gap) == "holds"]
    parts = [Part(f"over {name}", gap, SIMILAR if name in STATED else None) for name, gap in gaps.items()]
    return Finding(
        stated.max(), plots, parts, holds_for=f"the series over {' and '.join(held)}" if held else "no series"
    )


def signal_plot(series: Series, checked: Mapping[float, Bench]) -> Plot:
    """`checked` holds the places where finite elements are overlaid, at 800 Hz."""
    curves = [Curve(f"{f} Hz", series.x, series.read(voltage_change, f), group=str(f)) for f in series.frequencies]
    by_elements = Uncertain.stack(voltage_change(bench, "fem") for bench in checked.values())
    curves.append(Curve("finite elements, 800 Hz", list(checked), by_elements, "points", "800"))
    return Plot(series.label, "change of voltage", curves, title="b: the signal, by the volume equation", percent=True)


def both_plots(name: str, checked: Mapping[float, Bench]) -> list[Plot]:
    series = SERIES[name]
    curves = [Curve(f"{f} Hz", series.x, series.read(flux, f), group=str(f)) for f in series.frequencies]
    return [Plot(series.label, "integral flux, A", curves, title="a: Sandovskii's flux"), signal_plot(series, checked)]


def density(frequency: float, radii: Array, solver: str) -> Uncertain:
    """The modulus of J at half the small flaw's depth, for two ampere-turns."""
    output = {"quantity": "current_density", "component": "y", "points": [(r, 0, -1.8) for r in radii.tolist()]}
    case = replace(SMALL_FLAW, frequency=frequency).case(output, thin=True, flawed=False)
    return 2 * abs(solved(case, solver)["value"])


@figure(
    "S1",
    "Eddy-current density under a loop, and the signal of a small flaw moved along a radius.",
    (SETTING, RIGOROUS, "Here the loop is 27 mm in radius, with 2 ampere-turns, over 36 MS/m."),
)
def figure_1() -> list[Plot]:
    series, fine, coarse = SERIES["a small flaw's place"], np.arange(51.0), np.arange(5.0, 50, 10)
    curves = [Curve(f"{f} Hz", fine, density(f, fine, "bie"), group=str(f)) for f in series.frequencies]
    curves += [
        Curve(f"finite elements, {f} Hz", coarse, density(f, coarse, "fem"), "points", str(f))
        for f in series.frequencies
    ]
    return [
        Plot(series.label, "|J| at 1.8 mm, A/m^2", curves, title="a: the sound plate"),
        signal_plot(series, {26: replace(SMALL_FLAW, offsets=((26, 0),))}),
    ]


@figure("S2", "Integral flux and signal against the depth of a centred slot 85 mm long.", (SETTING, RIGOROUS))
def figure_2() -> list[Plot]:
    return both_plots("depth", {5.5: Bench(depth=5.5)})


@figure("S3", "Integral flux and signal against the length of a centred slot 3 mm deep.", (SETTING, RIGOROUS))
def figure_3() -> list[Plot]:
    return both_plots("length", {40: Bench(length=40.0)})


@figure("S4", "Integral flux and signal against the offset of a slot 85 mm long and 5.5 mm deep.", (SETTING, RIGOROUS))
def figure_4() -> list[Plot]:
    return both_plots("offset", {y: Bench(depth=5.5, offsets=((0, y),)) for y in (0, 16)})

"""Sandovskii's experiments, each a series of slots or places, and his figures 1-4."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from compare.claims import Curve, Plot, Uncertain, figure
from compare.claims.eddy.bench import FLUX, RIGOROUS, SETTING, VOLTAGE, Bench, density, flux, voltage_change
from compare.figures.plot import Style


@dataclass(frozen=True)
class Series:
    """`benches` gives the readings at `x`, in order. Finite elements repeat those in `checked`, at 800 Hz."""

    label: str
    x: Sequence[float]
    benches: Sequence[Bench]
    frequencies: Sequence[float]
    checked: Mapping[float, Bench]

    def read(self, reading: Callable[[Bench], Uncertain], frequency: float) -> Uncertain:
        return Uncertain.stack(reading(replace(bench, frequency=frequency)) for bench in self.benches)


def from_the_axis(length: float) -> Bench:
    return Bench(length=length, offsets=((length / 2, 0),))


DEPTHS, LENGTHS = (3.0, 4.0, 5.5, 6.5), (10.0, 20.0, 30.0, 40.0, 50.0, 65.0, 85.0)
ONE_SIDED_LENGTHS = (5.0, 10.0, 15.0, 20.0, 25.0, 30.0, 40.0)
OFFSETS, RADII = tuple(range(29)), tuple(range(51))
SMALL_FLAW = Bench(length=7, depth=3.6, offsets=tuple((r, 0) for r in RADII), radius=27, conductivity=36e6)
SERIES = {
    "place": Series(
        r"distance $\rho$ from the axis, mm",
        RADII,
        [SMALL_FLAW],
        (500, 800, 1200),
        {26: replace(SMALL_FLAW, offsets=((26, 0),))},
    ),
    "depth": Series(
        "depth $h$ of the slot, mm",
        DEPTHS,
        [Bench(depth=depth) for depth in DEPTHS],
        (400, 600, 800, 1000),
        {5.5: Bench(depth=5.5)},
    ),
    "length": Series(
        "length $l$ of the slot, mm",
        LENGTHS,
        [Bench(length=length) for length in LENGTHS],
        (800, 1000, 1500, 2000),
        {40: Bench(length=40.0)},
    ),
    "one-sided": Series(
        "length $l$ of the slot, mm",
        ONE_SIDED_LENGTHS,
        [from_the_axis(length) for length in ONE_SIDED_LENGTHS],
        (800, 1000, 1500, 2000),
        {25: from_the_axis(25.0)},
    ),
    "offset": Series(
        "offset from the axis, mm",
        OFFSETS,
        [Bench(depth=5.5, offsets=tuple((0, y) for y in OFFSETS))],
        (400, 800, 1000, 1500),
        {0: Bench(depth=5.5)},
    ),
}


def by_frequency(series: Series, reading: Callable[[Bench], Uncertain]) -> list[Curve]:
    style: Style = "joined" if len(series.benches) > 1 else "line"
    return [Curve(f"{f} Hz", series.x, series.read(reading, f), style) for f in series.frequencies]


def signal_plot(series: Series) -> Plot:
    by_elements = Uncertain.stack(voltage_change(bench, "fem") for bench in series.checked.values())
    checked = Curve("finite elements, 800 Hz", list(series.checked), by_elements, "points")
    return Plot(series.label, VOLTAGE, [*by_frequency(series, voltage_change), checked], "The signal", percent=True)


def flux_and_signal(name: str) -> list[Plot]:
    series = SERIES[name]
    return [Plot(series.label, FLUX, by_frequency(series, flux), "Sandovskii's flux"), signal_plot(series)]


@figure(
    "S1",
    "Eddy-current density under a loop, and the signal of a flaw 7 mm long and 3.6 mm deep, moved along a radius.",
    (SETTING, "Here the loop has 2 ampere-turns and a radius of 27 mm, over 36 MS/m.", RIGOROUS),
)
def figure_1() -> list[Plot]:
    series = SERIES["place"]

    def at_mid_depth(frequency: float, radii: Sequence[float], solver: str) -> Uncertain:
        return 2e-3 * density(replace(SMALL_FLAW, frequency=frequency), [(r, 1.8) for r in radii], solver)

    curves = [Curve(f"{f} Hz", RADII, at_mid_depth(f, RADII, "bie")) for f in series.frequencies]
    checked = np.arange(5.0, 50, 5).tolist()
    curves.append(Curve("finite elements, 800 Hz", checked, at_mid_depth(800, checked, "fem"), "points"))
    return [Plot(series.label, "$|J|$ at 1.8 mm depth, kA/m$^2$", curves, "The sound plate"), signal_plot(series)]


@figure("S2", "Integral flux and signal against the depth of a centred slot 85 mm long.", (SETTING, RIGOROUS))
def figure_2() -> list[Plot]:
    return flux_and_signal("depth")


@figure("S3", "Integral flux and signal against the length of a centred slot 3 mm deep.", (SETTING, RIGOROUS))
def figure_3() -> list[Plot]:
    return flux_and_signal("length")


@figure("S4", "Integral flux and signal against the offset of a slot 85 mm long and 5.5 mm deep.", (SETTING, RIGOROUS))
def figure_4() -> list[Plot]:
    return flux_and_signal("offset")


@figure(
    "S-one-sided",
    "Integral flux and signal of a slot 3 mm deep that starts on the loop's axis, as Sandovskii describes them.",
    (SETTING, RIGOROUS),
)
def one_sided() -> list[Plot]:
    return flux_and_signal("one-sided")

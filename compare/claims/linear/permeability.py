"""Shape permeability, and the share of a core's flux that a coil links (A 1.1-1.5, 3.7, 3.15, table 3.1)."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.optimize import brentq

from bie.formulas.cores import POLES
from bie.formulas.permeability import garbled_shape_permeability, shape_permeability, short_bar_shape_permeability
from bie.formulas.sheets import linked_share
from compare.claims import (
    STAND_IN,
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_most,
    between,
    claim,
    range_held,
    relative_error,
    solved,
)
from compare.claims.linear.cases import (
    HARDLY,
    HARDLY_IS,
    NO_FIGURE_GIVEN,
    WELL,
    Size,
    lone,
    rod,
    true_core_permeability,
    true_shape_permeability,
)
from compare.claims.linear.wound import SAMPLES
from problem.outputs.fields import MeanMagnetization
from problem.shapes import Box
from problem.sources import Coil

STATED = (80.0, 120.0, 160.0)  # Rosenblatt's m of the bars tried
WIDE = (40.0, *STATED, 400.0, 1000.0)
FLATNESS = (1.0, 2.0, 4.0, 10.0)
REAL_CORES = [(length, 0.5, 0.05) for length in (2.0, 2.5, 3.0)]
RIBBON = Box(size=(5, 1, 0.025))
BARS = (
    STAND_IN,
    "The bar is in a uniform field, with a short winding; m is M over the demagnetising field in its middle section.",
    Assumed("flatness", 10.0, others=(1.0, 40.0), meaning="width over thickness; 10 in the thesis's real cores"),
    Assumed("mu_r", 20000.0, others=(2000.0,), meaning="the bar's permeability"),
)


def bar_with(shape: float, flatness: float) -> Size:
    """The bar, 1 mm wide, to which Rosenblatt's formula gives this m."""
    shortest = 1.25 * (1 + 1 / flatness)  # just past the formula's minimum
    if shape_permeability(shortest, 1, 1 / flatness) >= shape:
        return shortest, 1.0, 1 / flatness
    return (
        round(brentq(lambda length: shape_permeability(length, 1, 1 / flatness) - shape, shortest, 1e3), 3),
        1.0,
        1 / flatness,
    )


def formula_errors(
    formula: Callable[..., float], shapes: Sequence[float], flatness: float, mu_r: float, by: str = "fem"
) -> Uncertain:
    bars = [bar_with(shape, flatness) for shape in shapes]
    true = Uncertain.stack(true_shape_permeability(Box(size=bar), mu_r, by=by) for bar in bars)
    return relative_error([formula(*bar) for bar in bars], true)


def formula_finding(formula: Callable[..., float], limit: float, flatness: float, mu_r: float) -> Finding:
    """Finite elements give the verdict; the quicker integral equation shows the range around it."""
    stated, wide = formula_errors(formula, STATED, flatness, mu_r), formula_errors(formula, WIDE, flatness, mu_r, "bie")
    shapes = [shape_permeability(*bar_with(shape, flatness)) for shape in WIDE]
    curves = [Curve("against bie", shapes, wide), Curve("against finite elements", STATED, stated, "points")]
    plot = Plot("m by eq. 1.1", "error of m", curves, log_x=True, percent=True, band=(-limit, limit))
    by_flatness = Uncertain.stack(abs(formula_errors(formula, STATED, each, mu_r, "bie")).max() for each in FLATNESS)
    held = (
        range_held("m", shapes, abs(wide), at_most(limit)),
        range_held("flatness", FLATNESS, by_flatness, at_most(limit)),
    )
    return Finding(abs(stated).max(), plot, holds_for="; at m = 80-160, ".join(held))


@claim(
    "rosenblatt",
    source="A 1.1-1.2",
    statement="Rosenblatt's shape permeability is within 6 % for m = 80-160.",
    claimed=at_most(0.06),
    measures="largest relative error of m at m = 80, 120 and 160",
    assumptions=BARS,
)
def rosenblatt(flatness: float, mu_r: float) -> Finding:
    printed = formula_errors(lambda *bar: 2 * shape_permeability(*bar), STATED, flatness, mu_r)
    parts = [
        Part("mean error; negative is low", formula_errors(shape_permeability, STATED, flatness, mu_r).mean()),
        Part("the same with the 2ac that eq. 1.1 prints for the 4ac of eqs. 1.3 and 3.30", printed.mean()),
    ]
    return replace(formula_finding(shape_permeability, 0.06, flatness, mu_r), parts=parts)


@claim(
    "rosenblatt-variants",
    source="A 1.4, 1.5",
    statement="Eq. 1.4 gives the shape permeability within 3 %.",
    claimed=at_most(0.03),
    measures="largest relative error of m by the repaired eq. 1.4, at m = 80, 120 and 160",
    assumptions=[*BARS, "Eq. 1.4 is repaired from its limits for short and long bars. Eq. 1.5 is beyond repair."],
)
def rosenblatt_variants(flatness: float, mu_r: float) -> Finding:
    garbled = formula_errors(partial(garbled_shape_permeability, mu_r=mu_r), STATED, flatness, mu_r)
    finding = formula_finding(short_bar_shape_permeability, 0.03, flatness, mu_r)
    return replace(
        finding, parts=[Part("eq. 1.5 as printed over the true m, at least", garbled.min() + 1, unit="times")]
    )


@claim(
    "table-3-1",
    source="A table 3.1, 3.30",
    statement="The real cores and their scaled models have the same shape permeability: 428, 546 and 615.",
    claimed=at_most(0.06),
    measures="largest relative difference between the printed m and the true m of a real or scaled core",
    assumptions=[
        "The limit is the 6 % that the thesis allows its formula for m. The true m is that in a uniform field.",
        Assumed("mu_r", 20000.0, others=(1e6,), meaning="the cores' permeability"),
    ],
)
def table_3_1(mu_r: float) -> Finding:
    names, printed = ["1", "2", "3"], np.array([shape for _, shape in SAMPLES.values()], float)
    cores = {
        "real": [(size, 0.6 * size[0]) for size in REAL_CORES],
        "scaled": [(size, SAMPLES[size][0]) for size in SAMPLES],
    }
    true = {
        key: Uncertain.stack(true_shape_permeability(Box(size=size), mu_r, 0.03) for size, _ in cores[key])
        for key in cores
    }
    curves = [Curve("table 3.1", names, printed, "dashed")]
    for key, members in cores.items():
        by_formula = [shape_permeability(*size, winding) for size, winding in members]
        curves += [
            Curve(f"{key}, eq. 3.30", names, by_formula, group=key),
            Curve(f"{key}, finite elements", names, true[key], "points", key),
        ]
    errors = {key: abs(relative_error(printed, shapes)) for key, shapes in true.items()}
    held = (f"{key} cores: {range_held('sample', [1, 2, 3], error, at_most(0.06))}" for key, error in errors.items())
    return Finding(
        Uncertain.stack(errors.values()).max(),
        Plot("sample", "shape permeability m", curves, log_y=True),
        [
            Part(
                "smallest ratio of scaled m to real m",
                (true["scaled"] / true["real"]).min(),
                between(0.94, 1.06),
                "times",
            ),
            *(
                Part(f"true m of {key} core {index + 1}", true[key][index], unit="")
                for key in true
                for index in range(3)
            ),
        ],
        "; ".join(held),
    )


@claim(
    "mu-plateau",
    source="A 3.7",
    statement="For a core of 5 x 1 x 0.025 mm, shape and core permeability hardly change above mu = 2000.",
    claimed=at_most(HARDLY),
    measures="relative change of the core permeability from mu = 2000 to the highest mu",
    assumptions=[HARDLY_IS, Assumed("highest", 1e6, others=(2e4,), meaning="the highest mu")],
)
def mu_plateau(highest: float) -> Finding:
    mus = [mu for mu in (200.0, 500.0, 1000.0, 2000.0, 5000.0, 1e4, 2e4, 1e5, 1e6) if mu <= highest]
    ends, curves, changes = (2000.0, highest), [], []
    for name, permeability in (("core", true_core_permeability), ("shape", true_shape_permeability)):
        line = Uncertain.stack(permeability(RIBBON, mu, 0.002, "bie") for mu in mus)
        points = Uncertain.stack(permeability(RIBBON, mu) for mu in ends)
        curves += [Curve(f"{name}, bie", mus, line, group=name), Curve(f"{name}, fem", ends, points, "points", name)]
        changes.append(abs(relative_error(points[1], points[0])))
    core = curves[0].values
    return Finding(
        changes[0],
        Plot("mu", "permeability", curves, log_x=True),
        [Part("the same for the shape permeability", changes[1], at_most(HARDLY))],
        range_held("mu", mus, abs(relative_error(core[-1], core)), at_most(HARDLY)),
    )


def true_linked_share(slenderness: float, coil_length: float, diameter: float) -> Uncertain:
    """By reciprocity, a coil links mu0 H0 times the moment that one ampere-turn in it would give the core."""
    core, mu_r = rod(1.0, 0.5 / slenderness), 1e4
    coil = Coil(
        axis="x", length=coil_length, inner_radius=0.495 * diameter, outer_radius=0.505 * diameter, turns=1, current=1
    )
    moment = solved(lone(core, mu_r, {"m": MeanMagnetization(body="core", component="x")}, coil), tolerance=0.002)["m"]
    return moment[0] * core.length * 1e-3 / (true_core_permeability(core, mu_r, 0.002) * (1 - 1 / mu_r))


@claim(
    "coil-diameter",
    source="A 3.15",
    statement="Eq. 3.15 gives the share of a core's flux that a wide coil links.",
    claimed=at_most(WELL),
    measures="largest relative error of the share, for coil diameters of 0.15-2 core lengths",
    assumptions=[
        NO_FIGURE_GIVEN,
        "A round core of mu_r = 10000 is in a uniform field. Only the flux of its magnetisation counts.",
        Assumed("poles", POLES, others=(0.7, 0.8), meaning="the poles' distance in core lengths"),
        Assumed("coil_length", 0.6, others=(0.2, 1.0), meaning="in core lengths"),
        Assumed("slenderness", 20.0, others=(10.0, 50.0), meaning="the core's length over its diameter"),
    ],
)
def coil_diameter(poles: float, coil_length: float, slenderness: float) -> Finding:
    diameters = [0.15, 0.3, 0.5, 1.0, 2.0]
    true = Uncertain.stack(true_linked_share(slenderness, coil_length, diameter) for diameter in diameters)
    shares = [linked_share(coil_length, diameter, poles) for diameter in diameters]
    curves = [Curve("eq. 3.15", diameters, shares), Curve("finite elements", diameters, true, "points")]
    errors = abs(relative_error(shares, true))
    plot = Plot("coil diameter, in core lengths", "share of the central flux", curves, log_x=True)
    return Finding(
        errors.max(), plot, holds_for=range_held("diameter", diameters, errors, at_most(WELL), "core lengths")
    )

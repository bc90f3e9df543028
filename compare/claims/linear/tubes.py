"""Tubes in an axial field (Matyuk, Strelyukhin and Osipov)."""

import math
from functools import cache

import numpy as np

from bie.formulas.tubes import tube_demagnetizing_factor, tube_profile
from compare.claims import (
    STAND_IN,
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_most,
    claim,
    figure,
    range_held,
    relative_error,
    solved,
)
from compare.claims.linear.cases import APPLIED, HARDLY, HARDLY_IS, WELL, lone, rod, true_shape_permeability
from problem.outputs.fields import H, SectionB

RADIUS, MU = 5.0, 480.0
LENGTHS = [10.0, 20.0, 30.0, 50.0, 70.0, 100.0, 150.0]
SLENDERNESS = [length / (2 * RADIUS) for length in LENGTHS]
BORES = (1.0, 3.0, 4.0, 4.5)
FIGURE_BORES = (3.0, 4.5)
MUS = [30.0, 60.0, 150.0, 480.0, 2000.0]
TOLERANCE = 5e-4  # N is a difference, so it is less sure than the flux that it comes from
FROM_FLUX = "N is read from the flux through the middle section, as an experiment would."


@cache
def true_factor(length: float, bore: float, mu_r: float, reading: str = "flux") -> Uncertain:
    tube = rod(length, RADIUS, bore)
    if reading == "flux":
        return 1 / true_shape_permeability(tube, mu_r, TOLERANCE)
    inside = H(points=((0, 0, (RADIUS + bore) / 2),), component="x")
    return (APPLIED / solved(lone(tube, mu_r, {"h": inside}), tolerance=TOLERANCE)["h"][0] - 1) / (mu_r - 1)


def over_lengths(bore: float, mu_r: float, reading: str = "flux") -> Uncertain:
    return Uncertain.stack(true_factor(length, bore, mu_r, reading) for length in LENGTHS)


def factor_errors(formula_mu: float, reading: str) -> dict[float, Uncertain]:
    return {
        bore: relative_error(
            [tube_demagnetizing_factor(length, RADIUS, bore, formula_mu) for length in LENGTHS],
            over_lengths(bore, MU, reading),
        )
        for bore in BORES
    }


def worst_by_length(errors: dict[float, Uncertain]) -> Uncertain:
    return Uncertain.stack(
        abs(Uncertain.stack(e[index] for e in errors.values())).max() for index in range(len(LENGTHS))
    )


def by_bore(values: dict[float, Uncertain], label: str, limit: float) -> Plot:
    curves = [Curve(f"inner radius {bore:g} mm", SLENDERNESS, value, "joined") for bore, value in values.items()]
    return Plot("length over diameter", label, curves, percent=True, band=(-limit, limit))


@claim(
    "tube-demag",
    source="M 8, 16, fig. 1-2",
    statement="The central demagnetising factor of tubes agrees well with experiment.",
    claimed=at_most(WELL),
    measures="largest relative error of eq. 16; outer radius 5 mm, length 10-150 mm, inner radius 1-4.5 mm, mu 480",
    assumptions=[
        STAND_IN,
        'We take "well" to mean within 10 %.',
        Assumed(
            "reading", "flux", ("mid-wall",), "N is from the middle section's flux, or from H halfway through its wall"
        ),
    ],
)
def tube_demag(reading: str) -> Finding:
    errors = factor_errors(MU, reading)
    held = {bore: range_held("length", LENGTHS, abs(error), at_most(WELL), "mm") for bore, error in errors.items()}
    return Finding(
        worst_by_length(errors).max(),
        by_bore(errors, "error of N by eq. 16", WELL),
        [
            Part("mean size of the error", abs(Uncertain.stack(errors.values())).mean()),
            Part("largest error of eq. 8", worst_by_length(factor_errors(math.inf, reading)).max()),
        ],
        "; ".join(f"inner radius {bore:g} mm: {held[bore].partition(' (')[0]}" for bore in BORES),
    )


@cache
def true_profile(length: float, bore: float, mu_r: float, along: tuple[float, ...]) -> Uncertain:
    points = [(at * length / 2, 0, (RADIUS + bore) / 2) for at in along]
    b = solved(
        lone(rod(length, RADIUS, bore), mu_r, {"b": SectionB(body="core", normal="x", points=points)}), tolerance=0.002
    )["b"]
    return b / b[0]


@claim(
    "tube-profile",
    source="M 9-10",
    statement="Eqs. 9-10 give the magnetisation along a tube within 15 %.",
    claimed=at_most(0.15),
    measures="largest error of M / M0, for inner radii of 1-4.5 mm and mu from the lowest to 480",
    assumptions=[
        STAND_IN,
        "M is the mean over a section, up to 0.95 of the half-length. The error is a share of the central M.",
        Assumed("length", 100.0, others=(50.0, 150.0), meaning="in mm; the paper gives only its solid rod's"),
        Assumed("lowest", 100.0, others=(50.0, 200.0), meaning="the lowest mu; the paper goes below 200"),
    ],
)
def tube_profile_claim(length: float, lowest: float) -> Finding:
    along, mus = (0.0, 0.3, 0.5, 0.7, 0.85, 0.95), [50.0, 100.0, 200.0, MU]
    errors = {
        (mu, bore): tube_profile(length, RADIUS, mu)(np.array(along)) - true_profile(length, bore, mu, along)
        for mu in mus
        for bore in BORES
    }
    worst = Uncertain.stack(abs(Uncertain.stack(errors[mu, bore] for bore in BORES)).max() for mu in mus)
    curves = [
        Curve(f"mu {mu:g}, inner radius {bore:g} mm", along, errors[mu, bore], "joined")
        for mu in (lowest, MU)
        for bore in (BORES[0], BORES[-1])
    ]
    plot = Plot(
        "distance from the middle, in half-lengths", "error of M / M0", curves, percent=True, band=(-0.15, 0.15)
    )
    return Finding(worst[mus.index(lowest) :].max(), plot, holds_for=range_held("mu", mus, worst, at_most(0.15)))


@claim(
    "tube-mu-plateau",
    source="M fig. 2",
    statement="A tube's demagnetising factor does not depend on mu above 150.",
    claimed=at_most(HARDLY),
    measures="largest relative change of N from mu = 150 to the highest mu, for the tubes of fig. 2",
    assumptions=[
        HARDLY_IS,
        FROM_FLUX,
        Assumed("highest", MU, others=(2000.0,), meaning="the highest mu; 480 is the steel's"),
    ],
)
def tube_mu_plateau(highest: float) -> Finding:
    changes = {bore: relative_error(over_lengths(bore, highest), over_lengths(bore, 150.0)) for bore in FIGURE_BORES}
    worst = worst_by_length(changes)
    plot = by_bore(changes, f"change of N from mu = 150 to {highest:g}", HARDLY)
    return Finding(worst.max(), plot, holds_for=range_held("length", LENGTHS, worst, at_most(HARDLY), "mm"))


@figure(
    "M1",
    "Demagnetising factor of tubes against their length. Lines: eq. 8. Points: finite elements at mu = 480.",
    [FROM_FLUX],
)
def factor_against_length() -> Plot:
    curves = []
    for bore in BORES:
        label, lengths = f"rho = {bore / RADIUS:g}", np.linspace(10, 150, 57)
        factors = [tube_demagnetizing_factor(length, RADIUS, bore) for length in lengths]
        curves += [
            Curve(f"{label}, eq. 8", lengths / (2 * RADIUS), factors, group=label),
            Curve(f"{label}, fem", SLENDERNESS, over_lengths(bore, MU), "points", label),
        ]
    return Plot("length over diameter", "N", curves, log_y=True)


@figure(
    "M2",
    "Demagnetising factor of tubes against their permeability. Lines: eq. 16. Points: finite elements.",
    [FROM_FLUX],
)
def factor_against_permeability() -> list[Plot]:
    plots, mus = [], np.geomspace(MUS[0], MUS[-1], 25)
    for bore in FIGURE_BORES:
        curves = []
        for length, slenderness in zip(LENGTHS, SLENDERNESS, strict=True):
            label, true = f"lambda = {slenderness:g}", Uncertain.stack(true_factor(length, bore, mu) for mu in MUS)
            factors = [tube_demagnetizing_factor(length, RADIUS, bore, mu) for mu in mus]
            curves += [
                Curve(f"{label}, eq. 16", mus, factors, group=label),
                Curve(f"{label}, fem", MUS, true, "points", label),
            ]
        plots.append(Plot("mu", "N", curves, f"rho = {bore / RADIUS:g}", log_x=True, log_y=True))
    return plots

"""The flux that a crack drives through a probe (A 2.1, 2.5, 3.3, 3.7 and conclusion 1)."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product

import numpy as np

from bie.solver import solver
from compare.claims import (
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_most,
    between,
    cached,
    claim,
    range_held,
    relative_error,
    solved,
)
from compare.claims.linear.cases import (
    ALLOY,
    CRACK,
    NO_FIGURE_GIVEN,
    WELL,
    Size,
    cracked,
    section_area,
    true_core_permeability,
)
from compare.refinement import Budget
from problem.case import Case
from problem.outputs.fields import FlawFlux, Leakage
from problem.schema import MU0
from problem.shapes import Box, Ring, Shape

ROD: Size = (2.0, 0.5, 0.05)  # the first real core of table 3.1
LENGTHS, LIFT_OFFS = (2.0, 3.0), (0.25, 0.5, 1.0)
TOLERANCE = 0.03
BESIDE_TOLERANCE = 0.15  # the flux there is small, and counts as a share of the peak
BUDGET = Budget(unknowns=600_000)
SETTING = (
    "The crack is that of section 2.4: 0.4 mm wide, 2 long and 0.5 deep, in a half-space of mu_r = 200 at 400 A/m. "
    "Cores have mu_r = 10000."
)
LIFT_OFF = Assumed("lift_off", 0.5, others=(0.25, 1.0), meaning="of the core's axis, in mm")


def scan(probe: Mapping[str, Shape], places: Sequence[float] = (0.0,), crack: Size = CRACK) -> Case:
    """The flux in `core` at these x. With a `twin`, the two stand upright and make a gradiometer."""
    wiring = {"normal": "z", "minus": "twin"} if "twin" in probe else {"normal": "x"}
    return cracked(crack, {"flux": FlawFlux(body="core", offsets=[(x, 0, 0) for x in places], **wiring)}, probe)


def lying(size: Size, lift_off: float) -> dict[str, Shape]:
    return {"core": Box(size=size, center=(0, 0, lift_off))}


def true_flux(probe: Mapping[str, Shape], place: float = 0.0, crack: Size = CRACK) -> Uncertain:
    """By finite elements, with probe and crack in one mesh."""
    tolerance = BESIDE_TOLERANCE if place else TOLERANCE
    return solved(scan(probe, [place], crack), tolerance=tolerance, budget=BUDGET)["flux"][0]


@cache
def mean_leakage(length: float, lift_off: float) -> Uncertain:
    """Hx along the place of the core's axis. One solve serves every core."""
    nodes, weights = (half[8:] for half in np.polynomial.legendre.leggauss(16))
    outputs = {
        f"{each} {height}": Leakage(points=[(x * each / 2, 0, height) for x in nodes.tolist()], component="x")
        for each, height in product(LENGTHS, LIFT_OFFS)
    }
    hx = solved(cracked(CRACK, outputs), "bie", tolerance=0.01)[f"{length} {lift_off}"]
    return Uncertain(weights @ hx.value, weights @ hx.uncertainty)


def averaging_error(length: float, lift_off: float) -> Uncertain:
    size = (length, *ROD[1:])
    per_field = MU0 * section_area(Box(size=size)) * true_core_permeability(Box(size=size), ALLOY, 0.02)
    return relative_error(per_field * mean_leakage(length, lift_off), true_flux(lying(size, lift_off)))


@claim(
    "field-averaging",
    source="A conclusion 1",
    statement="Averaging H over the core's length errs by 30-100 % over a flaw.",
    claimed=between(0.3, 1.0),
    measures="size of the relative error of the peak flux, as the mean over cores 2 and 3 mm long",
    assumptions=[
        SETTING,
        "The model is eq. 2.2: the mean leakage along the axis of a lying core of 0.5 x 0.05 mm, times its section "
        "and its true core permeability in air. That leakage is from the default integral equation.",
        LIFT_OFF,
    ],
)
def field_averaging(lift_off: float) -> Finding:
    errors = {length: Uncertain.stack(averaging_error(length, height) for height in LIFT_OFFS) for length in LENGTHS}
    mean, at = sum((abs(error) for error in errors.values()), Uncertain(0)) / len(LENGTHS), LIFT_OFFS.index(lift_off)
    curves = [Curve(f"{length:g} mm core", LIFT_OFFS, abs(error), "joined") for length, error in errors.items()]
    return Finding(
        mean[at],
        Plot("lift-off, mm", "size of the error of the peak flux", curves, percent=True, band=(0.3, 1.0)),
        [Part(f"error for the {length:g} mm core; negative is low", error[at]) for length, error in errors.items()],
        range_held("lift-off", LIFT_OFFS, mean, between(0.3, 1.0), "mm"),
    )


def probe_named(name: str, lift_off: float) -> dict[str, Shape]:
    if name == "rod":
        return lying(ROD, lift_off)
    if name == "ring":
        return {"core": Ring(radius=1.5, inner_radius=1.2, width=0.5, gap=1, center=(0, 0, 1.5 + lift_off))}
    return {key: Box(size=ROD[::-1], center=(x, 0, 1 + lift_off)) for key, x in (("core", -0.5), ("twin", 0.5))}


@claim(
    "reciprocity",
    source="A 2.1, 2.5, 3.3",
    statement="The volume and surface reciprocity integrals, with the probe's mirror image, give the core's flux.",
    claimed=at_most(WELL),
    measures="largest error of either integral over the crack and 1 mm beside it, as a share of the peak flux",
    assumptions=[
        NO_FIGURE_GIVEN,
        SETTING,
        "The probe's field and the crack's magnetisation are from the default integral equation.",
        Assumed(
            "probe",
            "rod",
            others=("gradiometer", "ring"),
            meaning="a lying core of 2 x 0.5 x 0.05 mm; two upright ones 1 mm apart; or a ring 3 mm across",
        ),
        Assumed("lift_off", 0.5, others=(0.25,), meaning="of the rod's axis, or of the others' lowest point, in mm"),
    ],
)
def reciprocity(probe: str, lift_off: float) -> Finding:
    bodies, places, checked = probe_named(probe, lift_off), np.linspace(0, 2.5, 11).tolist(), [0.0, 1.0]
    true = Uncertain.stack(true_flux(bodies, place) for place in checked)
    labels = {"volume-integral": "volume, eq. 2.1", "surface-integral": "surface, eq. 2.5"}
    fluxes = {
        label: solved(scan(bodies, places), "bie", method=method, tolerance=0.02, budget=Budget(unknowns=3000))["flux"]
        for method, label in (labels | {"unmirrored": "surface, without the image"}).items()
    }
    at = [places.index(place) for place in checked]
    errors = {label: abs(flux[at] - true).max() / abs(true).max() for label, flux in fluxes.items()}
    curves = [Curve(label, places, flux) for label, flux in fluxes.items()]
    return Finding(
        Uncertain.stack(errors[label] for label in labels.values()).max(),
        Plot("x, mm", "flux, Wb", [*curves, Curve("finite elements", checked, true, "points")]),
        [Part(label, error) for label, error in errors.items()],
        notes=["The bare integrals leave out the probe's action on the crack. The default scan of bie adds it."],
    )


@cached
def rough_flux(size: Size, lift_off: float) -> Uncertain:
    """On the coarsest mesh of the integral equation, which is enough to rank cores."""
    case = scan(lying(size, lift_off))
    return Uncertain(solver().solve(case, 0).evaluate(case.outputs["flux"]).values[0])


@claim(
    "core-tuning",
    source="A 3.7",
    statement="Choosing the dimensions of a core 2-3 mm long gains at most 7-10 % over a flaw.",
    claimed=at_most(0.10),
    measures="gain of the peak flux, from the core of 2 x 0.5 x 0.05 mm to the best one tried",
    assumptions=[
        SETTING,
        "The cores lie 0.5 mm above the crack, and are 2 or 3 mm long and 0.25, 0.5 or 1 mm wide. "
        "The integral equation picks the best; finite elements measure it.",
        Assumed("section", "same", ("free",), "every core has the same section area, or is 0.05 or 0.1 mm thick"),
    ],
)
def core_tuning(section: str) -> Finding:
    widths = (0.25, 0.5, 1.0)
    rows: dict[str, list[Size]] = {
        f"{length:g} mm long, " + (f"{thickness:g} mm thick" if thickness else "same section area"): [
            (length, width, thickness or ROD[1] * ROD[2] / width) for width in widths
        ]
        for length, thickness in product(LENGTHS, (None,) if section == "same" else (0.05, 0.1))
    }
    rough = {size: float(rough_flux(size, 0.5).value) for row in rows.values() for size in row}
    best = max(rough, key=rough.__getitem__)
    gain = relative_error(true_flux(lying(best, 0.5)), true_flux(lying(ROD, 0.5)))
    curves = [Curve(label, widths, [rough[s] / rough[ROD] - 1 for s in row], "dashed") for label, row in rows.items()]
    curves.append(Curve("finite elements", [best[1]], Uncertain.stack([gain]), "points"))
    within = [width for width in widths if all(rough[s] <= 1.1 * rough[ROD] for s in rough if s[1] <= width)]
    return Finding(
        gain,
        Plot("width, mm", "gain of the peak flux", curves, percent=True, band=at_most(0.10)),
        holds_for=f"cores up to {max(within):g} mm wide, on the coarsest mesh" if within else "no width tried",
        notes=[f"The best core is {' x '.join(f'{side:g}' for side in best)} mm."],
    )

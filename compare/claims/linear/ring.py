"""The gapped ring core against a rod (A 3.7, 3.41, fig. 3.24-3.25)."""

from collections.abc import Sequence

import numpy as np

from bie.formulas.cores import ring_flux_density
from bie.quadrature import gauss
from compare.claims import (
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_least,
    between,
    claim,
    figure,
    range_held,
    solved,
)
from compare.claims.linear.cases import ALLOY, Size, cracked, of_width
from compare.claims.linear.probes import LIFT_OFFS, ROD, SETTING, lying, true_flux
from problem.outputs.fields import Leakage
from problem.schema import MU0
from problem.shapes import Ring, Shape

RADIUS, WIDTH, THICKNESS = 12.0, 2.0, 0.1  # given with fig. 3.24
GAP, CLEARANCE = 1.0, 0.1
RING = (
    "The ring is a ribbon of 2 x 0.1 mm bent to a radius of 12 mm, 0.1 mm above the plate; "
    "the flux is read opposite its gap. The text's f = 5 mm is a size in a lost drawing, and is not used."
)
RODS: dict[str, Size] = {"table 3.1": ROD, "ring's section": (3.0, WIDTH, THICKNESS)}


def ring(gap: float, ribbons: int = 1) -> dict[str, Shape]:
    inner, center = RADIUS - ribbons * THICKNESS, (0, 0, RADIUS + CLEARANCE)
    return {"core": Ring(radius=RADIUS, inner_radius=inner, width=WIDTH, gap=gap, center=center)}


@claim(
    "ring-gain",
    source="A 3.7, 3.41, fig. 3.24-3.25",
    statement="A gapped ring core collects 5-10 times a rod's flux; an added plate gives more.",
    claimed=between(5, 10),
    measures="peak flux in the ring over that in a lying rod",
    unit="times",
    assumptions=[
        SETTING,
        RING,
        "The added plate is a second ribbon that lines the ring.",
        Assumed("gap", GAP, others=(0.4,), meaning="between the ring's poles, in mm"),
        Assumed("rod", "table 3.1", ("ring's section",), "2 x 0.5 x 0.05 mm, or 3 x 2 x 0.1 mm"),
        Assumed("lift_off", 0.5, others=(0.25, 1.0), meaning="of the rod's axis, in mm"),
    ],
)
def ring_gain(gap: float, rod: str, lift_off: float) -> Finding:
    flux = true_flux(ring(gap))
    gains = flux / Uncertain.stack(true_flux(lying(ROD, height)) for height in LIFT_OFFS)
    curve = Curve("against the rod of table 3.1", LIFT_OFFS, gains, "joined")
    plated = true_flux(ring(GAP, ribbons=2)) / true_flux(ring(GAP))
    return Finding(
        flux / true_flux(lying(RODS[rod], lift_off)),
        Plot("lift-off of the rod, mm", "flux in the ring over that in the rod", [curve], band=(5, 10)),
        [Part("flux with the added plate over that without, at a gap of 1 mm", plated, at_least(1), "times")],
        range_held("lift-off of the rod", LIFT_OFFS, gains, between(5, 10), "mm"),
    )


def by_circuit(crack: Size, gaps: Sequence[float]) -> Uncertain:
    """The thesis's model: by reciprocity, the leakage's potential between the poles drives the circuit of eq. 3.41."""
    (nodes, weights), (across, shares) = gauss(4), gauss(2)
    ends, height = np.append(0, gaps) / 2, CLEARANCE + THICKNESS / 2
    x = ends[:-1, None] + np.outer(np.diff(ends), nodes)
    points = [(at, y * WIDTH / 2, height) for at in x.ravel().tolist() for y in across.tolist()]
    hx = solved(cracked(crack, {"hx": Leakage(points=points, component="x")}), "bie", tolerance=0.1)["hx"]
    integral = np.kron(np.tri(len(gaps)) * 2e-3 * np.diff(ends), np.outer(weights, shares).ravel())
    per_ampere = np.array([ring_flux_density(1.0, ALLOY, RADIUS * 1e-3, gap * 1e-3) for gap in gaps])
    return Uncertain(integral @ hx.value, integral @ hx.uncertainty) * per_ampere * MU0 * WIDTH * THICKNESS * 1e-6


@figure(
    "A3.24",
    "Flux in the ring core over a crack, against the gap between its poles.",
    [
        RING,
        "The cracks are 2 mm long and 0.5 mm deep, in a half-space of mu_r = 200 at 400 A/m.",
        "The leakage from the default integral equation drives the circuit, which omits fringing and the plate.",
    ],
)
def flux_against_gap() -> Plot:
    gaps, few, model, true = (0.4, 0.7, 1.0, 1.5, 2.0, 2.5, 3.0), (0.4, 1.0, 3.0), [], []
    for width in (0.2, 0.3, 2.0):
        label, crack = f"crack {width:g} mm wide", of_width(width)
        model.append(Curve(f"{label}, eq. 3.41", gaps, by_circuit(crack, gaps), group=label))
        fluxes = Uncertain.stack(true_flux(ring(gap), crack=crack) for gap in few)
        true.append(Curve(f"{label}, fem", few, fluxes, "points", label))
    return Plot("gap, mm", "flux, Wb", model + true, log_y=True)

"""Whether the cells that line a flaw are enough (A 2.3, fig. 2.4)."""

from functools import cache
from itertools import product

import numpy as np

from bie.cells.solution import lined
from compare.claims import (
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Uncertain,
    at_most,
    cached,
    claim,
    figure,
    range_held,
    solved,
)
from compare.claims.nonlinear.steel import STEEL, STEEL_IS_ASSUMED, along_x, in_uniform_field, unmagnetized_cells
from compare.figures.plot import Style
from problem.case import Case

Flaw = tuple[int, int, int]  # width along the field, depth and length, in mm
FLAWS = ((1, 2, 6), (2, 2, 6), (2, 3, 6))
FIELDS = (1e3, 1e4, 1e5)
PANELS = (((2, 2, 6), 1e3), ((2, 3, 6), 1e3), ((1, 2, 6), 1e3), ((2, 2, 6), 1e5), ((1, 2, 6), 1e5), ((2, 2, 6), 1e4))
SATURATING = (1e6, 1e7)  # beyond the thesis's fields
HEIGHT = 10.0
X = np.linspace(0, 20, 9)
WHOLE_REGION = 3  # layers of cells around the flaw
CLAIMED = at_most(0.06)
ASSUMPTIONS = (
    STEEL_IS_ASSUMED,
    "The flaw opens at the surface of a half-space; its sizes are width along the field, depth and length.",
    "Cells are 1 mm cubes. Around the 2 x 2 x 6 flaw one layer has 72 and three have 456; the thesis has 82 and 516.",
    "The steel beyond the cells has div M = 0, as the text says: it holds no charge, even where it meets them.",
)


def flawed_plate(flaw: Flaw, h: float) -> Case:
    width, depth, length = flaw
    slot = {"shape": "box", "body": "part", "size": [width, length, depth], "center": [0, 0, -depth / 2]}
    outputs = {component: along_x("leakage", component, X, [HEIGHT]) for component in "xz"}
    return in_uniform_field({"shape": "plate"}, STEEL, h, outputs, flaws={"slot": slot})


@cache
def by_elements(flaw: Flaw, h: float) -> Uncertain:
    """Leakage Hx at each of X, then Hz. The lining errs by so much that three meshes decide the claim."""
    values = solved(flawed_plate(flaw, h), tolerance=0.5)
    return Uncertain.stack(values.values())


@cache
@cached
def by_cells(flaw: Flaw, h: float, layers: int, sealed: bool) -> Uncertain:
    """The same from this many layers of cells. It is the model under test, so it has no error bar."""
    case = flawed_plate(flaw, h)
    state = lined(unmagnetized_cells(case, 1.0, layers), layers, sealed)
    leakage = state.field(np.column_stack([X, 0 * X, 0 * X + HEIGHT])) - case.applied_field
    return Uncertain.of(leakage.T[[0, 2]].ravel())


def misfit(model: Uncertain, reference: Uncertain) -> Uncertain:
    return abs(model - reference).max() / abs(reference).max()


def name_of(flaw: Flaw) -> str:
    return f"{' x '.join(map(str, flaw))} mm"


@claim(
    "surface-layer",
    source="A 2.3, fig. 2.4",
    statement="Keeping only the cells that line a flaw errs by at most 6 % in its leakage field at 10 mm height.",
    claimed=CLAIMED,
    measures="largest error in Hx or Hz over their peak, against finite elements, of three flaws in three fields",
    assumptions=[
        *ASSUMPTIONS,
        Assumed("layers", 1, others=(2,), meaning="cells across the lining"),
        Assumed("sealed", False, others=(True,), meaning="whether the steel beyond keeps its undisturbed M instead"),
    ],
)
def surface_layer(layers: int, sealed: bool) -> Finding:
    def error(flaw: Flaw, h: float, layers: int) -> Uncertain:
        return misfit(by_cells(flaw, h, layers, sealed), by_elements(flaw, h))

    def against_cells(flaw: Flaw, h: float, sealed: bool) -> Uncertain:
        return misfit(by_cells(flaw, h, layers, sealed), by_cells(flaw, h, WHOLE_REGION, sealed))

    trials = list(product(FLAWS, FIELDS))
    errors = Uncertain.stack([error(*trial, layers) for trial in trials])
    own = [against_cells(*trial, sealed) for trial in trials]
    strongest = [against_cells(flaw, FIELDS[-1], sealed=True) for flaw in FLAWS]
    whole = [error(*trial, WHOLE_REGION) for trial in trials]
    curves = [Curve(name_of(flaw), FIELDS, errors[3 * i : 3 * i + 3], "joined") for i, flaw in enumerate(FLAWS)]
    saturated = Uncertain.stack([error(FLAWS[1], h, layers) for h in SATURATING])
    curves.append(Curve(f"{name_of(FLAWS[1])}, saturated", SATURATING, saturated, "points"))
    worst_by_field = Uncertain.stack([*(errors[index::3].max() for index in range(len(FIELDS))), saturated])
    return Finding(
        errors.max(),
        Plot("applied field, A/m", "error of the lining", curves, log_x=True, percent=True, band=CLAIMED),
        parts=[
            Part("the lining against three layers of cells, as the thesis compares", Uncertain.stack(own).max()),
            Part("the same in 1e5 A/m alone, if the steel beyond keeps its M", Uncertain.stack(strongest).max()),
            Part("three layers of cells against finite elements", Uncertain.stack(whole).max()),
        ],
        holds_for=range_held("field", FIELDS + SATURATING, worst_by_field, CLAIMED, "A/m"),
    )


@figure("A2.4", "Leakage field 10 mm above a flaw, from the cells that line it and from the whole region.", ASSUMPTIONS)
def leakage_by_method() -> list[Plot]:
    plots = []
    for letter, (flaw, h) in zip("abcdef", PANELS, strict=True):
        results: dict[tuple[str, Style], Uncertain] = {
            ("lining", "line"): by_cells(flaw, h, 1, False),
            ("whole region", "dashed"): by_cells(flaw, h, WHOLE_REGION, False),
            ("finite elements", "points"): by_elements(flaw, h),
        }
        curves = [
            Curve(f"{component}, {label}", X, values[row * len(X) : (row + 1) * len(X)], style, component)
            for row, component in enumerate(("Hx", "Hz"))
            for (label, style), values in results.items()
        ]
        plots.append(Plot("x, mm", "leakage field, A/m", curves, f"{letter}) {name_of(flaw)}, {h:,.0f} A/m"))
    return plots

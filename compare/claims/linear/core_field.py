"""The field of a wound core by the thesis's four methods (A 3.4-3.5, table 3.1)."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from bie.formulas.cores import POLES, Core, central_magnetization, profile_field, two_pole_field
from bie.formulas.methods.wound import source_field
from bie.formulas.permeability import shape_permeability
from bie.formulas.tubes import tube_profile
from bie.solver import solver
from compare.claims import (
    STAND_IN,
    Assumed,
    Curve,
    Finding,
    Part,
    Plot,
    Range,
    Uncertain,
    at_least,
    at_most,
    between,
    claim,
    figure,
    range_held,
    relative_error,
    solved,
)
from compare.claims.linear.cases import lone
from problem.case import Case
from problem.outputs.base import Output
from problem.outputs.fields import H, SectionB
from problem.schema import MU0, Array
from problem.shapes import Box
from problem.sources import Coil

# Table 3.1: each scaled core's length, width and thickness, its winding's length, and the printed m.
SAMPLES = {(82.0, 4.5, 0.25): (52.0, 428), (108.0, 4.6, 0.22): (68.0, 546), (124.0, 4.4, 0.26): (74.0, 615)}
LENGTHS = [size[0] for size in SAMPLES]
AMPERE_TURNS = 40.0
MU = 20000.0
POINTS = {  # x and z, in half-lengths of the core
    "near": [(1.1, 0), (1.25, 0), (1, 0.12), (0.5, 0.25), (0, 0.25), (1.5, 0.5)],
    "far": [(2, 0), (3, 0), (2, 1), (1, 1), (0, 1), (0, 2)],
}
STATIONS = np.linspace(0, 0.9, 7)  # along the core, in half-lengths
SHARED = (
    STAND_IN,
    "The windings have 0.5 mm of clearance and are 0.5 mm thick.",
    Assumed("mu_r", MU, others=(5000.0, 1e5), meaning="the cores' permeability"),
    Assumed("points", "near", others=("far",), meaning="six points 0.05-0.35 core lengths from the core; far is 0.5-1"),
)
STRENGTH = Assumed(
    "strength",
    "3.2",
    others=("3.2, table's m", "3.16", "true"),
    meaning="the central M is from this equation, with m from eq. 3.30; true takes it from finite elements",
)
SIGNED = "mean relative error of |H| over three cores and six points; negative is low"
Size = tuple[float, float, float]


def places(size: Size, points: str) -> Array:
    return np.insert(np.array(POINTS[points]) * size[0] / 2, 1, 0.0, axis=1)


def wound_core(size: Size, mu_r: float, outputs: dict[str, Output]) -> Case:
    coil = Coil(
        axis="x",
        length=SAMPLES[size][0],
        window=(size[1] + 1, size[2] + 1),
        thickness=0.5,
        turns=400,
        current=AMPERE_TURNS / 400,
    )
    return lone(Box(size=size), mu_r, outputs, coil)


def field_case(size: Size, mu_r: float, points: str) -> Case:
    return wound_core(size, mu_r, {axis: H(points=places(size, points).tolist(), component=axis) for axis in "xz"})


def sections(size: Size, mu_r: float) -> Case:
    return wound_core(
        size, mu_r, {"b": SectionB(body="core", normal="x", points=np.outer(STATIONS, [size[0] / 2, 0, 0]).tolist())}
    )


@cache
def strength_by(method: str, size: Size, mu_r: float, points: str) -> Uncertain:
    """|H| at the points, by `fem` or a method of `bie`, refined to 0.3 %."""
    h = solved(field_case(size, mu_r, points), method, tolerance=0.003)
    return Uncertain(np.hypot(h["x"].value, h["z"].value), np.hypot(h["x"].uncertainty, h["z"].uncertainty))


@cache
def true_profile(size: Size, mu_r: float) -> Uncertain:
    """The mean M in the sections at `STATIONS`."""
    return solved(sections(size, mu_r), tolerance=0.005)["b"] * (1 - 1 / mu_r) / MU0


def middle_magnetization(size: Size, mu_r: float, strength: str) -> Uncertain:
    (winding, printed), length = SAMPLES[size], size[0]
    shape = printed if "table" in strength else shape_permeability(*size, winding)
    if strength == "true":
        return true_profile(size, mu_r)[0]
    if strength == "3.16":
        return Uncertain(AMPERE_TURNS * shape / (winding * 1e-3))
    return Uncertain(central_magnetization(AMPERE_TURNS, shape, length * 1e-3, winding * 1e-3))


def profile_strength(size: Size, mu_r: float, points: str, profile: Polynomial, middle: Uncertain) -> Uncertain:
    at = places(size, points)
    core = profile_field(at, Core(*size), profile)
    total = float(middle.value) * core + source_field(field_case(size, mu_r, points), at)
    return Uncertain(np.linalg.norm(total, axis=1), middle.uncertainty * np.linalg.norm(core, axis=1))


@cache
def on_panels(method: str, level: int, size: Size, mu_r: float, points: str) -> tuple[Array, int]:
    """|H| by a printed scheme on one mesh, and the panels on an eighth of the core."""
    case = field_case(size, mu_r, points)
    solution = solver(method).solve(case, level)
    return np.hypot(*(solution.evaluate(output).values for output in case.outputs.values())), solution.unknowns


def errors_of(model: Callable[[Size], Uncertain | Array], mu_r: float, points: str) -> list[Uncertain]:
    return [relative_error(model(size), strength_by("fem", size, mu_r, points)) for size in SAMPLES]


def mean_size(errors: list[Uncertain]) -> Uncertain:
    return abs(Uncertain.stack(errors)).mean()


def error_plot(errors: list[Uncertain], points: str, band: Range) -> Plot:
    names = [f"{x:g}, {z:g}" for x, z in POINTS[points]]
    curves = [
        Curve(f"{length:g} mm core", names, error, "joined") for length, error in zip(LENGTHS, errors, strict=True)
    ]
    return Plot("point: x, z in half-lengths of the core", "error of |H|", curves, percent=True, band=band)


def signed_finding(model: Callable[[Size], Uncertain], mu_r: float, points: str, claimed: Range) -> Finding:
    errors = errors_of(model, mu_r, points)
    parts = [
        Part("mean size of the error", mean_size(errors)),
        Part("largest error", abs(Uncertain.stack(errors)).max()),
    ]
    held = range_held("core length", LENGTHS, Uncertain.stack(error.mean() for error in errors), claimed, "mm")
    return Finding(Uncertain.stack(errors).mean(), error_plot(errors, points, claimed), parts, held)


@claim(
    "core-field-bie",
    source="A 3.4-3.5, table 3.1",
    statement="The second-kind equation gives a wound core's field to 2.4 % on average; the error grows with length.",
    claimed=at_most(0.024),
    measures="mean size of the relative error of |H| over three cores and six points, by the printed scheme 2.15",
    assumptions=[*SHARED, Assumed("level", 2, others=(0, 3), meaning="the mesh, which is graded to the edges")],
)
def core_field_bie(mu_r: float, points: str, level: int) -> Finding:
    def by(method: str) -> list[Uncertain]:
        return errors_of(lambda size: on_panels(method, level, size, mu_r, points)[0], mu_r, points)

    errors, panels = by("regularized"), on_panels("regularized", level, next(iter(SAMPLES)), mu_r, points)[1]
    return Finding(
        mean_size(errors),
        error_plot(errors, points, between(-0.024, 0.024)),
        parts=[
            Part(
                "growth from the shortest core to the longest",
                mean_size(errors[2:]) - mean_size(errors[:1]),
                at_least(0),
            ),
            Part("the first-kind equation 3.24 on the same panels", mean_size(by("first-kind"))),
            Part("the default Galerkin method on the same panels", mean_size(by("galerkin"))),
        ],
        notes=[
            f"The first core has {8 * panels:,} panels. Collocation needs panels smaller than the core's thickness.",
            "The regulariser of eq. 2.12 changes nothing here: by symmetry the core's net charge is zero already.",
        ],
    )


@claim(
    "core-field-dipole",
    source="A 3.1-3.2, 3.5",
    statement="Two point poles give a wound core's field 5.2 % low.",
    claimed=between(-0.052, 0),
    measures=SIGNED,
    assumptions=[*SHARED, STRENGTH, Assumed("poles", POLES, (0.7, 0.8, 1.0), "their distance in core lengths")],
)
def core_field_dipole(mu_r: float, points: str, strength: str, poles: float) -> Finding:
    def model(size: Size) -> Uncertain:
        field = two_pole_field(places(size, points), Core(*size), 1.0, poles)[1]
        return middle_magnetization(size, mu_r, strength) * np.linalg.norm(field, axis=1)

    return signed_finding(model, mu_r, points, between(-0.052, 0))


@claim(
    "core-field-uniform",
    source="A 3.5",
    statement="A uniformly magnetised core gives the field 6.1 % high.",
    claimed=between(0, 0.061),
    measures=SIGNED,
    assumptions=[*SHARED, STRENGTH],
)
def core_field_uniform(mu_r: float, points: str, strength: str) -> Finding:
    def model(size: Size) -> Uncertain:
        return profile_strength(size, mu_r, points, Polynomial([1.0]), middle_magnetization(size, mu_r, strength))

    return signed_finding(model, mu_r, points, between(0, 0.061))


@claim(
    "core-field-polynomial",
    source="A 3.20-3.22, 3.5",
    statement="A polynomial profile of magnetisation gives the field within 3.6 %.",
    claimed=at_most(0.036),
    measures="largest relative error of |H| over three cores and six points",
    assumptions=[
        *SHARED,
        'We read "the method of [23]" as the quartic profile of eq. 3.20.',
        Assumed(
            "profile",
            "3.21",
            others=("Burtsev", "true"),
            meaning="its coefficients are fitted to the solution of this equation; Burtsev's are those of M 6-7, "
            "with the M of eq. 3.2; true is fitted to finite elements",
        ),
    ],
)
def core_field_polynomial(mu_r: float, points: str, profile: str) -> Finding:
    def model(size: Size) -> Uncertain:
        if profile == "3.21":
            return strength_by("bie:polynomial-core", size, mu_r, points)
        if profile == "Burtsev":
            return profile_strength(size, mu_r, points, burtsev(size), middle_magnetization(size, mu_r, "3.2"))
        true = true_profile(size, mu_r)
        shape = Polynomial(np.polynomial.polynomial.polyfit(STATIONS, true.value / true.value[0], [0, 2, 4]))
        return profile_strength(size, mu_r, points, shape, true[0])

    errors = errors_of(model, mu_r, points)
    held = range_held("core length", LENGTHS, Uncertain.stack(abs(e).max() for e in errors), at_most(0.036), "mm")
    plot = error_plot(errors, points, between(-0.036, 0.036))
    return Finding(abs(Uncertain.stack(errors)).max(), plot, [Part("mean error", Uncertain.stack(errors).mean())], held)


def burtsev(size: Size) -> Polynomial:
    """His profile for a round rod of the same section."""
    return tube_profile(size[0], np.sqrt(Core(*size).area / np.pi))


@figure(
    "A3.7",
    "The sheet current that stands for a core's magnetisation, along the core.",
    [f"The first core of table 3.1 with its winding; mu_r = {MU:g} is assumed."],
)
def sheet_current() -> Plot:
    size, along = next(iter(SAMPLES)), np.linspace(0, 1, 51)
    case = sections(size, MU)
    dense = SectionB(body="core", normal="x", points=np.outer(along, [size[0] / 2, 0, 0]).tolist())
    curves = [Curve("Burtsev's polynomial", along, burtsev(size)(along), "dashed")]
    for label, method in (("eq. 3.21", "rod"), ("eq. 3.20 fitted to it", "polynomial-core")):
        b = solver(method).solve(case, 5).evaluate(dense).values
        curves.append(Curve(label, along, b / b[0]))
    true = true_profile(size, MU)
    curves.append(Curve("finite elements", STATIONS, true / true[0], "points"))
    return Plot("distance from the middle, in half-lengths", "M / M0", curves)


@figure(
    "core-field",
    "A wound core's field along a line 10 mm above it: the thesis's models and the truth.",
    [f"The first core of table 3.1; mu_r = {MU:g} is assumed."],
)
def field_along_the_core() -> Plot:
    size = next(iter(SAMPLES))

    def line(x: Array) -> Case:
        return wound_core(size, MU, {"h": H(points=[(at, 0, 10) for at in x.tolist()], component="z")})

    x, few = np.linspace(0, 70, 71), np.linspace(0, 70, 8)
    methods = {"two poles": "two-pole", "uniform core": "uniform-core", "polynomial": "polynomial-core"}
    methods |= {"second kind, as printed": "regularized", "bie (Galerkin)": "galerkin"}
    case = line(x)
    curves = [
        Curve(label, x, solver(name).solve(case, 2).evaluate(case.outputs["h"]).values)
        for label, name in methods.items()
    ]
    curves.append(Curve("fem", few, solved(line(few), tolerance=0.005)["h"], "points"))
    return Plot("x, mm (the core ends at 41)", "Hz, A/m", curves)

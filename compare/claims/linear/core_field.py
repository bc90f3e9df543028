"""The field of a wound core by the thesis's four methods (A 3.4-3.5, table 3.1)."""

from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import product

import numpy as np
from numpy.polynomial import Polynomial

from bie.formulas.cores import POLES, Core, central_magnetization, fitted_profile, profile_field, two_pole_field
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
    cached,
    claim,
    figure,
    range_held,
    relative_error,
    solved,
)
from compare.claims.linear.cases import Size
from compare.claims.linear.wound import (
    AMPERE_TURNS,
    FIRST,
    MU,
    POINTS,
    SAMPLES,
    STATIONS,
    field_case,
    on_one_mesh,
    panel_count,
    places,
    profile_case,
    true_profile,
    true_strength,
    wound_core,
)
from compare.claims.record import FRACTION
from compare.claims.wording import measured_text
from problem.case import Case
from problem.outputs.fields import H
from problem.schema import Array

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
Model = Callable[[Size, float, str], Uncertain]  # |H| from the core, its mu_r and the points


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


def errors_of(model: Model, mu_r: float, points: str) -> list[Uncertain]:
    return [relative_error(model(size, mu_r, points), true_strength(size, mu_r, points)) for size in SAMPLES]


def by_method(method: str, level: int = 0) -> Model:
    return lambda *setting: on_one_mesh(method, level, *setting)


def mean_size(errors: list[Uncertain]) -> Uncertain:
    return abs(Uncertain.stack(errors)).mean()


def error_plot(errors: list[Uncertain], points: str, band: Range) -> Plot:
    names = [f"{x:g}, {z:g}" for x, z in POINTS[points]]
    curves = [Curve(f"{size[0]:g} mm core", names, e, "joined") for size, e in zip(SAMPLES, errors, strict=True)]
    return Plot("point: x, z in half-lengths of the core", "error of |H|", curves, percent=True, band=band)


def readings_held(name: str, choices: Iterable[str], measure: Callable[[str, str], Uncertain], claimed: Range) -> str:
    """The readings of the text under which the claim is true, or else the one that comes nearest."""
    found = {f"{name} = {one} at the {points} points": measure(one, points) for one, points in product(choices, POINTS)}
    nearest = min(found, key=lambda key: max(claimed.low - found[key].value, found[key].value - claimed.high))
    held = " and ".join(key for key, measured in found.items() if claimed.judge(measured) == "holds")
    return held or f"no reading beyond doubt (nearest: {nearest}, {measured_text(found[nearest], FRACTION)})"


def signed_finding(model: Callable[..., Uncertain], mu_r: float, points: str, strength: str, claimed: Range) -> Finding:
    def mean_error(strength: str, points: str) -> Uncertain:
        return Uncertain.stack(errors_of(partial(model, strength), mu_r, points)).mean()

    errors = errors_of(partial(model, strength), mu_r, points)
    return Finding(
        mean_error(strength, points),
        error_plot(errors, points, claimed),
        [Part("mean size of the error", mean_size(errors)), Part("largest error", abs(Uncertain.stack(errors)).max())],
        readings_held("strength", (STRENGTH.value, *STRENGTH.others), mean_error, claimed) if mu_r == MU else "",
    )


@claim(
    "core-field-bie",
    source="A 3.4-3.5, table 3.1",
    statement="The second-kind equation gives a wound core's field to 2.4 % on average; the error grows with length.",
    claimed=at_most(0.024),
    measures="mean size of the relative error of |H| over three cores and six points, by the printed scheme 2.15",
    assumptions=[*SHARED, Assumed("level", 2, others=(0, 3), meaning="the mesh, which is graded to the edges")],
)
def core_field_bie(mu_r: float, points: str, level: int) -> Finding:
    errors, first_kind, galerkin = (
        errors_of(by_method(method, level), mu_r, points) for method in ("regularized", "first-kind", "galerkin")
    )
    mus = [2.0, 5.0, 20.0, 100.0, 1000.0, MU]
    pairs = ([by_method(method, 2)(FIRST, mu, "near") for method in ("regularized", "galerkin")] for mu in mus)
    by_mu = Uncertain.stack(abs(relative_error(*pair)).mean() for pair in pairs)
    curve = Curve("82 mm core, against the Galerkin method", mus, by_mu, "joined")
    panels = panel_count(field_case(FIRST, mu_r, points), level)
    return Finding(
        mean_size(errors),
        [
            error_plot(errors, points, between(-0.024, 0.024)),
            Plot("mu_r", "mean error of |H|", [curve], log_x=True, percent=True, band=(0, 0.024)),
        ],
        [
            Part(
                "growth from the shortest core to the longest",
                mean_size(errors[2:]) - mean_size(errors[:1]),
                at_least(0),
            ),
            Part("the first-kind equation 3.24 on the same panels", mean_size(first_kind)),
            Part("the default Galerkin method on the same panels", mean_size(galerkin)),
        ],
        range_held("mu_r", mus, by_mu, at_most(0.024)),
        [
            f"The first core has {panels:,} panels. Collocation needs panels smaller than the core's thickness.",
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
    def model(strength: str, size: Size, mu_r: float, points: str) -> Uncertain:
        field = two_pole_field(places(size, points), Core(*size), 1.0, poles)[1]
        return middle_magnetization(size, mu_r, strength) * np.linalg.norm(field, axis=1)

    return signed_finding(model, mu_r, points, strength, between(-0.052, 0))


@claim(
    "core-field-uniform",
    source="A 3.5",
    statement="A uniformly magnetised core gives the field 6.1 % high.",
    claimed=between(0, 0.061),
    measures=SIGNED,
    assumptions=[*SHARED, STRENGTH],
)
def core_field_uniform(mu_r: float, points: str, strength: str) -> Finding:
    def model(strength: str, size: Size, mu_r: float, points: str) -> Uncertain:
        return profile_strength(size, mu_r, points, Polynomial([1.0]), middle_magnetization(size, mu_r, strength))

    return signed_finding(model, mu_r, points, strength, between(0, 0.061))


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
    def largest_error(profile: str, points: str) -> Uncertain:
        return abs(Uncertain.stack(errors_of(partial(by_polynomial, profile), mu_r, points))).max()

    errors = errors_of(partial(by_polynomial, profile), mu_r, points)
    return Finding(
        largest_error(profile, points),
        error_plot(errors, points, between(-0.036, 0.036)),
        [Part("mean error", Uncertain.stack(errors).mean())],
        readings_held("profile", ("3.21", "Burtsev", "true"), largest_error, at_most(0.036)) if mu_r == MU else "",
    )


@cache
@cached
def by_polynomial(profile: str, size: Size, mu_r: float, points: str) -> Uncertain:
    if profile == "3.21":
        return by_method("polynomial-core")(size, mu_r, points)
    if profile == "Burtsev":
        return profile_strength(size, mu_r, points, burtsev(size), middle_magnetization(size, mu_r, "3.2"))
    true = true_profile(size, mu_r)
    shape = fitted_profile(Core(*size), STATIONS * size[0] / 2, true.value / true.value[0])
    return profile_strength(size, mu_r, points, shape, true[0])


def burtsev(size: Size) -> Polynomial:
    """His profile for a round rod of the same section."""
    return tube_profile(size[0], np.sqrt(Core(*size).area / np.pi))


@figure(
    "A3.7",
    "The sheet current that stands for a core's magnetisation, along the core.",
    [f"The first core of table 3.1 with its winding; mu_r = {MU:g} is assumed."],
)
def sheet_current() -> Plot:
    along = np.linspace(0, 1, 51)
    case = profile_case(FIRST, MU, along)
    curves = [Curve("Burtsev's polynomial", along, burtsev(FIRST)(along), "dashed")]
    for label, method in (("eq. 3.21", "rod"), ("eq. 3.20 fitted to it", "polynomial-core")):
        b = solver(method).solve(case, 5).evaluate(case.outputs["b"]).values
        curves.append(Curve(label, along, b / b[0]))
    true = true_profile(FIRST, MU)
    curves.append(Curve("finite elements", STATIONS, true / true[0], "points"))
    return Plot("distance from the middle, in half-lengths", "M / M0", curves)


@figure(
    "core-field",
    "The field 10 mm above a wound core: both solvers, and the thesis's four models.",
    [f"The first core of table 3.1, 82 x 4.5 x 0.25 mm with 40 ampere-turns; mu_r = {MU:g} is assumed."],
)
def field_along_the_core() -> Plot:
    def line(x: Array) -> Case:
        return wound_core(FIRST, MU, {"h": H(points=[(at, 0, 10) for at in x.tolist()], component="z")})

    def along(method: str) -> Array:
        return solver(method).solve(line(x), 2).evaluate(line(x).outputs["h"]).values

    x, few = np.linspace(0, 70, 71), np.linspace(0, 70, 8)
    models = {
        "two poles": "two-pole",
        "uniform core": "uniform-core",
        "polynomial": "polynomial-core",
        "second kind, as printed": "regularized",
    }
    curves = [
        Curve("bie (Galerkin)", x, along("galerkin"), group="solvers"),
        Curve("fem", few, solved(line(few), tolerance=0.01)["h"], "points", "solvers"),
        *(Curve(label, x, along(method), "dashed") for label, method in models.items()),
    ]
    return Plot("x, mm (the core ends at 41)", "Hz, A/m", curves)

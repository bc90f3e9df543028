"""A filament over a conducting half-space: the slit-sensor paper's image rule and its figures (G 10-26)."""

from functools import cache

import numpy as np

from compare.claims import (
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
from problem.case import Case
from problem.schema import MU0

CONDUCTIVITY = 1e7  # any value does: only m = k x0 and mu_r matter
STEEL = 100.0
JUST_ABOVE = 2e-6  # mm
M_TRIED = np.array([1, 2, 3, 4, 5, 7, 10, 20, 50, 100, 200, 300, 500, 1000])
M_DRAWN = (1, 2, 5, 10)
N_DRAWN = np.linspace(0, 6, 49)
WITHIN = at_most(0.2)


def filament_case(m: float, mu_r: float, height: float, points: list[tuple[float, float]]) -> Case:
    """One ampere at `height`, and H at the points (x, z), in units of x0 = 1 mm."""
    places = [(x, 0.0, z) for x, z in points]
    return Case(
        length_unit="mm",
        frequency=float((1e3 * m) ** 2 / (2 * np.pi * MU0 * mu_r * CONDUCTIVITY)),
        tolerance=1e-3,
        materials={"metal": {"mu_r": mu_r, "conductivity": CONDUCTIVITY}},
        bodies={"plate": {"shape": "plate", "material": "metal"}},
        sources={"filament": {"kind": "wire", "center": (0, 0, height), "current": 1}},
        outputs={axis: {"quantity": "h", "component": axis, "points": places} for axis in "xz"},
    )


def image_error(m: float, mu_r: float, solver: str = "bie") -> Uncertain:
    case = filament_case(m, mu_r, 1.0, [(0.0, JUST_ABOVE)])
    return abs(relative_error(abs(solved(case, "bie", method="image")["x"]), abs(solved(case, solver)["x"])))[0]


@claim(
    "gap-image",
    source="G 16-17",
    statement="For m = k x0 above 10, the filament's image in a perfect conductor gives the field within 20 %.",
    claimed=WITHIN,
    measures="relative error of the tangential field's modulus on the surface under the filament, at m = 10, mu_r = 1",
    assumptions=[
        "k is sqrt(omega mu sigma), as in the paper. The reference is the exact Fourier integral.",
        f"Steel is taken as mu_r = {STEEL:g}; it is reported, and does not decide the verdict.",
    ],
)
def gap_image() -> Finding:
    errors = {mu_r: Uncertain.stack(image_error(m, mu_r) for m in M_TRIED) for mu_r in (1.0, STEEL)}
    curves = [Curve(f"mu_r = {mu_r:g}", M_TRIED, error, group=str(mu_r)) for mu_r, error in errors.items()]
    by_elements = {mu_r: Uncertain.stack(image_error(m, mu_r, "fem") for m in (2, 10)) for mu_r in errors}
    curves += [
        Curve(f"finite elements, mu_r = {mu_r:g}", (2, 10), each, "points", str(mu_r))
        for mu_r, each in by_elements.items()
    ]
    held = (f"at mu_r = {mu_r:g}, {range_held('m', M_TRIED, error, WITHIN)}" for mu_r, error in errors.items())
    return Finding(
        image_error(10, 1.0),
        Plot("m = k x0", "error of the image rule", curves, log_x=True, log_y=True, percent=True, band=(0, 0.2)),
        parts=[
            Part("the same by finite elements", by_elements[1.0][1]),
            Part("the same over steel", image_error(10, STEEL)),
        ],
        holds_for="; ".join(held),
    )


@cache
def paper_integrals(m: float, solver: str, every: int) -> dict[str, Uncertain]:
    """x0 times a and b of eqs. 21-22, with the sine and with the cosine, from what a solver adds to the image rule.

    That is I / pi times the integral 18 or 19, which is a + j (c - b). It depends only on the sum of the heights of
    filament and point, 2 x0, so the two need not be level.
    """
    n = N_DRAWN[::every]
    case = filament_case(m, 1.0, 1.5, [(x, 0.5) for x in n.tolist()])
    true, image = solved(case, solver), solved(case, "bie", method="image")
    c = 2 / (m**2 * (2 - 1j * n) ** 3)
    sine, cosine = (sign * np.pi * 1e-3 * (true[axis] - image[axis]) for axis, sign in (("z", -1), ("x", 1)))
    return {"a sin": sine.real, "b sin": c.imag - sine.imag, "a cos": cosine.real, "b cos": c.real - cosine.imag}


def integral_plot(which: str) -> Plot:
    curves = []
    for m in M_DRAWN:
        curves.append(Curve(f"m = {m}", N_DRAWN, paper_integrals(m, "bie", 1)[which], group=str(m)))
        by_elements = paper_integrals(m, "fem", 8)[which]
        curves.append(Curve(f"finite elements, m = {m}", N_DRAWN[::8], by_elements, "points", str(m)))
    return Plot("n = y / x0", f"x0 {which[0]}, with {which[2:]}(n xi)", curves)


READING = ("The text does not say which integral, or which m, each of figures 2-5 shows; this order is our reading.",)
FIGURES = "The integral {} of the filament's {} field over a non-magnetic half-space."
figure_2 = figure("G2", FIGURES.format("a", "normal"), READING)(lambda: integral_plot("a sin"))
figure_3 = figure("G3", FIGURES.format("b", "normal"), READING)(lambda: integral_plot("b sin"))
figure_4 = figure("G4", FIGURES.format("a", "tangential"), READING)(lambda: integral_plot("a cos"))
figure_5 = figure("G5", FIGURES.format("b", "tangential"), READING)(lambda: integral_plot("b cos"))

"""The demagnetising factor of tubes in an axial field (Matyuk, Strelyukhin and Osipov)."""

import math
from functools import cache
from itertools import product

import numpy as np

from bie.formulas.tubes import tube_demagnetizing_factor
from compare.claims import (
    STAND_IN,
    Assumed,
    Curve,
    Evidence,
    Explanation,
    Finding,
    Part,
    Place,
    Plot,
    Uncertain,
    claim,
    extent_text,
    figure,
    figure_text,
    relative_error,
    solved,
)
from compare.claims.linear.cases import APPLIED, illustrated, lone, rod, true_shape_permeability
from problem.outputs.fields import H

RADIUS, MU = 5.0, 480.0
LENGTHS = [10.0, 20.0, 30.0, 50.0, 70.0, 100.0, 150.0]
SLENDERNESS = [length / (2 * RADIUS) for length in LENGTHS]
BORES = (1.0, 3.0, 4.0, 4.5)
FIGURE_BORES = (3.0, 4.5)
EXCEPTED = set(product((100.0, 150.0), (4.0, 4.5)))  # the long, thin tubes
MUS = [30.0, 60.0, 150.0, 480.0, 2000.0]
TOLERANCE = 5e-4  # N is a difference, so it is less sure than the flux that it comes from
SOLVERS = ("fem", "bie")  # on an axis, finite elements are the quicker
FROM_FLUX = "N is read from the flux through the middle section, as an experiment would."
SYMBOLS = r"$\lambda$ is the length over the outer diameter of 10 mm, and $\rho$ the inner radius over the outer."
READING = Assumed(
    "reading",
    "flux",
    ("mid-wall",),
    "How the true N is read",
    "The experiment is not described; the formulas are for the middle of the wall.",
    words={"flux": "from the middle section's flux", "mid-wall": "from the field halfway through the wall"},
)


@cache
def true_factor(length: float, bore: float, mu_r: float, reading: str = "flux", solver: str = "fem") -> Uncertain:
    tube = rod(length, RADIUS, bore)
    if reading == "flux":
        return 1 / true_shape_permeability(tube, mu_r, solver, TOLERANCE)
    inside = H(points=((0, 0, (RADIUS + bore) / 2),), component="x")
    return (APPLIED / solved(lone(tube, mu_r, {"h": inside}), solver, tolerance=TOLERANCE)["h"][0] - 1) / (mu_r - 1)


@figure("M1", "Demagnetising factor of tubes against their length.", [SYMBOLS, FROM_FLUX])
def factor_against_length() -> Plot:
    curves, lengths = [], np.linspace(10, 150, 57)
    for bore in BORES:
        label, true = rf"$\rho$ = {bore / RADIUS:g}", Uncertain.stack(true_factor(each, bore, MU) for each in LENGTHS)
        factors = [tube_demagnetizing_factor(length, RADIUS, bore) for length in lengths]
        curves += [Curve(label, lengths / (2 * RADIUS), factors), Curve("", SLENDERNESS, true, "points", label)]
    caption = r"Lines: eq. 8. Points: finite elements at $\mu$ = 480."
    return Plot(r"relative length $\lambda$", "demagnetising factor $N$", curves, log_y=True, caption=caption)


@figure(
    "M2",
    "Demagnetising factor of tubes against their permeability. Lines: eq. 16. Points: finite elements.",
    [SYMBOLS, FROM_FLUX],
)
def factor_against_permeability() -> list[Plot]:
    plots, mus = [], np.geomspace(MUS[0], MUS[-1], 25)
    for bore in FIGURE_BORES:
        curves = []
        for length, slenderness in zip(LENGTHS, SLENDERNESS, strict=True):
            label, true = rf"$\lambda$ = {slenderness:g}", Uncertain.stack(true_factor(length, bore, mu) for mu in MUS)
            factors = [tube_demagnetizing_factor(length, RADIUS, bore, mu) for mu in mus]
            curves += [Curve(label, mus, factors), Curve("", MUS, true, "points", label)]
        title = rf"$\rho$ = {bore / RADIUS:g}"
        plots.append(Plot(r"permeability $\mu$", "demagnetising factor $N$", curves, title, log_x=True, log_y=True))
    return plots


def explain_factor(evidence: Evidence) -> Explanation:
    mean = Uncertain.stack(trial.finding.parts[0].measured for trial in evidence.samples if trial.finding)
    return illustrated(
        f"Either formula errs by {extent_text(mean)} on average over these tubes, and by "
        f"{extent_text(evidence.figures)} at worst, depending on how the factor is read.",
        factor_against_length,
    )


@claim(
    "tube-demag",
    source="M 8, 16, fig. 1-2",
    place=Place("M", "Eqs. 8 and 16, fig. 1", 60),
    title="The demagnetising factor of a tube",
    statement="The central demagnetising factor N by eq. 8 agrees “well” with experiment, but for a small difference "
    "on long, thin tubes. Eq. 16, which allows for the permeability, agrees “satisfactorily”, and also worst on those.",
    claimed=None,
    measures="the largest relative error of N over the paper's tubes, leaving out the long, thin ones that it excepts",
    assumptions=[
        STAND_IN,
        "The tubes have an outer radius of 5 mm, inner radii of 1, 3, 4 and 4.5 mm, lengths of 10 to 150 mm, and μ = "
        "480. The end faces of eq. 8 start at the inner radius, as in eq. 16.",
        Assumed("equation", 8, (16,), "Formula", "The paper compares both.", words={8: "eq. 8", 16: "eq. 16"}),
        READING,
    ],
    solvers=SOLVERS,
    explain=explain_factor,
)
def tube_demag(equation: int, reading: str, solver: str) -> Finding:
    errors = {
        (length, bore): abs(
            relative_error(
                tube_demagnetizing_factor(length, RADIUS, bore, MU if equation == 16 else math.inf),
                true_factor(length, bore, MU, reading, solver),
            )
        )
        for length, bore in product(LENGTHS, BORES)
    }
    kept = Uncertain.stack(error for tube, error in errors.items() if tube not in EXCEPTED)
    excepted = Uncertain.stack(errors[tube] for tube in sorted(EXCEPTED))
    return Finding(
        kept.max(),
        parts=[
            Part("mean size of the error over the same tubes", kept.mean()),
            Part("largest error on the long, thin tubes", excepted.max()),
        ],
    )


def change_with_mu(lengths: list[float], solver: str) -> Uncertain:
    return abs(
        Uncertain.stack(
            relative_error(*(true_factor(length, bore, mu, "flux", solver) for mu in (MU, 150.0)))
            for length, bore in product(lengths, FIGURE_BORES)
        )
    ).max()


def explain_plateau(evidence: Evidence) -> Explanation:
    short = figure_text(change_with_mu(LENGTHS[:3], "fem"))
    return illustrated(
        f"From μ = 150 to 480, the factor changes by at most {short} for tubes up to 3 diameters long, but by "
        f"{figure_text(evidence.stated.figure)} for the longest and thinnest.",
        factor_against_permeability,
    )


@claim(
    "tube-mu-plateau",
    source="M fig. 2",
    place=Place("M", "Fig. 2", 128),
    title="The demagnetising factor above μ = 150",
    statement="Above μ = 150, no “substantial” effect of the permeability on a tube's demagnetising factor is seen.",
    claimed=None,
    measures="the largest relative change of N from μ = 150 to 480, the steel's highest, over the tubes of fig. 2",
    assumptions=[
        FROM_FLUX,
        "The permeability is the same throughout the tube; in the experiment it was set by the strength of the field.",
    ],
    solvers=SOLVERS,
    explain=explain_plateau,
)
def tube_mu_plateau(solver: str) -> Uncertain:
    return change_with_mu(LENGTHS, solver)

"""Rosenblatt's formula for a core that is driven to saturation (A 1.1-1.2)."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from bie.formulas.permeability import core_permeability, shape_permeability
from compare.budget import Budget
from compare.claims import (
    Assumed,
    Curve,
    Evidence,
    Explanation,
    Place,
    Plot,
    Uncertain,
    at_least,
    claim,
    extent_text,
    relative_error,
    solved,
)
from compare.claims.nonlinear.steel import MEAN_M, in_uniform_field
from fluxnumerics.errors import SolveError
from problem.materials import Permalloy
from problem.schema import MU0

Size = tuple[float, float, float]  # mm
DRIVES = np.array([0.25, 0.6, 0.8, 1.0, 1.25, 1.6, 2.0, 2.5, 4.0, 10.0])  # in units of Ms / m
THREE_MESHES = Budget(unknowns=25_000)  # a fourth takes minutes in a saturated ribbon
SIZE = Assumed(
    "size",
    (5.0, 1.0, 0.025),
    ((2.0, 0.5, 0.05),),
    meaning="Core",
    why="The sentence names no core. These are the thesis's own, from its sections 3.7 and 3.4.",
    words={(5.0, 1.0, 0.025): "5 × 1 × 0.025 mm", (2.0, 0.5, 0.05): "2 × 0.5 × 0.05 mm"},
)
READING = Assumed(
    "reading",
    "initial",
    ("applied", "inner"),
    meaning="The permeability put into eq. 1.2",
    why="The text does not say at which field it is taken.",
    words={"initial": "the initial one", "applied": "at the applied field", "inner": "at the field in the core"},
)
SATURATED = Assumed(
    "saturated",
    0.9,
    (0.8,),
    meaning="Share of the saturation magnetisation at which the sweep ends",
    why="A smooth curve has no sharp saturation field.",
)


def by_formula(size: Size, h: float, reading: str) -> float:
    """The core's permeability by eqs. 1.1 and 1.2."""
    material, shape = Permalloy(), shape_permeability(*size)

    def magnetization(field: float) -> float:
        return float(material.curve(np.array([field]))[0][0])

    inner = brentq(lambda field: field + magnetization(field) / shape - h, 0, h)
    field = {"initial": 1e-9, "applied": h, "inner": inner}[reading]
    return core_permeability(1 + magnetization(field) / field, shape)


@cache
def core_in(size: Size, h: float) -> dict[str, Uncertain]:
    """B in the middle section, and the mean M."""
    outputs = {"b": {"quantity": "section_b", "body": "part", "normal": "x", "points": [[0, 0, 0]]}, "m": MEAN_M}
    case = in_uniform_field({"shape": "box", "size": size}, "permalloy", h, outputs)
    return solved(case, tolerance=0.2, budget=THREE_MESHES)


def errors(size: Size, reading: str, saturated: float) -> tuple[list[float], Uncertain]:
    """Rising fields, up to the first that saturates the core, and the formulas' error in each."""
    fields, found = [], []
    for h in (DRIVES * Permalloy().ms / shape_permeability(*size)).tolist():
        values = core_in(size, h)
        fields.append(h)
        found.append(relative_error(by_formula(size, h, reading), values["b"][0] / (MU0 * h)))
        if values["m"].value[0] >= saturated * Permalloy().ms:
            return fields, Uncertain.stack(found)
    raise SolveError("the core did not saturate")


def explain(evidence: Evidence) -> Explanation:
    def extent(reading: str) -> str:
        return extent_text(evidence.where(reading=reading).figures)

    plots = [
        Plot(
            "applied field, A/m",
            "error of eqs. 1.1 and 1.2",
            [Curve(words, *errors(size, key, SATURATED.value), "joined") for key, words in READING.words.items()],
            SIZE.words[size],
            percent=True,
            band=(-0.5, 0.5),
            band_label="error under 50 %",
        )
        for size in SIZE.choices
    ]
    return Explanation(
        f"With the material's initial permeability the formulas err by {extent('initial')} on the way to "
        f"saturation, and with that at the applied field by {extent('applied')}. With the permeability at the field "
        f"inside the core they err by only {extent('inner')}.",
        plots,
        "The formulas against finite elements, up to saturation. The legend says which permeability eq. 1.2 is given.",
    )


@claim(
    "rosenblatt-saturation",
    title="Rosenblatt's formula in a saturating core",
    source="A 1.1-1.2",
    place=Place("A", "Section 1.2", 331),
    statement="Equations 1.1 and 1.2 together err by more than 50 % when the drive field ranges up to saturation.",
    claimed=at_least(0.5),
    printed="section 1.2, after eq. 1.2",
    measures="the largest error in the permeability of the core's middle section, in fields up to saturation",
    assumptions=["The core is of permalloy, in a uniform field.", SIZE, READING, SATURATED],
    explain=explain,
)
def rosenblatt_saturation(size: Size, reading: str, saturated: float) -> Uncertain:
    return abs(errors(size, reading, saturated)[1]).max()

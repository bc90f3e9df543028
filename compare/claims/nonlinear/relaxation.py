"""The factors with which the cells' relaxation converges (A 1.17, 2.19; B 13)."""

from collections.abc import Sequence

import numpy as np

from bie.cells.equations import newton
from bie.cells.relaxation import relax
from compare.claims import Assumed, Curve, Finding, Part, Plot, Uncertain, at_least, cached, claim, range_held
from compare.claims.nonlinear.steel import STEEL, STEEL_IS_ASSUMED, in_uniform_field, unmagnetized_cells

FIELDS = (1e3, 1e4, 1e5, 3e5)
THESIS_FACTORS = (0.1, 0.3, 1.0, 2.0, 3.0)
PAPER_FACTORS = (1.1, 1.5, 2.0)
MOST_SWEEPS = 100_000
ACCURATE = 0.02  # of the largest M
ALWAYS = at_least(1.0)


@cached
def converges(model: str, thickness: float, factors: Sequence[float], in_turn: bool) -> Uncertain:
    """One where the relaxation stops at the cells' true solution, else zero. A row for each field."""
    bar = {"shape": "box", "size": [8, 3, 2 * thickness]}
    outputs = {"m": {"quantity": "mean_magnetization", "body": "part", "component": "x"}}
    table = []
    for h in FIELDS:
        start = unmagnetized_cells(in_uniform_field(bar, model, h, outputs), 1.0)
        equations = start.equations(~start.cells.is_flaw)
        exact = newton(equations, 0 * start.m)[1]
        runs = [relax(equations, factor, MOST_SWEEPS, in_turn) for factor in factors]
        table.append([r.outcome == "converged" and abs(r.m - exact).max() <= ACCURATE * abs(exact).max() for r in runs])
    return Uncertain.of(np.array(table, dtype=float))


@claim(
    "relaxation",
    source="A 1.17, 2.19; B 13",
    statement="The relaxation of the cells converges for a factor of 0.1-3 (A) or 1-2 (B).",
    claimed=ALWAYS,
    measures="share of trials, over the thesis's factors and four fields, that stop within 2 % of the solution",
    assumptions=[
        STEEL_IS_ASSUMED,
        "A bar of 8 x 3 cells of 1 mm, in 1e3 to 3e5 A/m, from M = 0, for up to 100,000 sweeps.",
        "A updates the cells in turn, as its text says; B updates all at once, as its equation does.",
        Assumed("model", STEEL, others=("hardened-steel",), meaning="material"),
        Assumed("thickness", 1.0, others=(0.1,), meaning="half the bar's thickness in mm: two cubes, or one flat cell"),
    ],
)
def relaxation(model: str, thickness: float) -> Finding:
    thesis = converges(model, thickness, THESIS_FACTORS, True).value
    paper = converges(model, thickness, PAPER_FACTORS, False).value
    curves = [
        Curve("A: cells in turn", THESIS_FACTORS, thesis.mean(axis=0), "joined"),
        Curve("B: all at once", PAPER_FACTORS, paper.mean(axis=0), "joined"),
    ]
    return Finding(
        thesis.mean(),
        Plot("factor", "share of the fields in which it converges", curves, percent=True),
        parts=[
            Part("the same share for B's factors", paper.mean(), ALWAYS),
            Part("share of the fields in which some factor of A's converges", thesis.max(axis=1).mean()),
        ],
        holds_for=f"A: {range_held('field', FIELDS, Uncertain.of(thesis.mean(axis=1)), ALWAYS, 'A/m')}; "
        f"in every field, {range_held('factor', THESIS_FACTORS, Uncertain.of(thesis.mean(axis=0)), ALWAYS)}",
    )

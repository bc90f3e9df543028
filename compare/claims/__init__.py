"""The publications' claims, put to the test.

Every `Claim` and `Figure` at the top level of a module in a sub-package is found by `catalogue`.
"""

from compare.cache import cached
from compare.claims.assumptions import Assumed, Impossible, span
from compare.claims.evidence import Evidence
from compare.claims.judging import Judgement, judge_claim
from compare.claims.measuring import STAND_IN, solved
from compare.claims.record import Explanation, Finding, Part, Picture, Place, Range, at_least, at_most, between
from compare.claims.statement import Claim, claim
from compare.claims.wording import extent_text, figure_text
from compare.figures.plot import Curve, Figure, Map, Mark, Plot, Table, figure
from compare.propagation import Uncertain, relative_error

__all__ = [
    "STAND_IN",
    "Assumed",
    "Claim",
    "Curve",
    "Evidence",
    "Explanation",
    "Figure",
    "Finding",
    "Impossible",
    "Judgement",
    "Map",
    "Mark",
    "Part",
    "Picture",
    "Place",
    "Plot",
    "Range",
    "Table",
    "Uncertain",
    "at_least",
    "at_most",
    "between",
    "cached",
    "claim",
    "extent_text",
    "figure",
    "figure_text",
    "judge_claim",
    "relative_error",
    "solved",
    "span",
]

"""The one interface that every solver answers, ours or a user's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from problem.case import Case
from problem.outputs.base import Output
from problem.schema import Array


@dataclass(frozen=True)
class Route:
    """How a reading was reached, in words for the results."""

    formulation: str
    mesher: str = "none"
    symmetry: str = "none"


@dataclass(frozen=True)
class Reading:
    """An output's values on one mesh: real, or complex at a frequency; one per point or offset.

    `allowance` bounds the error that refinement does not show, such as truncation of the air region.
    `field_scale` is the size of the field that the values are a component of; it judges an output that
    is zero by symmetry. `bound` says on which side of the truth a variational principle puts the values.
    `extrapolate` promises errors that fall smoothly with the nominal order, so that Richardson's rule applies.
    `raises_order` says that each level has polynomials of one degree more, so that errors may fall faster than nominal.
    `may_stall` adds that one such level may gain next to nothing. `grades_corners` adds instead that the cells at
    every corner shrink several times with each level, so that no singularity holds the gain back.
    """

    values: Array
    allowance: Array | float = 0.0
    field_scale: float = 0.0
    bound: Literal["lower", "upper"] | None = None
    notices: tuple[str, ...] = ()
    extrapolate: bool = False
    route: Route | None = None
    raises_order: bool = False
    may_stall: bool = False
    grades_corners: bool = False

    @classmethod
    def joined(cls, readings: Sequence["Reading"]) -> "Reading":
        """One for a scan, from one for each of its positions."""
        return cls(
            np.concatenate([reading.values for reading in readings]),
            np.concatenate([np.broadcast_to(reading.allowance, reading.values.shape) for reading in readings]),
            max(reading.field_scale for reading in readings),
            notices=tuple(dict.fromkeys(notice for reading in readings for notice in reading.notices)),
            extrapolate=readings[-1].extrapolate,
            route=readings[-1].route,
            raises_order=all(reading.raises_order for reading in readings),
            may_stall=any(reading.may_stall for reading in readings),
            grades_corners=all(reading.grades_corners for reading in readings),
        )


class Solution(Protocol):
    """A case at one refinement level. The work may be put off until `evaluate` needs it."""

    @property
    def unknowns(self) -> int:
        """The size of the largest system solved so far."""

    @property
    def spacing(self) -> float:
        """The mesh size in any unit, falling with the level. Zero if there is nothing to refine."""

    @property
    def order(self) -> float:
        """The highest power of `spacing` with which errors may be trusted to fall."""

    def evaluate(self, output: Output) -> Reading:
        """The values of one of the case's outputs, in SI units."""


class Solver(Protocol):
    """Raises `Unsupported` for a case it cannot treat, and `SolveError` rather than give a doubtful number."""

    @property
    def name(self) -> str:
        """The key of its results: `bie`, `fem`, or a user's own."""

    @property
    def method(self) -> str: ...

    def solve(self, case: Case, level: int) -> Solution:
        """Level 0 is the coarsest; each further one costs a few times the last."""

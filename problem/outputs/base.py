"""What every output has."""

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from problem.errors import InputError
from problem.schema import NonNegative, Number, Table

if TYPE_CHECKING:
    from problem.case import Case


class Reference(Table):
    """A known answer, shown beside the solvers' and never seen by them."""

    value: tuple[Number, ...]
    imag: tuple[Number, ...] | None = None
    uncertainty: NonNegative = 0.0
    source: str = ""


class Output(Table):
    """A quantity to compute: one value, or one for each of its `points` or `offsets`."""

    quantity: str
    reference: Reference | None = None
    si_unit: ClassVar[str]
    per_length: ClassVar[bool] = False  # in a planar case the value is per metre

    @property
    def positions(self) -> tuple[tuple[float, float, float], ...]:
        """Its points or offsets, if it has any."""
        return getattr(self, "points", None) or getattr(self, "offsets", ())

    @property
    def abscissa(self) -> tuple[str, tuple[float, ...]] | None:
        """The label and values of what the entries run over, where that is no position: time, say."""
        return None

    @property
    def count(self) -> int:
        return len(self.positions) or 1

    def unit(self, case: "Case") -> str:
        return self.si_unit + ("/m" if self.per_length and case.is_planar else "")

    def check_against(self, case: "Case") -> None:
        """Raise `InputError`, keyed from this table, if the case cannot have this output."""

    @model_validator(mode="after")
    def _reference_fits(self) -> Self:
        for key in ("value", "imag"):
            given = getattr(self.reference, key, None)
            if given is not None and len(given) != self.count:
                raise InputError(f"has {len(given)} entries, the output has {self.count}", f"reference.{key}")
        return self

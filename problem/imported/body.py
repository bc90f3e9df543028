"""`shape = "mesh"`: a body or flaw from a STEP, STL or gmsh file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from problem.errors import InputError
from problem.files import read_bytes
from problem.schema import METRES, Positive
from problem.shapes import Shape
from problem.solids import Solid, triple

if TYPE_CHECKING:
    from problem.imported.part import FilePart

FileName = Annotated[str, BeforeValidator(lambda name: str(name) if isinstance(name, Path) else name)]


class MeshBody(Shape):
    """The file's lengths are multiplied by `scale`. STEP states its unit; the others are in the case's.

    `center` is the middle of the box around the body; without it, the body stays where the file puts it.
    `group` chooses a physical group of a .msh file. The geometry is read once, and travels with the case.
    """

    shape: Literal["mesh"] = "mesh"
    file: FileName
    scale: Positive = 1.0
    group: Annotated[str, Field(pattern=r"^[^\x00]{1,200}$", coerce_numbers_to_str=True)] | None = None
    _part: "FilePart" = PrivateAttr()
    _unit: float = PrivateAttr(1.0)

    @field_validator("file")
    @classmethod
    def _from_the_case_folder(cls, name: str, info: ValidationInfo) -> str:
        return str(Path((info.context or {}).get("folder", ""), name).absolute())

    @model_validator(mode="after")
    def _read(self) -> Self:
        if hasattr(self, "_part"):
            return self
        from problem.imported.formats import MAX_BYTES, format_of  # most cases load none of the readers
        from problem.imported.part import part_from

        try:
            file_format = format_of(Path(self.file))
            if self.group is not None and not self.file.lower().endswith(".msh"):
                raise InputError("has no groups: only a .msh file has", "group")
            self._part = part_from(read_bytes(Path(self.file), MAX_BYTES), file_format, self.group)
        except InputError as error:
            raise InputError(error.cause, error.key, error.file or self.file) from None
        return self

    @property
    def digest(self) -> str:
        """A hash of what was read."""
        return self._part.digest

    def __repr_args__(self) -> list[tuple[str | None, object]]:
        """A case's repr keys what solvers keep of it, and a file may change under the same name."""
        return [*super().__repr_args__(), ("digest", self.digest)]

    def in_unit(self, length_unit: str) -> Self:
        from problem.imported.formats import format_of

        unit = METRES["mm"] / METRES[length_unit] if format_of(Path(self.file)) == "STEP" else 1.0
        in_place = {"center": triple(np.multiply(self._part.middle, unit * self.scale))}
        fitted = self.model_copy(update={} if "center" in self.model_fields_set else in_place)
        fitted._unit = unit
        return fitted

    def unplaced(self) -> Solid:
        return self._part.solid.moved(np.eye(3), 0, self._unit * self.scale)

    def notices(self) -> tuple[str, ...]:
        return self._part.notices

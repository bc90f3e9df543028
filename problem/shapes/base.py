"""What all shapes share: their placing, their material, and a magnet's strength."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    PlainSerializer,
    PlainValidator,
    SerializerFunctionWrapHandler,
    TypeAdapter,
    model_serializer,
    model_validator,
)

from problem.errors import InputError
from problem.profiles import Polygon
from problem.schema import MU0, Array, Direction, Number, Table, Vector, unit_vector
from problem.solids import Solid, triple
from problem.tables import build

MAX_CORNERS = 200  # of a profile
STRONGEST_BR = 10.0  # tesla; no magnet reaches 2, so more than this is in another unit


class Rotation(Table):
    """A right-handed turn about an axis through the object's centre."""

    axis: Direction
    degrees: Number

    def matrix(self) -> Array:
        cross = np.cross(np.eye(3), unit_vector(self.axis))
        angle = math.radians(self.degrees)
        return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


class Placed(Table):
    """Something with a centre and an orientation."""

    center: Vector = (0.0, 0.0, 0.0)
    rotate: Rotation | None = None

    def rotation(self) -> Array:
        return self.rotate.matrix() if self.rotate else np.eye(3)

    def shifted(self, offset: Array | Vector) -> Self:
        return self.model_copy(update={"center": tuple(np.add(self.center, offset).tolist())})


class Radial(Table):
    """A magnet's strength straight outwards from its shape's axis; negative inwards."""

    radial: Number


_VECTOR: TypeAdapter[Vector] = TypeAdapter(Vector)


def _strength(value: object) -> Vector | Radial:
    """Chosen by its form, so that a fault is reported for that form alone."""
    if isinstance(value, int | float):
        raise ValueError("needs a direction: three numbers, or {radial = ...}")
    if isinstance(value, Mapping):
        return build(Radial, value)
    return value if isinstance(value, Radial) else _VECTOR.validate_python(value)


Strength = Annotated[
    Vector | Radial,
    PlainValidator(_strength),
    PlainSerializer(lambda value: value.model_dump() if isinstance(value, Radial) else value),
]


def _in_amperes_per_metre(br: Vector | Radial) -> Vector | Radial:
    if (size := abs(br.radial) if isinstance(br, Radial) else math.hypot(*br)) > STRONGEST_BR:
        raise InputError(f"is in tesla, and no magnet has {size:g} T; for A/m use magnetization", "br")
    return Radial(radial=br.radial / MU0) if isinstance(br, Radial) else triple(np.divide(br, MU0))


class Shape(Placed):
    """A body, which names its `material`, or a flaw, which names the `body` it is cut from.

    `magnetization` is a permanent part of M in A/m; it turns with `rotate`. `br` sets it in tesla.
    """

    material: str | None = None
    body: str | None = None
    magnetization: Strength | None = None
    br: Strength | None = None

    @model_validator(mode="after")
    def _is_a_sound_magnet(self) -> Self:
        if self.br is not None:
            if "magnetization" in self.model_fields_set:
                raise InputError("says the same as magnetization: give one of them", "br")
            self.__dict__["magnetization"] = _in_amperes_per_metre(self.br)
        if isinstance(self.magnetization, Radial) and self.unplaced().outer.own_axis is None:
            raise InputError("can be radial only in a shape that has an axis", self.magnet_key)
        return self

    @model_serializer(mode="wrap")
    def _as_given(self, dump: SerializerFunctionWrapHandler) -> Any:
        return {key: value for key, value in dump(self).items() if self.br is None or key != "magnetization"}

    @property
    def is_magnet(self) -> bool:
        return self.magnetization is not None

    def magnetization_at(self, points: Array) -> Array:
        """The permanent M at points of the case, in its axes."""
        if not self.radial_magnetization:
            return np.zeros_like(points) + self.uniform_magnetization
        outer = self.solid().outer
        outward = np.cross(np.cross(outer.own_axis, points - outer.origin), outer.own_axis)  # type: ignore[arg-type]
        return self.radial_magnetization * outward / np.maximum(np.linalg.norm(outward, axis=-1, keepdims=True), 1e-300)

    def with_magnet_scaled(self, factor: float) -> Self:
        """An unchecked copy whose permanent M is this many times as strong. At zero it is no magnet."""
        scaled: Vector | Radial | None = None
        if factor and isinstance(self.magnetization, Radial):
            scaled = Radial(radial=factor * self.magnetization.radial)
        elif factor and isinstance(self.magnetization, tuple):
            scaled = triple(np.multiply(factor, self.magnetization))
        return self.model_copy(update={"magnetization": scaled, "br": None})

    @property
    def magnet_key(self) -> str:
        """The key by which it was made a magnet."""
        return "magnetization" if self.br is None else "br"

    @property
    def uniform_magnetization(self) -> Array:
        """In A/m and the case's axes; zero if it is no magnet, or a radial one."""
        uniform = self.magnetization if isinstance(self.magnetization, tuple) else np.zeros(3)
        return self.rotation() @ uniform

    @property
    def radial_magnetization(self) -> float:
        """In A/m, outwards from the `own_axis` of its solid."""
        return self.magnetization.radial if isinstance(self.magnetization, Radial) else 0.0

    def unplaced(self) -> Solid:
        """The solid about the origin, before `rotate`."""
        raise NotImplementedError

    def solid(self) -> Solid:
        """The solid in the case's coordinates and length unit."""
        return self.unplaced().moved(self.rotation(), self.center)

    def in_unit(self, length_unit: str) -> Self:
        """The shape as part of a case. Only one from a file may have a unit of its own."""
        return self

    def cut_from(self, host: "Shape") -> Self:
        """The shape as a flaw of this body. Only one without ends of its own depends on it."""
        return self

    def notices(self) -> tuple[str, ...]:
        return ()


def require_smaller(table: Table, small: str, large: str) -> None:
    if getattr(table, small) >= getattr(table, large):
        raise InputError(f"must be less than {large} ({getattr(table, large):g})", small)


def _simple_polygon(corners: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if len(corners) > MAX_CORNERS:
        raise InputError(f"has {len(corners)} corners; the limit is {MAX_CORNERS}")
    if len(corners) < 3 or len((polygon := Polygon(corners).simplified()).corners) < 3:
        raise InputError("needs three corners that do not lie on one line")
    if (place := polygon.self_contact()) is not None:
        raise InputError(f"crosses or touches itself at [{place[0]:g}, {place[1]:g}]; list its corners in order")
    return corners


Profile = Annotated[tuple[tuple[Number, Number], ...], AfterValidator(_simple_polygon)]

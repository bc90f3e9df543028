"""The base of every table in a case file, and the value types they share."""

import math
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator

from fluxnumerics.arrays import Array
from problem.lines import MAX_POINTS, expanded
from problem.parameters.drafts import ENDLESS, Draft, needs_parameters

MU0 = 4e-7 * math.pi
METRES = {"m": 1.0, "mm": 1e-3, "um": 1e-6, "in": 0.0254}
MAX_MAGNITUDE = 1e15  # our choice: products of a few such numbers stay finite
AXES = {"x": (1.0, 0.0, 0.0), "y": (0.0, 1.0, 0.0), "z": (0.0, 0.0, 1.0)}


class Table(BaseModel):
    """A frozen, validated table that rejects unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, ser_json_inf_nan="strings")
    completes_drafts: ClassVar[bool] = False

    if not TYPE_CHECKING:

        def __new__(cls, /, **keys: Any) -> Any:
            """A table that holds arithmetic stays a `Draft` until a case gives it the parameters."""
            if keys and not cls.completes_drafts and needs_parameters(cls, keys):
                return Draft(cls, keys)
            return super().__new__(cls)


def _endless(value: object) -> object:
    return math.inf if value == ENDLESS else value  # JSON has no literal for inf


def _extent(value: float) -> float:
    if value != math.inf and not 1 / MAX_MAGNITUDE <= value <= MAX_MAGNITUDE:
        raise ValueError(f"must lie between {1 / MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g}")
    return value


def _direction(value: Any) -> Any:
    if isinstance(value, str) and value.lower() in AXES:
        return value.lower()
    if isinstance(value, list | tuple | np.ndarray) and len(value) == 3:
        numbers = all(isinstance(v, int | float | np.number) and not isinstance(v, bool) for v in value)
        if numbers and 0 < math.hypot(*value) < math.inf:
            return tuple(float(v) for v in value)
    raise ValueError('must be "x", "y", "z" or three numbers that are not all zero')


Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
Positive = Annotated[float, Field(strict=True, allow_inf_nan=False, gt=0), AfterValidator(_extent)]
NonNegative = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=0, le=MAX_MAGNITUDE)]
Extent = Annotated[float, Field(strict=True, gt=0), AfterValidator(_extent), BeforeValidator(_endless)]
Vector = tuple[Number, Number, Number]
Points = Annotated[tuple[Vector, ...], Field(min_length=1, max_length=MAX_POINTS), BeforeValidator(expanded)]
Direction = Annotated[
    Literal["x", "y", "z"] | tuple[float, float, float], PlainValidator(_direction), PlainSerializer(lambda v: v)
]


def unit_vector(direction: Direction) -> Array:
    """The unit vector of an axis name or of three numbers."""
    vector = np.array(AXES[direction] if isinstance(direction, str) else direction)
    return vector / math.hypot(*vector)


def frame_along(direction: Direction) -> Array:
    """Orthonormal columns whose third is `direction`; for a named axis the others keep x, y, z order."""
    third = unit_vector(direction)
    first, second = np.delete(np.eye(3), np.argmax(abs(third)), axis=0)
    first = first - third * (first @ third)
    first /= np.linalg.norm(first)
    second = second - third * (second @ third) - first * (second @ first)
    return np.column_stack([first, second / np.linalg.norm(second), third])

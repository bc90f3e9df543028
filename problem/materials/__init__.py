"""Magnetic materials, and which of them a table in a case file describes."""

from collections.abc import Mapping
from typing import Any

from problem.errors import InputError
from problem.materials.arctan import Arctan
from problem.materials.base import Linear, Material

__all__ = ["Arctan", "Linear", "Material", "material_class"]

MODELS: dict[str, type[Material]] = {"arctan": Arctan}


def material_class(table: Mapping[str, Any]) -> type[Material]:
    """The class that reads this `[materials.NAME]` table."""
    if "model" not in table:
        return Linear
    if not isinstance(table["model"], str) or table["model"] not in MODELS:
        raise InputError(f"must be one of {', '.join(MODELS)}", "model")
    return MODELS[table["model"]]

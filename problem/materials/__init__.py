"""Magnetic materials, and which of them a table in a case file describes."""

from collections.abc import Mapping
from typing import Any

from problem.errors import InputError
from problem.materials.arctan import Arctan
from problem.materials.base import Linear, Material
from problem.materials.builtin import HardenedSteel, LowCarbonSteel, Permalloy
from problem.materials.melgui import Melgui
from problem.materials.tabulated import BHTable
from problem.tables import tagged

__all__ = [
    "Arctan",
    "BHTable",
    "HardenedSteel",
    "Linear",
    "LowCarbonSteel",
    "Material",
    "Melgui",
    "Permalloy",
    "material_class",
]

MODELS: tuple[type[Material], ...] = (Arctan, Melgui, BHTable, LowCarbonSteel, HardenedSteel, Permalloy)


def material_class(table: Mapping[str, Any]) -> type[Material]:
    """The class that reads this `[materials.NAME]` table."""
    if "model" in table:
        return tagged(MODELS, "model")(table)
    if table.keys() & {"ms", "chi0"} and "mu_r" not in table:
        raise InputError('missing: ms and chi0 belong to model = "arctan" or "melgui"', "model")
    is_table = "bh_file" in table or (
        "mu_r" not in table and table.keys() & BHTable.model_fields.keys() - {"conductivity"}
    )
    return BHTable if is_table else Linear

"""Ready-made materials. Every parameter is assumed, typical of its class, and may be overridden."""

from typing import Literal

from problem.materials.arctan import Arctan
from problem.materials.base import Material
from problem.materials.melgui import Melgui
from problem.schema import Positive


class BuiltIn(Material):
    """A material that says, with every result, that its parameters were not measured."""

    def notices(self, strongest_field: float) -> list[str]:
        return [f"the parameters of {dict(self)['model']} are assumed, not measured"]


class LowCarbonSteel(BuiltIn, Melgui):
    """An unhardened structural steel of about 0.2 % carbon, such as steel 20."""

    model: Literal["low-carbon-steel"] = "low-carbon-steel"  # type: ignore[assignment]
    ms: Positive = 1.6e6
    mr: Positive = 7e5
    hc: Positive = 400.0
    mc: Positive = 2.5e5
    chi0: Positive = 150.0


class HardenedSteel(BuiltIn, Melgui):
    """The hardened surface layer of a medium-carbon steel."""

    model: Literal["hardened-steel"] = "hardened-steel"  # type: ignore[assignment]
    ms: Positive = 1.4e6
    mr: Positive = 7.5e5
    hc: Positive = 2500.0
    mc: Positive = 3e5
    chi0: Positive = 60.0


class Permalloy(BuiltIn, Arctan):
    """An annealed alloy of about 79 % nickel, such as 79NM. Its hysteresis is left out."""

    model: Literal["permalloy"] = "permalloy"  # type: ignore[assignment]
    ms: Positive = 6e5
    chi0: Positive = 5e4

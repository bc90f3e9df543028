"""The arctangent law."""

from typing import Literal

import numpy as np

from problem.materials.base import Material
from problem.schema import Array, Positive


class Arctan(Material):
    """M = (2 ms / pi) atan(pi chi0 H / (2 ms))."""

    model: Literal["arctan"] = "arctan"
    ms: Positive
    chi0: Positive

    def curve(self, h: Array) -> tuple[Array, Array]:
        reduced = np.pi * self.chi0 * h / (2 * self.ms)
        return 2 * self.ms / np.pi * np.arctan(reduced), self.chi0 / (1 + reduced**2)
